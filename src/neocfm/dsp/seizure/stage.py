"""The streaming stage from EEG to a seizure score."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import EEG_RATE_HZ, Array, ceil_div
from neocfm.dsp.seizure.band import WINDOW_S, WINDOW_SAMPLES, BandFilter, thin
from neocfm.dsp.seizure.features import measure
from neocfm.dsp.seizure.model import SeizureModel
from neocfm.dsp.steps import STEP_S, STEP_SAMPLES, Windows

__all__ = ["EVIDENCE", "STEP_S", "WARM_UP_S", "SeizureScores", "SeizureStage"]

WARM_UP_S = 60
EVIDENCE = {
    "repetition_hz": ("Repetition rate", "Hz"),
    "amplitude_uv": ("Typical wave, peak to peak", "µV"),
    "similarity": ("Likeness of the waves", "%"),
    "regularity": ("Time in a regular rhythm", "%"),
}

# Windows overlap so much that measuring every second one loses little.
_STEPS_PER_WINDOW = 2
_SMOOTHING_STEPS = 4


class SeizureScores(NamedTuple):
    """Each array has the shape (channels, steps)."""

    first_step: int
    score: Array
    evidence: dict[str, Array]


def _evidence(features: Mapping[str, Array]) -> list[Array]:
    """In the order of EVIDENCE."""
    return [
        np.exp(features["train.rate"]),
        np.expm1(features["train.size"]),
        100 * np.clip(np.maximum(features["peaks.slow"], features["troughs.slow"]), 0, 1),
        100 * features["train.on_time"],
    ]


def _smooth_score(log_odds: Array) -> Array:
    recent = sliding_window_view(log_odds, _SMOOTHING_STEPS, axis=1)
    mean = np.nansum(recent, axis=2) / np.maximum(np.isfinite(recent).sum(axis=2), 1)
    return np.where(np.isnan(recent[..., -1]), np.nan, 0.5 + 0.5 * np.tanh(mean / 2)).astype(np.float32)


class SeizureStage:
    """For one unbroken stretch. Step k covers the EEG from k to k + 1 times STEP_S."""

    def __init__(self, model: SeizureModel, first_sample: int) -> None:
        self._model = model
        self._filter: BandFilter | None = None
        self._windows = Windows(first_sample, STEP_SAMPLES, WINDOW_S * EEG_RATE_HZ)
        self._first_full_step = ceil_div(first_sample + WINDOW_S * EEG_RATE_HZ, STEP_SAMPLES) - 1
        self._recent: Array | None = None

    def push(self, eeg_uv: Array) -> SeizureScores:
        """Take EEG at 250 Hz, and return the steps that it completes. They are NaN until a window is full."""
        first_step = self._windows.next_step
        if eeg_uv.size:
            self._filter = self._filter or BandFilter(eeg_uv[:, 0])
            windows_uv = thin(self._windows.push(self._filter.push(eeg_uv)))
            if windows_uv.size:
                return self._score(first_step, windows_uv)
        nothing = np.empty((len(eeg_uv), 0), np.float32)
        return SeizureScores(first_step, nothing, dict.fromkeys(EVIDENCE, nothing))

    def _score(self, first_step: int, windows_uv: Array) -> SeizureScores:
        if self._recent is None:
            self._recent = np.full((1 + len(EVIDENCE), len(windows_uv), _SMOOTHING_STEPS - 1), np.nan)
        steps = first_step + np.arange(windows_uv.shape[1])
        due = (steps == self._first_full_step) | ((steps > self._first_full_step) & (steps % _STEPS_PER_WINDOW == 1))
        known = self._recent[..., -1:]
        if due.any():
            known = np.concatenate([known, self._judge(windows_uv[:, due])], axis=2)
        held = known[..., np.cumsum(due)]
        history = np.concatenate([self._recent, held], axis=2)
        self._recent = history[..., 1 - _SMOOTHING_STEPS :].copy()
        evidence = dict(zip(EVIDENCE, held[1:].astype(np.float32), strict=True))
        return SeizureScores(first_step, _smooth_score(history[0]), evidence)

    def _judge(self, windows_uv: Array) -> Array:
        """The log odds and then the evidence, shape (values, channels, windows)."""
        features = measure(windows_uv.reshape(-1, WINDOW_SAMPLES))
        return np.stack([self._model.log_odds(features), *_evidence(features)]).reshape(-1, *windows_uv.shape[:2])
