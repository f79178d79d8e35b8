"""The shared files that imitate what other programs write, against their expected values."""

import json

import numpy as np
import pytest

from neocfm.app.findings.asymmetry import asymmetry_over
from neocfm.app.findings.channel_plan import standard_plan
from neocfm.app.findings.verdict import verdict_over
from neocfm.app.findings.whole_recording import find_states
from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.montages import default_montage
from neocfm.app.review.file_facts import summarise
from neocfm.app.trends.amplitude import compute_trend
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.trend_settings import TrendSettings
from neocfm.errors import CfmError
from tests.support.real_data import DATA, needs_real_data

pytestmark = needs_real_data
FOLDER = DATA / "ordinary"
WARNINGS = {
    **dict.fromkeys(["clock_drift", "lost_notes", "label_with_remark", "side_labels", "micro_code_page"], ""),
    **dict.fromkeys(["unit_missing", "text_after_nul", "temporal_label", "dollar_channel", "export_old_date"], ""),
    "note_code_page": "not UTF-8",
    "two_dates": "two dates differ",
    "gap_in_plus_c": "time stamps show some",
    "wide_samples": "24 bits",
    "unsigned_samples": "unsigned",
    "thousands_comma": "thousands",
    "wrong_unit": "impossible for EEG",
    "narrow_filter": "narrow filter",
    "far_note": "outside the recording",
    "odd_stamps": "time stamps",
    "overlapping_stamps": "begins 2 s before",
    "odd_fixed_field": "version field",
    "header_size": "header size",
    "clock_lost": "time of day",
}


def findings_of(recording):
    return find_states(recording, standard_plan(recording), (StateLimits(), ImpedanceLimits()))


@pytest.mark.parametrize(("name", "warning"), WARNINGS.items())
def test_facts_and_margins(name, warning):
    expected = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))[f"{name}.edf"]
    recording = EdfRecording(FOLDER / f"{name}.edf", "uV" if "--unit" in expected["command"] else "")
    facts = summarise(recording)
    facts["annotations"] = [list(each.values()) for each in facts["annotations"]]
    facts["time_of_day"] = facts["start"][11:]
    assert {key: facts[key] for key in expected if key in facts} == {
        key: expected[key] for key in expected if key in facts
    }
    assert warning in " ".join(facts["warnings"])
    channels = default_montage(recording).channels
    if "margins_uv" in expected:
        medians_uv = np.nanmedian(compute_trend(recording, channels, TrendSettings()), axis=1)
        found_uv = dict(zip((channel.name for channel in channels), medians_uv, strict=True))
        assert found_uv == pytest.approx(expected["margins_uv"], rel=0.05)


@pytest.mark.parametrize(
    ("name", "pattern"),
    [("wide_samples", Pattern.CNV), ("unsigned_samples", Pattern.CNV), ("wrong_unit", Pattern.NONE)],
)
def test_no_header_makes_a_flat_brain(name, pattern):
    findings = findings_of(EdfRecording(FOLDER / f"{name}.edf"))
    assert verdict_over(findings, [0, 1], 0, findings.end_s).pattern is pattern


def test_a_drifting_clock_hides_no_seizure():
    assert findings_of(EdfRecording(FOLDER / "clock_drift.edf")).seizure_count == 1


def test_sides_in_words_show_an_asymmetry():
    asymmetry = asymmetry_over(findings_of(EdfRecording(FOLDER / "side_labels.edf")), 0, 330)
    assert (asymmetry.lower_side, asymmetry.flagged) == ("Right", True)


def test_too_long_a_span_is_named():
    with pytest.raises(CfmError, match=r"span of 121.*limit is 120 days"):
        EdfRecording(FOLDER / "plus_c_too_long.edf")
