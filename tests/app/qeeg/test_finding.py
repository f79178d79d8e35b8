"""The written finding says what neocfm's own verdict says, and blames the brain for no electrode."""

import numpy as np
import pytest

from neocfm.app.findings import verdict_words
from neocfm.app.findings.age import Age
from neocfm.app.findings.summary import Summary
from neocfm.app.qeeg.analysis import Quantity, analyse_head
from neocfm.app.qeeg.finding import stretch_text, write_finding
from neocfm.app.qeeg.output import summarise_head
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.opening import open_recording
from neocfm.app.recordings.recording import TimeGap
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.electrodes import BEDSIDE, Side
from tests.support.commands import cfm
from tests.support.edf_files import write_edf
from tests.support.heads import (
    awake_head,
    baby_head,
    head_recording,
    referred_to,
    with_right_temporal_focus,
    with_side_scaled,
)
from tests.support.joined_babies import BURST_SUPPRESSION, FLAT, NORMAL, SEIZURE, joined_uv
from tests.support.real_data import DATA, needs_real_data
from tests.support.recordings import ArrayRecording, findings_of
from tests.support.signals import sine


def analysed(recording, start_s=None):
    return analyse_head(recording, start_s, ImpedanceLimits())


def finding_of(head, awake_adult=False):
    return write_finding(analysed(head_recording(head)), awake_adult)


def real_finding(name, start_s=None):
    return write_finding(analysed(open_recording(DATA / "neonatal" / f"{name}.edf"), start_s), False)


@needs_real_data
def test_a_flat_baby_is_called_flat_and_has_no_rhythm_or_focus():
    finding = real_finding(FLAT)
    assert finding.splitlines()[0].count("Flat (FT)") == 2
    assert "Focal slowing: not assessed" in finding
    assert "Delta" not in finding and "spectrum" not in finding


@needs_real_data
@pytest.mark.parametrize("start_s", [None, 30])
def test_burst_suppression_is_no_steady_rhythm_even_between_two_bursts(start_s):
    finding = real_finding(BURST_SUPPRESSION, start_s)
    assert "Burst-suppression (BS" in finding and "no steady rhythm" in finding
    assert "Focal slowing: not assessed" in finding


@needs_real_data
def test_a_seizure_is_named_before_its_rhythms():
    before_rhythms, _ = real_finding(SEIZURE).split("Alpha:")
    assert "1 suspected" in before_rhythms and "include seizure activity" in before_rhythms


@needs_real_data
@pytest.mark.parametrize(
    ("baby", "side", "factor", "reference"),
    [
        (NORMAL, Side.LEFT, 0.05, None),
        (NORMAL, Side.RIGHT, 0.35, "C4"),
        ("baby30", Side.RIGHT, 0.05, "average"),
        (SEIZURE, Side.LEFT, 0.2, "O2"),
    ],
)
def test_a_suppressed_side_is_named_and_makes_no_focus(baby, side, factor, reference):
    finding = finding_of(referred_to(with_side_scaled(baby_head(baby), side, factor), reference))
    assert f"the {side.lower()} side is suppressed" in finding
    assert "Focal slowing: not assessed" in finding
    assert "bridged with" not in finding


@needs_real_data
@pytest.mark.parametrize("reference", [None, "C3", "average"])
def test_a_symmetric_baby_gets_no_side_and_no_focus_from_its_reference(reference):
    finding = finding_of(referred_to(baby_head(NORMAL), reference))
    assert "Hemispheres: similar" in finding and "Focal slowing: none" in finding


def test_a_slow_focus_does_not_make_the_other_side_suppressed():
    assert "Hemispheres: similar" in finding_of(with_right_temporal_focus(awake_head()))


def spoilt_c4_uv(head, fault):
    noise_uv = np.convolve(np.random.default_rng(1).normal(0, 10, len(head["C4"])), np.hanning(250), "same")
    return {
        "mains hum": head["C4"] + sine(50, 400, 60)[0] + sine(0.7, 200, 60)[0],
        "as when loose": head["C4"] + 1.2 * noise_uv,
        "dead lead": 0 * head["C4"],
        "bridged with P4": head["P4"],
    }[fault]


@pytest.mark.parametrize("fault", ["mains hum", "as when loose", "dead lead", "bridged with P4"])
def test_a_bad_electrode_is_named_and_left_out_of_every_figure(fault):
    head = awake_head()
    result = analysed(head_recording(head | {"C4": spoilt_c4_uv(head, fault)}))
    summary = summarise_head(result, False)
    assert fault in summary["left_out_electrodes"]["C4"]
    assert set(result.left_out) <= {"C4", "P4"}
    assert "Focal slowing: none found; not assessed at C3, C4" in summary["finding"]
    assert summary["cordance"]["delta"]["C4"] is summary["rhythms"]["C4"]["delta"]["percent"] is None
    assert all("C4" not in result.mapped(each, result.values(each))[0] for each in Quantity)
    as_if_sound = analysed(head_recording(head)).montage.cordance_at(result.start_s, result.left_out)
    np.testing.assert_allclose(result.cordance, as_if_sound)


def test_a_loose_electrode_is_taken_out_of_an_average_reference():
    head = awake_head()
    sound = analysed(head_recording(referred_to(head, "average")))
    loose = analysed(head_recording(referred_to(head | {"C4": spoilt_c4_uv(head, "mains hum")}, "average")))
    assert loose.powers_uv2[0, 0] == pytest.approx(sound.powers_uv2[0, 0], rel=0.2)


def test_an_electrode_that_is_off_costs_only_itself():
    head = {name: row for name, row in awake_head().items() if name in BEDSIDE}
    kohm = np.array([[500.0 if name == "C4" else 3.0] for name in head])
    assert analysed(head_recording(head, kohm=kohm)).left_out == {"C4": "electrode off"}


@pytest.mark.parametrize("peak_uv", [0, 30])
def test_a_head_without_a_sound_electrode_gets_figures_but_no_judgement(peak_uv):
    result = analysed(ArrayRecording(np.repeat(sine(10, peak_uv, 40), 4, axis=0), BEDSIDE))
    assert "No electrode can be trusted" in result.notes[0]
    assert "Focal slowing: not assessed, because of artefact" in write_finding(result, False)


@needs_real_data
def test_only_the_last_state_is_pooled_and_the_rest_is_named():
    result = analysed(ArrayRecording(joined_uv((FLAT, 12), (SEIZURE, 1), (NORMAL, 12)), BEDSIDE))
    ((first_s, end_s),) = result.stretches
    finding = write_finding(result, False)
    assert first_s >= 13 * 60 and end_s - first_s == 200
    assert finding.splitlines()[0].count("Normal (CNV)") == 2
    assert "whose course is: Flat" in finding and "whole recording: 1 suspected" in finding
    assert Clock(None).time_text(end_s) in stretch_text(result, Clock(None))


@needs_real_data
def test_stretches_that_differ_in_state_are_named_with_a_caution():
    eeg_uv = joined_uv((FLAT, 2), (NORMAL, 1))
    finding = write_finding(analysed(ArrayRecording(eeg_uv, BEDSIDE, gaps=[TimeGap(60, 120)])), False)
    assert "120 s in 2 stretches, +0:00:00–+0:01:00, +0:02:00–+0:03:00" in finding
    assert "differs in state" in finding and "+0:00:00–+0:01:00 Left: Flat (FT)" in finding


@needs_real_data
def test_a_chosen_stretch_has_the_whole_recordings_verdict_without_its_cost():
    recording = ArrayRecording(joined_uv((FLAT, 10), (SEIZURE, 8), (NORMAL, 12)), BEDSIDE)
    findings = findings_of(recording)
    for start_s in (0, 301.5, 590, 1020, 1500, 1770):
        own = analysed(recording, start_s).background.pooled
        whole = Summary(findings, start_s, start_s + 30, Age())
        assert list(map(verdict_words.sentence, own.verdicts)) == list(map(verdict_words.sentence, whole.verdicts))
        assert (own.seizures.text, own.seizures.total_s) == (whole.seizures.text, whole.seizures.total_s)
    assert own.findings.first_step > 0.7 * findings.length


def test_an_adult_gets_margins_and_no_pattern_of_a_newborn(tmp_path):
    path = write_edf(tmp_path / "a.edf", awake_head())
    summary = summarise_head(analysed(open_recording(path)), True)
    assert summary["finding"].startswith("aEEG margins")
    assert {(side["pattern"], side["voltage_class"]) for side in summary["verdict"]["sides"]} == {(None, None)}


def test_the_command_prints_a_dash_for_an_electrode_that_is_left_out(tmp_path):
    head = awake_head()
    result = cfm("qeeg", write_edf(tmp_path / "a.edf", head | {"C4": head["P4"]}))
    assert "C4 (bridged with P4)" in result.stdout
    assert ["C4", *"-----"] in map(str.split, result.stdout.splitlines())
