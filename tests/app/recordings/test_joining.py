from datetime import datetime
from itertools import permutations

import numpy as np
import pytest

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.patient import patient_of
from neocfm.app.recordings.opening import open_joined, open_recording
from neocfm.errors import CfmError
from tests.support.edf_files import sines, write_edf
from tests.support.headbox import make_study

PAIR = ["C3", "P3"]
ADA = "B17 F 01-MAR-2024 Ada_Test"


def part(folder, name, time="22.10.00", labels=PAIR, duration_s=20, rate_hz=250, patient=ADA, **options):
    options.setdefault("notes", {})
    signals = sines(labels, duration_s, rate_hz)
    return write_edf(folder / f"{name}.edf", signals, rate_hz, time=time, patient=patient, **options)


def gaps(recording):
    return [(gap.start_s, gap.end_s) for gap in recording.timeline().gaps]


def all_eeg_uv(recording):
    """Also checks that values are missing in the gaps, and nowhere else."""
    timeline = recording.timeline()
    indices = [index for index, signal in enumerate(recording.signals) if signal.lead]
    eeg_uv = recording.read_uv(indices, 0, timeline.end_sample)
    recorded = np.zeros(timeline.end_sample, bool)
    for first, end in timeline.stretches(0, timeline.end_sample):
        recorded[first:end] = True
    assert (np.isfinite(eeg_uv) == recorded).all()
    return eeg_uv


def test_parts_in_time_join_in_any_order(tmp_path):
    paths = [
        part(tmp_path, "c", "22.10.00"),
        part(tmp_path, "b", "22.10.20", labels=PAIR[::-1], notes={3: b"+3.5\x14Feed\x14\0"}),
        part(tmp_path, "a", "22.11.00"),
    ]
    joined = [open_joined(order) for order in permutations(paths)]
    assert len({each.identity for each in joined}) == 1
    whole = joined[-1]
    assert (whole.start, whole.timeline().span_s, gaps(whole)) == (datetime(2024, 3, 2, 22, 10), 80, [(40, 60)])
    assert [(each.onset_s, each.text) for each in whole.annotations()] == [(23.5, "Feed")]
    assert np.array_equal(all_eeg_uv(whole)[:, 5000:10_000], open_recording(paths[1]).read_uv([1, 0], 0, 5000))
    assert (whole.warnings, patient_of(whole, open_journal(whole)).name) == ((), "Ada Test")


def test_parts_by_channel_join_and_keep_their_other_signals(tmp_path):
    note = {3: b"+3\x14Feed\x14\0"}
    left = part(tmp_path, "left", labels=["C3", "P3", "ECG"], notes=note)
    right = part(tmp_path, "right", labels=["ECG", "C4", "P4"], rate_hz=100, notes=note)
    whole = open_joined([right, left])
    assert [signal.label for signal in whole.signals] == ["C3", "P3", "ECG", "ECG", "C4", "P4"]
    assert (whole.timeline().span_s, len(whole.annotations()), whole.warnings) == (20, 1, ())
    assert np.array_equal(whole.read_native([3], -5, 2005), open_recording(right).read_native([0], -5, 2005), True)


def test_parts_split_both_ways(tmp_path):
    times = {"early": "22.10.00", "late": "22.10.30"}
    whole = open_joined([part(tmp_path, name + label, time, [label]) for name, time in times.items() for label in PAIR])
    assert (all_eeg_uv(whole).shape, gaps(whole)) == ((2, 12_500), [(20, 30)])


def test_a_change_of_rate_and_unit_keeps_the_size(tmp_path):
    millivolts = {label: {"unit": "mV", "physical_min": -1, "physical_max": 1} for label in PAIR}
    whole = open_joined([part(tmp_path, "a"), part(tmp_path, "b", "22.10.20", rate_hz=256, fields=millivolts)])
    eeg_uv = all_eeg_uv(whole)
    assert eeg_uv[:, 5100:9900] == pytest.approx(eeg_uv[:, 100:4900], abs=0.1)
    assert (whole.signals[0].rate_hz, whole.signals[0].unit) == (250, "uV")
    assert whole.read_native([0, 1], 0, 10_000) == pytest.approx(eeg_uv)


def test_starts_between_samples_leave_no_hole(tmp_path):
    first = part(tmp_path, "a", onsets_s=[f"{0.0011 + second:.4f}" for second in range(20)])
    second = part(
        tmp_path, "b", "22.10.20", onsets_s=[f"{0.003 + second + 5 * (second > 9):.4f}" for second in range(20)]
    )
    whole = open_joined([first, second])
    eeg_uv = all_eeg_uv(whole)
    assert np.array_equal(whole.read_uv([0, 1], 5001, 5100), eeg_uv[:, 5001:5100])


def test_a_start_that_was_rounded_down_is_no_overlap(tmp_path):
    first = part(tmp_path, "a", duration_s=41, rate_hz=125, record_s=0.5, notes=None)
    whole = open_joined([first, part(tmp_path, "b", "22.10.20")])
    assert (whole.timeline().span_s, gaps(whole)) == (40.5, [])
    all_eeg_uv(whole)


def test_what_only_some_parts_have_is_left_out_with_a_warning(tmp_path):
    whole = open_joined([part(tmp_path, "a", labels=[*PAIR, "C4", "ECG"]), part(tmp_path, "b", "22.10.20")])
    assert [signal.label for signal in whole.signals] == [*PAIR, "ECG"]
    assert "Only some of the parts have C4" in whole.warnings[0]
    assert np.isnan(whole.read_native([2], 5010, 10_000)).all()
    whole = open_joined([part(tmp_path, "a"), part(tmp_path, "b", "22.10.05", ["C4"], 15)])
    assert (gaps(whole), "For 5 s only some" in whole.warnings[0]) == ([(0, 5)], True)
    all_eeg_uv(whole)


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        ({"patient": "B18 F 01-MAR-2024 Ada_Test"}, "different babies.*identifier"),
        ({"patient": "X X X Bea_Test"}, "different babies.*name"),
        ({"patient": "Bea Test"}, "different babies.*name"),
        ({"patient": "X M 02-MAR-2024 X"}, "different babies.*date of birth and sex"),
        ({"time": "22.10.19"}, "overlap.*C3 for the same 1 s"),
        ({"time": "22.10.00"}, "overlap.*20 s"),
        ({"labels": ["C4", "P4"]}, "no EEG signal is in all"),
        ({"time": "99.99.99"}, "does not give its start"),
        ({"date": "01.01.85", "recording": "Startdate X X X X"}, "cannot be joined"),
        ({"date": "02.03.25", "recording": "Startdate 02-MAR-2025 X X X"}, "limit is 120 days"),
        ({"recording": "Startdate 02-MAR-2024 X X neocfm simulated"}, "simulated"),
    ],
)
def test_parts_that_do_not_belong_together_are_refused_with_the_reason(other, cause, tmp_path):
    paths = [part(tmp_path, "a"), part(tmp_path, "b", **{"time": "22.11.00", **other})]
    with pytest.raises(CfmError, match=cause):
        open_joined(paths)


def test_one_file_twice_and_a_study_are_refused(tmp_path):
    path = part(tmp_path, "a")
    with pytest.raises(CfmError, match="same file"):
        open_joined([path, path])
    make_study(tmp_path / "study.cfm", 2)
    with pytest.raises(CfmError, match="is a study"):
        open_joined([path, tmp_path / "study.cfm"])


def test_a_part_with_no_unit_puts_the_whole_in_doubt(tmp_path):
    paths = [part(tmp_path, "a"), part(tmp_path, "b", "22.11.00", fields={label: {"unit": ""} for label in PAIR})]
    doubted = open_joined(paths)
    assert doubted.unit_doubt.startswith("b.edf: ") and "no usable EEG" in doubted.warnings[-1]
    assert all_eeg_uv(open_joined(paths, "uV")).shape == (2, 20_000)


def test_a_nameless_part_and_a_parts_own_warning_are_told(tmp_path):
    whole = open_joined([part(tmp_path, "a"), part(tmp_path, "b", "22.11.00", patient="X X X X", count=-1)])
    assert "could not be checked" in whole.warnings[0]
    assert whole.warnings[1].startswith("b.edf: The file was not closed")
