"""Tells a machine from a brain: a calibration pulse or a pump repeats itself exactly, and a seizure never does."""

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.seizure.band import RATE_HZ

STEADY_STEPS = 5

_LATER_SAMPLES = 4 * RATE_HZ
_LAGS = slice(3 * RATE_HZ, 6 * RATE_HZ + 1)
_EXACT_LIKENESS = 0.97


def is_steady(windows_uv: Array) -> Array:
    """Whether the last 4 s of each window, shape (windows, samples), are a copy of what came 3 to 6 s before."""
    backward_uv = windows_uv[:, ::-1].astype(float)
    length = backward_uv.shape[1]
    later_uv = backward_uv[:, :_LATER_SAMPLES]
    products = np.fft.irfft(np.fft.rfft(backward_uv) * np.fft.rfft(later_uv, length).conj())[:, _LAGS]
    totals = np.cumsum(np.pad(backward_uv**2, ((0, 0), (1, 0))), axis=1)
    energies = totals[:, _LATER_SAMPLES:] - totals[:, :-_LATER_SAMPLES]
    likeness = products / np.sqrt(energies[:, _LAGS] * energies[:, :1] + 1e-6)
    steady: Array = likeness.max(axis=1) > _EXACT_LIKENESS
    return steady
