"""Judges each channel's background pattern and bursts as the measurements grow, looking only at the newest."""

import numpy as np

from neocfm.app.engine.series import Series
from neocfm.app.findings.measurements import SEIZURE_LIKE_SCORE, Field, MeasurementMethod
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.bursts import BurstTrends, burst_trends, find_bursts
from neocfm.dsp.states.classify import classify_background, not_improved_by_seizures
from neocfm.dsp.states.kinds import Artefact, State
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.states.memory import RuleMemory
from neocfm.dsp.steps import STEPS_PER_MINUTE

# New signal changes nothing that is older than this.
_SETTLED_AFTER_STEPS = STEPS_PER_MINUTE
# Longer than the longest fixed time that a rule looks back, which is the ten minutes of the burst trends.
_OVERLAP_STEPS = 12 * STEPS_PER_MINUTE
_STEPS_AT_ONCE = 6 * 60 * STEPS_PER_MINUTE


class Backgrounds:
    """Keeps the patterns for each step and the burst trends for each minute, from `first_step`, which begins a minute.

    A round goes on from the last, so it costs the same however long the study is.
    """

    def __init__(self, method: MeasurementMethod, keeping: type[Series], first_step: int) -> None:
        self._method = method
        channel_count = len(method.channels)
        self.patterns = keeping(channel_count, State.UNKNOWN, np.uint8)
        self._bursts = keeping(channel_count * len(BurstTrends._fields), dtype=np.float64)
        self._memories = [RuleMemory() for _ in method.channels]
        # Where the next round begins, and the step from which its results count.
        self.overlap_first = first_step
        self.settled_steps = first_step
        self._forget_before(first_step)

    def bursts(self) -> tuple[BurstTrends, ...]:
        return tuple(BurstTrends(*rows) for rows in np.split(self._bursts.values, len(self._method.channels)))

    def extend(self, measured: Array, first_step: int) -> None:
        """`measured` has the shape (fields, channels, steps), and begins at `first_step`."""
        self._forget_before(first_step)
        end_step = first_step + measured.shape[2]
        for step in range(self.settled_steps, end_step, _STEPS_AT_ONCE):
            self._judge(measured[:, :, self.overlap_first - first_step : step + _STEPS_AT_ONCE - first_step])

    def _forget_before(self, first_step: int) -> None:
        self.patterns.forget_before(first_step)
        self._bursts.forget_before(first_step // STEPS_PER_MINUTE)

    def _judge(self, measured: Array) -> None:
        """Takes the measurements from `overlap_first` on."""
        patterns: list[Array] = []
        bursts: list[Array] = []
        for index, memory in enumerate(self._memories):
            own = measured[:, index].astype(np.float32)
            pattern, trends = _background(own, self._method.scales[index], self._method.limits, memory)
            patterns.append(pattern)
            bursts += trends
        overlap_steps = self.settled_steps - self.overlap_first
        self.patterns.write(self.settled_steps, np.array(patterns)[:, overlap_steps:])
        self._bursts.write(_minutes(self.settled_steps), np.array(bursts)[:, _minutes(overlap_steps) :])
        self._prepare_next_round(measured.shape[2])

    def _prepare_next_round(self, step_count: int) -> None:
        first = self.overlap_first
        settled = first + step_count - _SETTLED_AFTER_STEPS
        self.settled_steps = max(settled - settled % STEPS_PER_MINUTE, self.settled_steps)
        self.overlap_first = max(self.settled_steps - _OVERLAP_STEPS, first)
        overlap = slice(self.overlap_first - first, self.settled_steps - first)
        self._memories = [memory.for_next_run(overlap, step_count) for memory in self._memories]


def _minutes(steps: int) -> int:
    return steps // STEPS_PER_MINUTE


def _background(own: Array, scale: float, limits: StateLimits, memory: RuleMemory) -> tuple[Array, BurstTrends]:
    """For one channel's measurements, shape (fields, steps)."""
    recorded = np.isfinite(own[Field.ARTEFACT])
    artefact = np.where(recorded, own[Field.ARTEFACT], 0)
    loud, quiet = (np.where(recorded, own[bits], 0) for bits in (Field.LOUD_BITS, Field.QUIET_BITS))
    # A burst still stands out above a heartbeat, but the time between bursts cannot be measured under one.
    level_uv = np.where(artefact <= Artefact.VENTILATOR, own[Field.LEVEL_UV], np.nan)
    clean = recorded & (artefact == Artefact.NONE)
    states = classify_background(own[Field.LOWER_UV : Field.UPPER_UV + 1], level_uv, limits, scale, memory)
    bursts = burst_trends(find_bursts(loud, quiet, clean, memory), clean)
    return not_improved_by_seizures(states, own[Field.SCORE] > SEIZURE_LIKE_SCORE, memory), bursts
