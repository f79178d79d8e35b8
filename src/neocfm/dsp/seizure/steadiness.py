"""Tells a machine from a brain: a calibration pulse, a pump or an oscillator keeps a pace that no seizure does."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import Array
from neocfm.dsp.removal.oscillator import RATES_HZ
from neocfm.dsp.seizure.band import RATE_HZ

STEADY_STEPS = 5

_LATER_SAMPLES = 4 * RATE_HZ
_LAGS = slice(3 * RATE_HZ, 6 * RATE_HZ + 1)
_EXACT_LIKENESS = 0.97

_LINE_SAMPLES, _FFT_SAMPLES = 6 * RATE_HZ, 500
_HERTZ = np.fft.rfftfreq(_FFT_SAMPLES, 1 / RATE_HZ)
_SLOWEST_HZ = 1.2
# These are 0.7 Hz.
_LINE_BINS = 7
_LINE_SHARE = 0.45


def _repeats(windows_uv: Array) -> Array:
    """Whether the last 4 s of each window are a copy of what came 3 to 6 s before."""
    backward_uv = windows_uv[:, ::-1].astype(float)
    length = backward_uv.shape[1]
    later_uv = backward_uv[:, :_LATER_SAMPLES]
    products = np.fft.irfft(np.fft.rfft(backward_uv) * np.fft.rfft(later_uv, length).conj())[:, _LAGS]
    totals = np.cumsum(np.pad(backward_uv**2, ((0, 0), (1, 0))), axis=1)
    energies = totals[:, _LATER_SAMPLES:] - totals[:, :-_LATER_SAMPLES]
    likeness = products / np.sqrt(energies[:, _LAGS] * energies[:, :1] + 1e-6)
    steady: Array = likeness.max(axis=1) > _EXACT_LIKENESS
    return steady


def _is_one_line(windows_uv: Array) -> Array:
    """Whether much of the last 6 s is a narrow line at an oscillator's rate, whose size may swing."""
    power = np.abs(np.fft.rfft(windows_uv[:, -_LINE_SAMPLES:].astype(float), _FFT_SAMPLES)) ** 2
    lines = sliding_window_view(power[:, RATES_HZ[0] <= _HERTZ], _LINE_BINS, axis=1).sum(axis=2)
    is_line: Array = lines.max(axis=1) > _LINE_SHARE * power[:, _HERTZ >= _SLOWEST_HZ].sum(axis=1)
    return is_line


def is_steady(windows_uv: Array) -> Array:
    """For each window of the shape (windows, samples)."""
    steady: Array = _repeats(windows_uv) | _is_one_line(windows_uv)
    return steady
