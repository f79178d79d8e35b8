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
from neocfm.dsp.steps import STEP_S, STEPS_PER_MINUTE, trailing_sum

STEPS_PER_HOUR = 3600 // STEP_S


def steps_of(start_s: float, end_s: float) -> slice:
    return slice(max(int(start_s / STEP_S), 0), max(math.ceil(end_s / STEP_S), 0))


def _as_minutes(steps: float) -> float:
    """Rounded as in the array of burdens, so that both fall on the same side of a limit."""
    return float(np.float32(steps) * (STEP_S / 60))


@dataclass(frozen=True)
class Findings:
    """Holds what the rules made of a recording, in arrays of the shape (channels, steps).

    `background` is the pattern that lies under artefacts and seizures.
    """

    channels: tuple[Channel, ...]
    limits: StateLimits
    measured: Array
    states: Array
    background: Array
    artefact: Array
    bursts: tuple[BurstTrends, ...]
    seizures: tuple[Seizure, ...]
    # The step at which the arrays begin. Only the alarms' findings begin after 0, and they read from the end.
    first_step: int = 0
    # The assessor's count of its rounds, and the first step that each of the last few has changed.
    round: int = 0
    changed_from: tuple[int, ...] = ()

    @property
    def length(self) -> int:
        return self.first_step + int(self.states.shape[1])

    @property
    def end_s(self) -> float:
        return self.length * STEP_S

    def unchanged_since(self, earlier_round: int) -> int:
        """A step before which all is as it was in an earlier round of the same assessor."""
        count = self.round - earlier_round
        if count == 0:
            return self.length
        return min(self.changed_from[-count:]) if count <= len(self.changed_from) else 0

    def starting_at(self, step: int) -> "Findings":
        """The findings from a whole minute on, with times that count from there."""
        minute = step // STEPS_PER_MINUTE
        start_s = step * STEP_S
        return Findings(
            channels=self.channels,
            limits=self.limits,
            measured=self.measured[:, :, step:],
            states=self.states[:, step:],
            background=self.background[:, step:],
            artefact=self.artefact[:, step:],
            bursts=tuple(BurstTrends(*(values[minute:] for values in trends)) for trends in self.bursts),
            seizures=tuple(each.moved(-start_s) for each in self.seizures if each.end_s > start_s),
        )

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
        like = np.zeros(len(steps), bool)
        inside = (steps >= 0) & (steps < self.length)
        for index in indices:
            like[inside] |= self.states[index, steps[inside]] == State.SEIZURE.value
            like[inside] |= self.measured[Field.SCORE, index, steps[inside]] > SEIZURE_LIKE_SCORE
        return like

    @cached_property
    def seizing(self) -> Array:
        """For each step of the whole recording, whether any channel has a seizure."""
        return self._seizing_from(0)

    @cached_property
    def burden_min_per_h(self) -> Array:
        """The minutes of seizure, on any channel, in the hour up to each step of the whole recording."""
        return trailing_sum(self.seizing, STEPS_PER_HOUR).astype(np.float32) * (STEP_S / 60)

    @cached_property
    def latest_burden_min_per_h(self) -> float:
        """The last of `burden_min_per_h`, without the cost of the others."""
        steps = int(self._seizing_from(max(self.length - STEPS_PER_HOUR, 0)).sum())
        return _as_minutes(steps)

    @cached_property
    def worst_burden_min_per_h(self) -> float:
        """The highest of `burden_min_per_h`, without the cost of the others."""
        # The steps at which seizing starts and stops, and how many steps of it lie before each.
        edges = [0]
        totals = [0]
        for steps in (steps_of(each.start_s, each.end_s) for each in self.seizures if each.counts):
            first = max(steps.start, edges[-1])
            end = min(steps.stop, self.length)
            if first < end:
                edges += [first, end]
                totals += [totals[-1], totals[-1] + end - first]
        # The worst hour ends where a seizure does.
        hour_before = np.interp(np.array(edges) - STEPS_PER_HOUR, edges, totals)
        return _as_minutes((np.array(totals) - hour_before).max())

    def _seizing_from(self, first_step: int) -> Array:
        seizing = np.zeros(self.length - first_step, bool)
        first_s = first_step * STEP_S
        for seizure in self.seizures:
            if seizure.end_s > first_s and seizure.counts:
                seizing[steps_of(seizure.start_s - first_s, seizure.end_s - first_s)] = True
        return seizing

    @cached_property
    def seizure_count(self) -> int:
        return sum(seizure.counts for seizure in self.seizures)

    def judged_s(self, steps: slice = slice(None)) -> float:
        """For how long the detector had EEG to look at, on any channel."""
        scored = np.isfinite(self.measured[Field.SCORE, :, steps]) & (self.artefact[:, steps] < NO_EEG)
        return float(np.count_nonzero(scored.any(axis=0)) * STEP_S)

    @cached_property
    def any_judged(self) -> bool:
        hours = (slice(first, first + STEPS_PER_HOUR) for first in range(0, self.length, STEPS_PER_HOUR))
        return any(map(self.judged_s, hours))

    def with_hidden_channels(self, shown: Sequence[int]) -> "Findings":
        """A seizure that only hidden channels have is shown on all the others, so that it cannot go unseen."""
        if len(shown) == len(self.channels) or not self.seizures:
            return self
        seizing = self.states == State.SEIZURE.value
        unseen = seizing.any(axis=0) & ~seizing[list(shown)].any(axis=0)
        states = self.states.copy()
        states[:, unseen] = State.SEIZURE
        return replace(self, states=states)

    def ongoing(self, seizure: Seizure) -> bool:
        return seizure.end_s >= self.end_s
