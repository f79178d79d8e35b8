"""Headers that would make a flat brain normal, or a normal one flat."""

import numpy as np
import pytest

from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.montages import default_montage
from neocfm.app.recordings.other_signals import other_signals
from neocfm.errors import CfmError
from tests.support.edf_files import write_edf

LABELS = ("C3-P3", "C4-P4")
TWELVE_BITS = {"digital_min": -2048, "digital_max": 2047}


def noise_uv(size_uv=10.0, duration_s=120):
    return np.random.default_rng(1).normal(0, size_uv, duration_s * 250)


@pytest.fixture
def written(tmp_path):
    def make(fields=None, left_uv=None, **header):
        signals = dict(zip(LABELS, (noise_uv() if left_uv is None else left_uv, noise_uv()), strict=True))
        return write_edf(tmp_path / "file.edf", signals, fields=dict.fromkeys(LABELS, fields or {}), **header)

    return make


def assert_withheld(recording, cause):
    assert not any(signal.lead for signal in recording.signals)
    assert not other_signals(recording)
    with pytest.raises(CfmError, match=cause):
        default_montage(recording)


def assert_sound(recording):
    assert all(signal.lead for signal in recording.signals)
    assert not recording.warnings


def test_one_burst_outside_the_digital_range_withholds_all_that_share_it(written):
    left_uv = noise_uv()
    left_uv[1000:1500] *= 10
    assert_withheld(EdfRecording(written(TWELVE_BITS, left_uv)), "outside its digital range of -2048 to 2047")


def test_marks_for_lost_samples_are_no_overflow(written):
    left_uv = noise_uv()
    left_uv[1000:5000] = -1000
    assert_sound(EdfRecording(written(TWELVE_BITS, left_uv)))


def limits(low, high):
    return {"physical_min": low, "physical_max": high}


@pytest.mark.parametrize("unit", ["", "uV"])
@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (limits("-1.000", 1000), "factor of 1000"),
        (limits(-3277, "3.276"), "factor of 1000"),
        (limits(-32, 32), "flat brain|too small for an amplifier"),
        (limits(-3, 3), "flat brain|impossible for EEG"),
    ],
)
def test_a_range_that_would_flatten_the_eeg_withholds_it(written, fields, cause, unit):
    assert_withheld(EdfRecording(written(fields), unit), cause)


def test_clipping_does_not_make_a_narrow_range_a_fitted_one(tmp_path):
    wave_uv = noise_uv()
    wave_uv[1000:1500] = 1000
    path = write_edf(tmp_path / "file.edf", {"C3-P3": wave_uv}, fields={"C3-P3": limits(-32, 32)})
    assert_withheld(EdfRecording(path), "too small for an amplifier")


def test_a_flat_brain_in_a_range_fitted_to_one_artefact_is_sound(written):
    left_uv = noise_uv()
    left_uv[1000] = 1000
    assert_sound(EdfRecording(written(limits(-40, 40), left_uv)))


@pytest.mark.parametrize(("record_s", "kind"), [(10, "EDF+C"), (10, "EDF+D"), (0.5, "EDF+C"), (0.1, "EDF+C")])
def test_a_record_duration_that_the_stamps_contradict_is_refused(written, record_s, kind):
    with pytest.raises(CfmError, match=f"{record_s} s by its header and 1 s by their time stamps"):
        EdfRecording(written(onsets_s=range(120), record_s=record_s, kind=kind))


@pytest.mark.parametrize("step", [0, 1000])
def test_stamps_that_no_eeg_can_have_leave_the_header_right(written, step):
    path = written(onsets_s=[step * index for index in range(120)], kind="EDF+C")
    assert EdfRecording(path).timeline().span_s == 120


@pytest.mark.parametrize("count", [120, -1])
@pytest.mark.parametrize("size_uv", [0.005, 10])
def test_wide_samples_under_a_wholly_narrow_header_are_refused(tmp_path, count, size_uv):
    fields = {"C3": {"digital_min": -32768, "digital_max": 32767}}
    signals = {"C3": noise_uv(size_uv)}
    path = write_edf(tmp_path / "file.edf", signals, fields=fields, bdf=True, version="0", count=count)
    with pytest.raises(CfmError, match="16 bits, but they seem to have 24"):
        EdfRecording(path)


def test_narrow_samples_under_a_wholly_wide_header_are_refused(written):
    path = written({"digital_min": -(2**23), "digital_max": 2**23 - 1}, version=b"\xffBIOSEMI")
    with pytest.raises(CfmError, match="24 bits, but they seem to have 16"):
        EdfRecording(path)


def test_half_as_many_records_again_as_claimed_are_only_left_out(written):
    assert EdfRecording(written(count=80)).timeline().span_s == 80


@pytest.mark.parametrize("prefilter", ["HP:0,5Hz TP:{}Hz", "PH 0.5 PB {}", "Paso bajo: {} Hz", "ФНЧ {}", "PB 0.5-{}Hz"])
@pytest.mark.parametrize("corner_hz", [15, 70])
def test_a_narrow_filter_is_named_in_other_languages(written, prefilter, corner_hz):
    recording = EdfRecording(written({"prefilter": prefilter.format(corner_hz)}))
    assert bool(recording.signals[0].caveats) == (corner_hz == 15)


def test_a_small_square_test_signal_is_doubted_but_shown(tmp_path):
    wave = np.resize([1000, -1000], 1000)
    recording = EdfRecording(write_edf(tmp_path / "file.edf", {"Block": wave}, fields={"Block": limits(0, 1)}))
    assert recording.signals[0].lead
    assert recording.unit_doubt


def test_a_flat_brain_whose_peaks_are_its_limits_is_doubted_but_shown(tmp_path):
    wave = noise_uv()
    wave *= 1000 / np.abs(wave).max()
    recording = EdfRecording(write_edf(tmp_path / "file.edf", {"C3-P3": wave}, fields={"C3-P3": limits(-4, 4)}))
    assert recording.signals[0].lead
    assert recording.unit_doubt
