import re

import numpy as np
import pytest

from neocfm.app.qeeg.analysis import Quantity, analyse_head
from neocfm.app.qeeg.finding import write_finding
from neocfm.app.recordings.opening import open_recording
from neocfm.app.recordings.recording import TimeGap
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.electrodes import TEN_TWENTY
from neocfm.errors import CfmError
from tests.support.commands import cfm, cfm_json, without_display
from tests.support.edf_files import write_edf
from tests.support.headbox import make_study
from tests.support.heads import awake_head, with_right_temporal_focus
from tests.support.real_data import DATA, needs_real_data
from tests.support.recordings import ArrayRecording
from tests.support.signals import sine, spike_wave


@pytest.fixture
def analyse(tmp_path):
    return lambda head, start_s=None, **options: analyse_head(
        open_recording(write_edf(tmp_path / "a.edf", head, **options)), start_s, ImpedanceLimits()
    )


@needs_real_data
def test_closing_the_eyes_brings_alpha_to_the_back_of_the_head():
    opened, closed = (
        cfm_json("qeeg", DATA / "edf" / f"eegmmidb_S001R0{run}_repaired.edf", "--awake-adult") for run in (1, 2)
    )
    assert closed["rhythms"]["O1"]["alpha"]["percent"] > 1.5 * opened["rhythms"]["O1"]["alpha"]["percent"]
    for quantity in ("absolute_power_uv2", "relative_power_percent", "cordance"):
        assert max(closed[quantity]["alpha"].items(), key=lambda item: item[1])[0] in ("O1", "O2")
    assert re.search("Alpha: .* at the back of the head", closed["finding"])
    assert not any(word in each["finding"] for each in (opened, closed) for word in ("Spike-wave train", "abnormal"))


@needs_real_data
def test_a_focus_and_a_train_are_found_in_a_real_adult():
    adult = open_recording(DATA / "edf" / "eegmat_Subject00_2.edf")
    head = with_right_temporal_focus(
        dict(zip((each.lead.name for each in adult.signals[:19]), adult.read_uv(range(19), 0, 15_000), strict=True))
    )
    head["F3"][5000:6000] += spike_wave(4, 150)
    finding = write_finding(
        analyse_head(ArrayRecording(np.array(list(head.values())), list(head)), None, ImpedanceLimits()), False
    )
    assert "Focal slowing: right temporal (T4" in finding
    assert "Spike-wave train at 3.0 Hz from 20.0 s" in finding


def test_a_steady_alpha_head_is_normal_and_has_no_transients(analyse):
    finding = write_finding(analyse(awake_head()), awake_adult=True)
    for expected in ("Alpha: dominant", "medium amplitude", "Focal slowing: none", "transients: none", "adult: normal"):
        assert expected in finding


def test_a_right_temporal_focus_is_named_and_tops_every_quantity(analyse):
    result = analyse(with_right_temporal_focus(awake_head()))
    assert [TEN_TWENTY[result.values(quantity)[0].argmax()] for quantity in Quantity] == ["T4"] * 4
    assert "Focal slowing: right temporal (T4, " in write_finding(result, True)
    assert "adult: abnormal" in write_finding(result, True)


def test_the_pre_selection_is_never_made_unasked_or_for_a_child(analyse, tmp_path):
    child = analyse(awake_head(), patient="X X 01-JAN-2024 X")
    study = analyse_head(open_recording(make_study(tmp_path / "a.cfm", 40)), None, ImpedanceLimits())
    for finding in (
        write_finding(child, True),
        write_finding(study, True),
        write_finding(analyse(awake_head()), False),
    ):
        assert "No pre-selection" in finding and "awake adult:" not in finding


def test_the_cleanest_stretch_avoids_movement_marks_and_gaps(analyse):
    head = awake_head(180)
    head["Fp1"][:12_500] += sine(0.7, 300, 50)[0]
    result = analyse(
        head,
        onsets_s=[*range(120), *range(130, 155), *range(160, 195)],
        notes={85: b"+85\x1535\x14Photic\x14\0", 150: b"+165\x1525\x14artefact\x14\0"},
    )
    assert 50 <= result.start_s <= 55
    assert not any(first < 120 and end > 85 for first, end in result.stretches)
    with pytest.raises(CfmError, match="not all recorded EEG"):
        analyse(head, 170)


def test_the_calibration_corrects_each_gain():
    gains = np.array([[1.0], [0.8]])
    eeg_uv = gains * np.hstack([50 * np.sign(sine(1, 1, 10, phase=0.01)), sine(10, 30, 20)])
    recording = ArrayRecording(eeg_uv, ["C3", "C4"])
    recording.calibrations = (TimeGap(0, 10),)
    figures = analyse_head(recording, None, ImpedanceLimits()).figures
    assert [each.rhythms["alpha"].amplitude_uv for each in figures.values()] == pytest.approx([60, 60], rel=0.01)


def test_the_command_names_missing_electrodes_and_writes_its_files(tmp_path):
    path = write_edf(tmp_path / "a.edf", {name: row for name, row in awake_head().items() if name not in ("Fz", "T6")})
    result = cfm(
        "qeeg", path, "--start", 5, "--csv", tmp_path / "a.csv", "--png", tmp_path / "a.png", env=without_display()
    )
    assert (result.returncode, "missing: Fz, T6" in result.stderr) == (0, True)
    assert re.search(r"O1,alpha,half_wave_frequency_hz,(9\.9|10\.0)", (tmp_path / "a.csv").read_text())
    assert (tmp_path / "a.png").stat().st_size > 50_000
