"""Tells a seizure from what removal leaves of a heartbeat: that is small beside the beats, and keeps their pace."""

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array

WINDOW_SAMPLES = 10 * EEG_RATE_HZ

_FFT_SAMPLES = 4096
_HERTZ = np.fft.rfftfreq(_FFT_SAMPLES, 1 / EEG_RATE_HZ)
# Drift and hum are no part of either.
_BAND = (_HERTZ > 0.9) & (_HERTZ < 30)
_LAGS = slice(EEG_RATE_HZ // 4, 2 * EEG_RATE_HZ)
# The likeness, some beats apart, of EEG that keeps the heart's pace.
_LOCKED_LIKENESS = 0.1
# Below this share of the RMS that was taken out, the odds fall with a power of the size.
_RESIDUE_SHARE, _RESIDUE_POWER = 0.8, 4


def _size_and_likeness(windows_uv: Array) -> tuple[Array, Array]:
    """The size has no unit. The likeness is the autocorrelation at _LAGS."""
    centred_uv = windows_uv - windows_uv.mean(axis=1, keepdims=True, dtype=float)
    products = np.fft.irfft(_BAND * np.abs(np.fft.rfft(centred_uv, _FFT_SAMPLES)) ** 2)
    energy = products[:, :1] + 1e-6
    return np.sqrt(energy[:, 0]), products[:, _LAGS] / energy


def odds_share(cleaned_uv: Array, removed_uv: Array) -> Array:
    """The share of its odds that each window of cleaned EEG keeps. Both have the shape (windows, samples)."""
    cleaned_size, cleaned_likeness = _size_and_likeness(cleaned_uv)
    removed_size, removed_likeness = _size_and_likeness(removed_uv)
    beat_weights = np.maximum(removed_likeness, 0) ** 2
    locked = (beat_weights * cleaned_likeness).sum(axis=1) > _LOCKED_LIKENESS * beat_weights.sum(axis=1)
    size = np.minimum(cleaned_size / (_RESIDUE_SHARE * removed_size), 1)
    return np.where(locked, size**_RESIDUE_POWER, 1)
