import numpy as np
import pytest

from neocfm.dsp.display_filter import HIGH_PASS_CHOICES_HZ, LOW_PASS_CHOICES_HZ, DisplayFilter
from tests.support.signals import sine


@pytest.mark.parametrize(
    ("display_filter", "corner_hz"),
    [(DisplayFilter(hz, 70), hz) for hz in HIGH_PASS_CHOICES_HZ]
    + [(DisplayFilter(0.5, hz), hz) for hz in LOW_PASS_CHOICES_HZ],
)
def test_3_db_down_at_the_corner_with_no_phase_shift(display_filter, corner_hz):
    signal = sine(corner_hz, 100, 60)
    error = display_filter.apply(signal + 50_000) - signal * 0.5**0.5
    assert np.abs(error[:, 3000:-3000]).max() < 0.5


def test_notch_removes_mains_and_keeps_eeg():
    eeg_uv = sine(10, 20, 10)
    filtered = DisplayFilter(notch_hz=50).apply(eeg_uv + sine(50, 200, 10))
    assert np.abs(filtered - eeg_uv)[:, 500:-500].max() < 0.5


def test_a_gap_stays_a_gap_and_its_offset_step_is_not_drawn():
    eeg_uv = np.concatenate([np.full(500, 1e4), np.full(100, np.nan), np.full(500, -1e4)])[np.newaxis]
    filtered = DisplayFilter().apply(eeg_uv)
    np.testing.assert_array_equal(np.isnan(filtered), np.isnan(eeg_uv))
    assert np.nanmax(np.abs(filtered)) < 0.01
