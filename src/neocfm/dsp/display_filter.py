"""Gentle filters without phase shift, for raw EEG on screen."""

from dataclasses import dataclass

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array, true_runs
from neocfm.errors import require_within

HIGH_PASS_CHOICES_HZ = (0.16, 0.5, 1.0, 2.0, 5.0)
LOW_PASS_CHOICES_HZ = (15.0, 30.0, 70.0)
NOTCH_CHOICES_HZ = (50.0, 60.0)
_NOTCH_WIDTH_HZ = 3.0
# A first-order filter run both ways is 3 dB down where its own corner, times this, would be.
_CORNER_SHIFT = (2**0.5 - 1) ** 0.5


@dataclass(frozen=True)
class DisplayFilter:
    high_pass_hz: float = 0.5
    low_pass_hz: float = 70.0
    notch_hz: float | None = None

    def __post_init__(self) -> None:
        require_within("high-pass corner", self.high_pass_hz, (0.1, 10), "Hz")
        require_within("low-pass corner", self.low_pass_hz, (10, 100), "Hz")
        require_within("notch", self.notch_hz or 50, (40, 70), "Hz")

    @property
    def margin_s(self) -> float:
        """This much signal beyond each end of a page makes it independent of where it is cut."""
        return max(1.0, 1.25 / self.high_pass_hz)

    def gain(self, frequency_hz: Array) -> Array:
        """Second order at each edge, and 3 dB down at the stated corner."""
        squared = np.square(frequency_hz)
        gain: Array = squared / (squared + (self.high_pass_hz * _CORNER_SHIFT) ** 2)
        gain /= 1 + squared * (_CORNER_SHIFT / self.low_pass_hz) ** 2
        if self.notch_hz:
            distance = np.square(frequency_hz - self.notch_hz)
            gain *= distance / (distance + (_NOTCH_WIDTH_HZ / 2 * _CORNER_SHIFT) ** 2)
        return gain

    def apply(self, eeg_uv: Array) -> Array:
        """Filter each unbroken stretch on its own. Gaps are NaN, and stay so."""
        filtered = np.full(eeg_uv.shape, np.nan, np.float32)
        for first, end in true_runs(np.isfinite(eeg_uv.sum(axis=0))):
            filtered[:, first:end] = self._apply_unbroken(eeg_uv[:, first:end])
        return filtered

    def _apply_unbroken(self, eeg_uv: Array) -> Array:
        length = eeg_uv.shape[1]
        margin = round(self.margin_s * EEG_RATE_HZ)
        padded_length = -(-(length + 2 * margin) // 512) * 512
        centred = (eeg_uv - eeg_uv.mean(axis=1, keepdims=True)).astype(np.float32)
        padded = np.pad(centred, ((0, 0), (margin, padded_length - length - margin)), mode="reflect")
        gain = self.gain(np.fft.rfftfreq(padded_length, 1 / EEG_RATE_HZ)).astype(np.float32)
        return np.fft.irfft(np.fft.rfft(padded) * gain, padded_length)[:, margin : margin + length]
