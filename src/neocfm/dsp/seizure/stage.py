"""The streaming stage from EEG to a seizure score."""

from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array, ceil_div
from neocfm.dsp.seizure.model import SeizureModel

STEP_S = 2
WARM_UP_S = 120
EVIDENCE = {
    "repetition_hz": ("Repetition rate", "Hz"),
    "amplitude_uv": ("Amplitude, peak to peak", "µV"),
    "similarity": ("Likeness of successive waves", "%"),
}
_STEP = STEP_S * EEG_RATE_HZ
_WINDOW = 6 * _STEP


class SeizureScores(NamedTuple):
    first_step: int
    score: Array
    evidence: dict[str, Array]


class SeizureStage:
    def __init__(self, model: SeizureModel, first_sample: int) -> None:
        self._next_step = ceil_div(first_sample, _STEP)
        self._first = first_sample
        self._held: Array | None = None

    def push(self, eeg_uv: Array) -> SeizureScores:
        held = eeg_uv if self._held is None else np.concatenate([self._held, eeg_uv], axis=1)
        first, end = self._next_step, max(self._next_step, (self._first + held.shape[1]) // _STEP)
        values = np.full((4, len(held), end - first), np.nan, np.float32)
        for step in range(first, end):
            stop = (step + 1) * _STEP - self._first
            if stop >= _WINDOW:
                values[:, :, step - first] = _measure(held[:, stop - _WINDOW : stop])
        self._next_step, self._held = end, held[:, -_WINDOW:].copy()
        self._first += held.shape[1] - self._held.shape[1]
        return SeizureScores(first, values[0], dict(zip(EVIDENCE, values[1:], strict=True)))


def _measure(window_uv: Array) -> Array:
    slow = window_uv.astype(np.float64).reshape(len(window_uv), -1, 5).mean(axis=-1)
    repeats = np.fft.irfft(np.abs(np.fft.rfft(np.diff(slow), 1024)) ** 2)
    likeness = repeats[:, 12:100] / (repeats[:, :1] + 1e-6)
    best = np.clip(likeness.max(axis=1), 0, 1)
    return np.array([best, 50 / (12 + likeness.argmax(axis=1)), np.ptp(slow, axis=1), 100 * best])
