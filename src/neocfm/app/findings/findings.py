"""The assessor's result: each channel's state over time, the seizures and their burden."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from neocfm.app.findings.measurements import SEIZURE_LIKE_SCORE, Field
from neocfm.app.findings.seizures import Seizure
from neocfm.app.recordings.channels import Channel
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.bursts import BurstTrends
from neocfm.dsp.states.kinds import NO_EEG, State
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.steps import STEP_S, trailing_sum

STEPS_PER_HOUR = 3600 // STEP_S


def steps_of(start_s: float, end_s: float) -> slice:
    return slice(max(int(start_s / STEP_S), 0), max(math.ceil(end_s / STEP_S), 0))


@dataclass(frozen=True)
class Findings:
    """Arrays have the shape (channels, steps). `background` is the pattern that lies under artefacts and seizures."""

    channels: tuple[Channel, ...]
    limits: StateLimits
    measured: Array
    states: Array
    background: Array
    artefact: Array
    bursts: tuple[BurstTrends, ...]
    seizures: tuple[Seizure, ...]

    @property
    def length(self) -> int:
        return int(self.states.shape[1])

    @property
    def end_s(self) -> float:
        return self.length * STEP_S

    def step_at(self, time_s: float) -> int | None:
        """The newest step stands for the few seconds after it, which are still being measured."""
        step = int(time_s / STEP_S)
        return min(step, self.length - 1) if self.length and 0 <= step < self.length + 5 else None

    def states_of(self, indices: Sequence[int], steps: slice = slice(None)) -> Array:
        """For several channels, the gravest. An artefact shows only if none has anything better to say."""
        states: Array = reduce(np.maximum, (self.states[index, steps] for index in indices))
        return states

    def seizure_like(self, indices: Sequence[int], steps: Array) -> Array:
        """Which of some steps the margins of a background must leave out. None that is unknown."""
        like, inside = np.zeros(len(steps), bool), (steps >= 0) & (steps < self.length)
        for index in indices:
            like[inside] |= self.states[index, steps[inside]] == State.SEIZURE.value
            like[inside] |= self.measured[Field.SCORE, index, steps[inside]] > SEIZURE_LIKE_SCORE
        return like

    @cached_property
    def seizing(self) -> Array:
        seizing = np.zeros(self.length, bool)
        for seizure in self.seizures:
            seizing[steps_of(seizure.start_s, seizure.end_s)] |= seizure.counts
        return seizing

    @cached_property
    def burden_min_per_h(self) -> Array:
        """The minutes of seizure, on any channel, in the hour up to each step."""
        return trailing_sum(self.seizing, STEPS_PER_HOUR).astype(np.float32) * (STEP_S / 60)

    @cached_property
    def seizure_count(self) -> int:
        return sum(seizure.counts for seizure in self.seizures)

    def judged_s(self, steps: slice = slice(None)) -> float:
        """For how long the detector had EEG to look at, on any channel."""
        scored = np.isfinite(self.measured[Field.SCORE, :, steps]) & (self.artefact[:, steps] < NO_EEG)
        return float(np.count_nonzero(scored.any(axis=0)) * STEP_S)

    @property
    def any_judged(self) -> bool:
        hours = (slice(first, first + STEPS_PER_HOUR) for first in range(0, self.length, STEPS_PER_HOUR))
        return any(map(self.judged_s, hours))

    def with_hidden_channels(self, shown: Sequence[int]) -> "Findings":
        """A seizure that only hidden channels have is shown on all the others, so that it cannot go unseen."""
        if len(shown) == len(self.channels) or not self.seizures:
            return self
        seizing, states = self.states == State.SEIZURE.value, self.states.copy()
        states[:, (seizing.any(axis=0) > seizing[list(shown)].any(axis=0)).nonzero()[0]] = State.SEIZURE
        return replace(self, states=states)

    def ongoing(self, seizure: Seizure) -> bool:
        return seizure.end_s >= self.end_s
