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
