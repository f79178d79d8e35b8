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
) * (2 / (STEP_SAMPLES * np.square(_HANN, dtype=float).sum()))

# Periodicity is sought over 4 s at half the rate, at the lags of 70 to 230 beats a minute.
_RHYTHM_RATE_HZ = EEG_RATE_HZ // 2
_LAGS = np.arange(round(0.26 * _RHYTHM_RATE_HZ), round(0.86 * _RHYTHM_RATE_HZ))
_PADDED = 640
# Seizures and delta waves repeat too, but their power lies below this.
_ABOVE_SLOW_WAVES = np.fft.rfftfreq(_PADDED, 1 / _RHYTHM_RATE_HZ) >= 4.0


@dataclass(frozen=True)
class Measures:
    """Shape (channels, steps). `classic_uv` has four half seconds as a third axis."""

    classic_uv: Array
    swing_uv: Array
    mains_uv: Array
    muscle_uv: Array
    eeg_uv: Array
    periodic_share: Array
    spikiness: Array


class MeasureStage:
    """For one unbroken stretch."""

    def __init__(self, first_sample: int, first_uv: Array) -> None:
        self._filter = StreamingFilter(cfm_sections(CfmFilter.ASYMMETRIC), first_uv)
        self._envelope = Envelope(len(first_uv))
        self._raw, self._smooth = (Windows(first_sample, STEP_SAMPLES, STEP_SAMPLES) for _ in range(2))
        self._filtered = Windows(first_sample, STEP_SAMPLES, 2 * STEP_SAMPLES)

    def push(self, eeg_uv: Array) -> Measures:
        filtered = self._filter.push(eeg_uv)
        smooth, raw = self._smooth.push(self._envelope.push(filtered)), self._raw.push(eeg_uv)
        classic_uv = np.pi * smooth.reshape(*smooth.shape[:2], PARTS_PER_STEP, STEP_SAMPLES // PARTS_PER_STEP).mean(
            axis=3
        )
        centred = (raw - raw.mean(axis=2, keepdims=True)).astype(np.float32)
        mains_uv, muscle_uv, broad_uv = np.moveaxis(
            np.sqrt(np.square(np.abs(np.fft.rfft(centred * _HANN)), dtype=float) @ _BANDS), 2, 0
        )
        periodic_share, spikiness = _rhythm(self._filtered.push(filtered)[..., ::2])
        return Measures(classic_uv, np.ptp(centred, axis=2), mains_uv, muscle_uv, broad_uv, periodic_share, spikiness)


def _rhythm(windows: Array) -> tuple[Array, Array]:
    """The share of the trend's power that repeats at a heart's or a ventilator's pace, and the kurtosis.

    A heart is never quite regular, which spoils the match of its sharp beats but hardly that of their outline.
    """
    length = windows.shape[2]
    scaled = (windows / (np.sqrt(np.square(windows).mean(axis=2, keepdims=True)) + 1e-9)).astype(np.float32)
    spectrum = np.fft.rfft(scaled, _PADDED) * _ABOVE_SLOW_WAVES
    fast = np.fft.irfft(spectrum, _PADDED)[..., :length]
    outline = np.abs(fast) - np.abs(fast).mean(axis=2, keepdims=True)
    waves, outlines = (
        np.fft.irfft(np.square(np.abs(each)), _PADDED) for each in (spectrum, np.fft.rfft(outline, _PADDED))
    )
    overlap = 1 - _LAGS / length
    by_wave = (waves[..., _LAGS] / overlap).max(axis=2) / length
    by_outline = (outlines[..., _LAGS] / overlap).max(axis=2) / (outlines[..., 0] + 1e-9) * waves[..., 0] / length
    return np.minimum(np.maximum(by_wave, by_outline), 1), np.square(np.square(scaled)).mean(axis=2)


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
