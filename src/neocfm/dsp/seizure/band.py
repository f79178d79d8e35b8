"""The band that the detector looks at, about 0.3-20 Hz, at a fifth of the EEG's rate."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.recursive_filter import RecursiveFilter
from neocfm.dsp.resample import low_pass_taps
from neocfm.dsp.steps import STEP_S, STEP_SAMPLES, Windows

RATE_HZ = 50
BAND_STEP_SAMPLES = STEP_S * RATE_HZ

_THINNING = EEG_RATE_HZ // RATE_HZ
_LOWEST_HZ = 0.3
# Every amplifier passes this band, so the detector cannot tell one's rate or low-pass from another's.
_TAPS = low_pass_taps(EEG_RATE_HZ, pass_hz=12, stop_hz=30, attenuation_db=90)
# A step is thinned in rows of this many samples, since one matrix for all of it would be mostly zeros.
_ROW_SAMPLES = 100
_LEVELS_PER_UV = 1024


@cache
def _thinning_matrix() -> Array:
    """From a row and the samples before it to the row's thinned samples."""
    last_inputs = np.arange(_THINNING - 1, _ROW_SAMPLES, _THINNING)
    matrix = np.zeros((_ROW_SAMPLES + len(_TAPS) - 1, len(last_inputs)))
    for column, first in enumerate(last_inputs):
        matrix[first : first + len(_TAPS), column] = _TAPS / _TAPS.sum()
    return matrix


def _high_pass_section() -> Array:
    """A second-order Butterworth filter."""
    warped = np.tan(np.pi * _LOWEST_HZ / RATE_HZ)
    damping = np.sqrt(2) * warped
    denominator = [1 + damping + warped**2, 2 * warped**2 - 2, 1 - damping + warped**2]
    section: Array = np.array([[1, -2, 1, *denominator]]) / denominator[0]
    return section


class BandStage:
    """For one unbroken stretch. Its first sample is taken as the offset, so there is no start-up step."""

    def __init__(self, first_sample: int, first_uv: Array) -> None:
        self._offset_uv = first_uv.astype(np.float64)[:, np.newaxis]
        self._windows = Windows(first_sample, STEP_SAMPLES, STEP_SAMPLES + len(_TAPS) - 1)
        self._high_pass = RecursiveFilter(_high_pass_section(), len(first_uv))

    def push(self, eeg_uv: Array) -> Array:
        """The steps that this completes, shape (channels, steps, BAND_STEP_SAMPLES)."""
        matrix = _thinning_matrix()
        windows_uv = self._windows.push(eeg_uv - self._offset_uv)
        rows_uv = sliding_window_view(windows_uv, len(matrix), axis=2)[:, :, ::_ROW_SAMPLES]
        # BLAS takes no rows that overlap, and two products are quicker than a copy.
        thinned_uv = rows_uv[..., :_ROW_SAMPLES] @ matrix[:_ROW_SAMPLES]
        thinned_uv += rows_uv[..., _ROW_SAMPLES:] @ matrix[_ROW_SAMPLES:]
        band_uv = self._high_pass.push(thinned_uv.reshape(len(eeg_uv), -1))
        # Rounding ends the filter's memory, so a later start gives the very same samples.
        levels: Array = np.rint(band_uv * _LEVELS_PER_UV).astype(np.float32)
        return levels.reshape(len(eeg_uv), -1, BAND_STEP_SAMPLES) / _LEVELS_PER_UV
