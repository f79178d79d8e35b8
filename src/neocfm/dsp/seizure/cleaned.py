"""The score of EEG with a heartbeat or an oscillator in it. An artefact masks seizures, and so might its removal."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.seizure.model import SeizureModel
from neocfm.dsp.seizure.residue import WINDOW_SAMPLES, odds_share
from neocfm.dsp.seizure.stage import WARM_UP_S, SeizureStage
from neocfm.dsp.steps import STEP_SAMPLES

_WARM_UP_SAMPLES = WARM_UP_S * EEG_RATE_HZ + STEP_SAMPLES
# What shows only with the artefact left in is more often the artefact than a seizure.
_RECORDED_ODDS_SHARE = np.float32(0.22)


def _with_odds_times(score: Array, share: Array | np.float32) -> Array:
    lessened = share * score
    return np.where(share < 1, lessened / (lessened + 1 - score + 1e-9), score)


def _last(count: int, before_uv: Array, block_uv: Array) -> Array:
    return np.concatenate([before_uv, block_uv[:, -count:]], axis=1)[:, -count:]


def _windows(before_uv: Array, block_uv: Array, step_count: int) -> Array:
    """Those that end with the block's last steps, shape (channels, steps, samples)."""
    joined_uv = np.pad(np.concatenate([before_uv, block_uv], axis=1), ((0, 0), (WINDOW_SAMPLES, 0)))
    backward_uv = sliding_window_view(joined_uv, WINDOW_SAMPLES, axis=1)[:, ::-STEP_SAMPLES]
    return backward_uv[:, :step_count][:, ::-1]


class CleanedScoreStage:
    """For one unbroken stretch. It scores only while that can differ from the score of the EEG as recorded."""

    def __init__(self, model: SeizureModel, first_sample: int, channel_count: int) -> None:
        self._model = model
        self._next_sample = first_sample
        self._cleaned_uv = np.empty((channel_count, 0), np.float32)
        self._removed_uv = np.empty((channel_count, 0), np.float32)
        self._stage: SeizureStage | None = None
        self._differs_until_sample = first_sample

    def push(self, recorded_uv: Array, cleaned_uv: Array, recorded_score: Array) -> Array:
        """A block must end with a step. If nothing was taken out, `cleaned_uv` is a view of `recorded_uv`."""
        first_sample = self._next_sample
        self._next_sample += cleaned_uv.shape[1]
        if not np.may_share_memory(recorded_uv, cleaned_uv):
            self._differs_until_sample = self._next_sample + _WARM_UP_SAMPLES
        if first_sample < self._differs_until_sample:
            self._stage = self._stage or self._warmed_up(first_sample)
            cleaned_score = self._doubted(self._stage.push(cleaned_uv).score, cleaned_uv, recorded_uv - cleaned_uv)
            score = np.maximum(cleaned_score, _with_odds_times(recorded_score, _RECORDED_ODDS_SHARE))
        else:
            self._stage = None
            score = recorded_score
        self._cleaned_uv = _last(_WARM_UP_SAMPLES, self._cleaned_uv, cleaned_uv)
        return score

    def _warmed_up(self, end_sample: int) -> SeizureStage:
        stage = SeizureStage(self._model, end_sample - self._cleaned_uv.shape[1])
        stage.push(self._cleaned_uv)
        return stage

    def _doubted(self, score: Array, cleaned_uv: Array, removed_uv: Array) -> Array:
        """Lowers the raised scores that may be of a residue."""
        raised = score >= self._model.end_score
        cleaned_windows_uv = _windows(self._cleaned_uv, cleaned_uv, score.shape[1])[raised]
        removed_windows_uv = _windows(self._removed_uv, removed_uv, score.shape[1])[raised]
        self._removed_uv = _last(WINDOW_SAMPLES, self._removed_uv, removed_uv)
        score[raised] = _with_odds_times(score[raised], odds_share(cleaned_windows_uv, removed_windows_uv))
        return score
