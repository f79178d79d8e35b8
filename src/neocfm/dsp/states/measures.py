"""What is measured in each two seconds of a channel, before any judgement."""

from dataclasses import dataclass

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.cfm_filter import CfmFilter, StreamingFilter, cfm_sections
from neocfm.dsp.steps import STEP_SAMPLES, Windows
from neocfm.dsp.trend import Envelope

PARTS_PER_STEP = 4
_FREQUENCIES_HZ = np.fft.rfftfreq(STEP_SAMPLES, 1 / EEG_RATE_HZ)
_HANN = (np.sin(np.pi * np.arange(STEP_SAMPLES) / STEP_SAMPLES) ** 2).astype(np.float32)
_BANDS = np.stack(
    [
        (abs(_FREQUENCIES_HZ - 50) <= 1) | (abs(_FREQUENCIES_HZ - 60) <= 1),
        (_FREQUENCIES_HZ >= 25) & (_FREQUENCIES_HZ <= 47),
        (_FREQUENCIES_HZ >= 1) & (_FREQUENCIES_HZ <= 47),
    ],
    axis=1,
).astype(float)
_POWER_SCALE = np.float32(2 / np.square(_HANN, dtype=float).sum())

# Periodicity is sought over 4 s at half the rate, at the lags of 70 to 230 beats a minute.
_RHYTHM_RATE_HZ = EEG_RATE_HZ // 2
_RHYTHM_SAMPLES = 4 * _RHYTHM_RATE_HZ
_LAGS = np.arange(round(0.26 * _RHYTHM_RATE_HZ), round(0.86 * _RHYTHM_RATE_HZ))
_PADDED = 640
# Seizures and delta waves repeat too, but their power lies below this.
_FIRST_FAST_BIN = int(np.searchsorted(np.fft.rfftfreq(_PADDED, 1 / _RHYTHM_RATE_HZ), 4.0))


@dataclass(frozen=True)
class Measures:
    """Shape (channels, steps). `classic_uv` has four half seconds as a third axis, and `powers_uv2` bins of 0.5 Hz."""

    classic_uv: Array
    swing_uv: Array
    mains_uv: Array
    muscle_uv: Array
    eeg_uv: Array
    periodic_share: Array
    spikiness: Array
    powers_uv2: Array


class MeasureStage:
    """For one unbroken stretch."""

    def __init__(self, first_sample: int, first_uv: Array) -> None:
        self._filter = StreamingFilter(cfm_sections(CfmFilter.ASYMMETRIC), first_uv)
        self._envelope = Envelope(len(first_uv))
        self._raw = Windows(first_sample, STEP_SAMPLES, STEP_SAMPLES)
        self._smooth = Windows(first_sample, STEP_SAMPLES, STEP_SAMPLES)
        self._filtered = Windows(first_sample, STEP_SAMPLES, 2 * _RHYTHM_SAMPLES)

    def push(self, eeg_uv: Array) -> Measures:
        filtered = self._filter.push(eeg_uv)
        smooth = self._smooth.push(self._envelope.push(filtered))
        parts = smooth.reshape(*smooth.shape[:2], PARTS_PER_STEP, STEP_SAMPLES // PARTS_PER_STEP)
        classic_uv = np.pi * parts.mean(axis=3)
        swing_uv, powers_uv2 = _swings_and_powers(self._raw.push(eeg_uv))
        mains_uv, muscle_uv, broad_uv = np.moveaxis(np.sqrt(powers_uv2 @ _BANDS), 2, 0)
        periodic_share, spikiness = _rhythm(self._filtered.push(filtered.astype(np.float32))[..., ::2])
        return Measures(classic_uv, swing_uv, mains_uv, muscle_uv, broad_uv, periodic_share, spikiness, powers_uv2)


def _spectrum(windows: Array) -> Array:
    # Without a `norm`, or when it has to pad, numpy takes several times as long for single precision.
    return np.fft.rfft(windows, norm="ortho")


def _swings_and_powers(steps_uv: Array) -> tuple[Array, Array]:
    """Each step's swing, and its mean square in each bin."""
    centred = np.empty(steps_uv.shape, np.float32)
    np.subtract(steps_uv, steps_uv.mean(axis=2, keepdims=True), out=centred)
    swing_uv = np.ptp(centred, axis=2)
    centred *= _HANN
    powers_uv2 = np.square(np.abs(_spectrum(centred)))
    powers_uv2 *= _POWER_SCALE
    return swing_uv, powers_uv2


def _rhythm(windows: Array) -> tuple[Array, Array]:
    """The share of the trend's power that repeats at a heart's or a ventilator's pace, and the kurtosis.

    A heart is never quite regular, which spoils the match of its sharp beats but hardly that of their outline.
    """
    padded = np.zeros((*windows.shape[:2], _PADDED), np.float32)
    scaled = padded[..., :_RHYTHM_SAMPLES]
    scaled[:] = windows
    padded /= np.sqrt(_mean_square(scaled))[..., np.newaxis] + 1e-9
    kurtosis = _mean_square(np.square(scaled))
    fast_spectrum = _spectrum(padded)
    fast_spectrum[..., :_FIRST_FAST_BIN] = 0
    fast_power, by_wave = _power_and_best_match(fast_spectrum)
    outline_power, outline_match = _power_and_best_match(_spectrum(_outline(fast_spectrum)))
    by_outline = outline_match / (outline_power + 1e-12) * fast_power
    return np.minimum(np.maximum(by_wave, by_outline), 1, dtype=float), kurtosis


def _mean_square(windows: Array) -> Array:
    mean: Array = np.vecdot(windows, windows) / windows.shape[-1]
    return mean


def _outline(spectrum: Array) -> Array:
    """The rectified signal less its mean, padded with zeros."""
    outline = np.fft.irfft(spectrum, _PADDED, norm="ortho")
    np.abs(outline, out=outline)
    outline -= outline[..., :_RHYTHM_SAMPLES].mean(axis=2, keepdims=True)
    outline[..., _RHYTHM_SAMPLES:] = 0
    return outline


def _power_and_best_match(spectrum: Array) -> tuple[Array, Array]:
    """A padded window's mean square, and the largest mean product with itself at one of the lags."""
    power = np.square(np.abs(spectrum)).astype(np.complex64)
    sums = np.fft.irfft(power, _PADDED)
    means = sums[..., _LAGS] * (_PADDED / (_RHYTHM_SAMPLES - _LAGS))
    return sums[..., 0] * (_PADDED / _RHYTHM_SAMPLES), means.max(axis=2)


def clipped_share(signals_uv: Array) -> Array:
    """For steps of recorded signals, shape (signals, steps, samples): how much of each sticks at an extreme.

    A converter's limit is not known for every file, but a plateau at a large value can only be one.
    """
    high, low = signals_uv.max(axis=2), signals_uv.min(axis=2)
    share = np.zeros(high.shape)
    large = (high - low > 150) | ((high - low < 0.05) & (np.abs(high) > 90))
    nearness = np.maximum((high - low)[large] * 0.002, 0.05)[:, np.newaxis]
    steps = signals_uv[large]
    stuck = (steps >= high[large][:, np.newaxis] - nearness) | (steps <= low[large][:, np.newaxis] + nearness)
    share[large] = stuck.mean(axis=1)
    return share
