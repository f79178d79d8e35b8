"""The streaming stage from EEG to a seizure score."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import Array, ceil_div
from neocfm.dsp.seizure.band import BAND_STEP_SAMPLES, BandStage
from neocfm.dsp.seizure.context import CONTEXT_STEPS, in_context
from neocfm.dsp.seizure.model import SeizureModel
from neocfm.dsp.seizure.network import POOLED_STEPS, REACH_STEPS, Network, judge, summarise
from neocfm.dsp.seizure.steadiness import STEADY_STEPS, is_steady
from neocfm.dsp.seizure.views import LEVELLING_STEPS, levelled_views
from neocfm.dsp.steps import STEP_S, STEP_SAMPLES

# The first score needs so much EEG.
FIRST_SCORE_S = 12
# One more, for the samples that the views' filters look back on.
_LEAD_IN_STEPS = 1 + LEVELLING_STEPS + REACH_STEPS
_FILTER_MEMORY_S = 30
WARM_UP_S = _FILTER_MEMORY_S + (_LEAD_IN_STEPS + POOLED_STEPS + CONTEXT_STEPS) * STEP_S

# Fewer would suit the cache of the processor, but threads would wait longer for the interpreter's lock.
_STEPS_AT_ONCE = 620
# A seizure is slowly confirmed even where the network is undecided.
_PRIOR_LOG_ODDS = 0.5
# The most that a signal gets while it repeats like a machine.
_STEADY_LOG_ODDS = -1.5


class SeizureScores(NamedTuple):
    """`score` has the shape (channels, steps)."""

    first_step: int
    score: Array


class _History:
    """Puts the last so many steps before each block. At first they are all `filler`."""

    def __init__(self, count: int, filler: Array) -> None:
        self._held = np.repeat(filler, count, axis=1)

    def extend(self, block: Array) -> Array:
        extended = np.concatenate([self._held, block], axis=1)
        self._held = extended[:, block.shape[1] :].copy()
        return extended


def _summaries(network: Network, band_uv: Array, first_step: int) -> Array:
    """Of the steps from `first_step` on. The band begins _LEAD_IN_STEPS before that."""
    step_count = band_uv.shape[1] - _LEAD_IN_STEPS
    length = ceil_div(step_count, ceil_div(step_count, _STEPS_AT_ONCE))
    row_count = max(_STEPS_AT_ONCE // (length + _LEAD_IN_STEPS), 1)
    summaries = np.empty((len(band_uv), step_count, len(network["trains"].biases)), np.float32)
    for row in range(0, len(band_uv), row_count):
        for first in range(0, step_count, length):
            views = levelled_views(band_uv[row : row + row_count, first : first + _LEAD_IN_STEPS + length])
            part = summarise(network, views[:, 1:], first_step + first - REACH_STEPS)
            summaries[row : row + row_count, first : first + length] = part
    return summaries


class NetworkStage:
    """From the band of one unbroken stretch to the network's log odds, NaN before FIRST_SCORE_S."""

    def __init__(self, network: Network, first_step_uv: Array, first_step: int = 0) -> None:
        self._network = network
        self._first_step = first_step
        self._band = _History(_LEAD_IN_STEPS, first_step_uv)
        unknown = np.full((len(first_step_uv), 1, len(network["trains"].biases)), np.nan, np.float32)
        self._summaries = _History(POOLED_STEPS - 1, unknown)
        self._step_count = 0

    def push(self, band_uv: Array) -> Array:
        ages = self._step_count + np.arange(band_uv.shape[1])
        summaries = _summaries(self._network, self._band.extend(band_uv), self._first_step + self._step_count)
        self._step_count += len(ages)
        summaries[:, ages < REACH_STEPS] = np.nan
        log_odds = judge(self._network, self._summaries.extend(summaries))
        log_odds[:, (ages + 1) * STEP_S < FIRST_SCORE_S] = np.nan
        return log_odds


class ScoreStage:
    """From the band of one unbroken stretch, and the network's log odds, to the score."""

    def __init__(self, channel_count: int) -> None:
        unknown = np.full((channel_count, 1), np.nan, np.float32)
        self._log_odds = _History(CONTEXT_STEPS, unknown)
        self._sizes = _History(CONTEXT_STEPS, unknown)
        self._band = _History(STEADY_STEPS - 1, np.zeros((channel_count, 1, BAND_STEP_SAMPLES), np.float32))

    def push(self, band_uv: Array, log_odds: Array) -> Array:
        weighed = in_context(self._log_odds.extend(log_odds), self._sizes.extend(np.ptp(band_uv, axis=2)))
        weighed += _PRIOR_LOG_ODDS
        recent_uv = sliding_window_view(self._band.extend(band_uv), STEADY_STEPS, axis=1).swapaxes(2, 3)
        raised = weighed > _STEADY_LOG_ODDS
        steady = is_steady(recent_uv[raised].reshape(-1, STEADY_STEPS * BAND_STEP_SAMPLES))
        weighed[raised] = np.where(steady, _STEADY_LOG_ODDS, weighed[raised])
        score: Array = 0.5 + 0.5 * np.tanh(weighed / 2)
        return score.astype(np.float32)


class SeizureStage:
    """For one unbroken stretch. Step k covers the EEG from k to k + 1 times STEP_S."""

    def __init__(self, model: SeizureModel, first_sample: int) -> None:
        self._model = model
        self._first_sample = first_sample
        self._next_step = ceil_div(first_sample, STEP_SAMPLES)
        self._band: BandStage | None = None
        self._network: NetworkStage | None = None
        self._scores: ScoreStage | None = None

    def push(self, eeg_uv: Array) -> SeizureScores:
        """Take EEG at 250 Hz, and return the steps that it completes."""
        first_step = self._next_step
        score = np.empty((len(eeg_uv), 0), np.float32)
        if eeg_uv.size:
            self._band = self._band or BandStage(self._first_sample, eeg_uv[:, 0])
            band_uv = self._band.push(eeg_uv)
            if band_uv.size:
                score = self._score(band_uv)
        self._next_step += score.shape[1]
        return SeizureScores(first_step, score)

    def _score(self, band_uv: Array) -> Array:
        self._network = self._network or NetworkStage(self._model.network, band_uv[:, :1], self._next_step)
        self._scores = self._scores or ScoreStage(len(band_uv))
        return self._scores.push(band_uv, self._network.push(band_uv))
