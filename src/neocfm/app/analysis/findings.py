"""The state of each channel over time, and what follows from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from neocfm.app.analysis.channels import Channel
from neocfm.app.analysis.seizures import Seizure, apply_verdicts, detect, join_channels, judged_seizures
from neocfm.app.analysis.states import Field, StateMethod, by_field
from neocfm.app.journal import Journal
from neocfm.app.marks import MarkKind, user_marks
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.bursts import BurstTrends, burst_trends, find_bursts
from neocfm.dsp.states.classify import classify_background, not_improved_by_seizures
from neocfm.dsp.states.kinds import NO_EEG, Artefact, State
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.steps import STEP_S, trailing_sum

STEPS_PER_HOUR = 3600 // STEP_S
_SEIZURE_LIKE = 0.5
_MARKED_ARTEFACTS = {MarkKind.CARE: Artefact.CARE, MarkKind.ARTEFACT: Artefact.MARKED}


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
        states: Array = self.states[list(indices), steps].max(axis=0)
        return states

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

    def with_hidden_channels(self, shown: Sequence[int]) -> "Findings":
        """A seizure that only hidden channels have is shown on all the others, so that it cannot go unseen."""
        if len(shown) == len(self.channels) or not self.seizures:
            return self
        seizing = self.states == State.SEIZURE
        unseen = seizing.any(axis=0) & ~seizing[list(shown)].any(axis=0)
        return replace(self, states=np.where(unseen, np.uint8(State.SEIZURE), self.states))

    def ongoing(self, seizure: Seizure) -> bool:
        return seizure.end_s >= self.end_s


def assess(method: StateMethod, values: Array, journal: Journal) -> Findings:
    """Cheap next to the measurements, so it is simply done again when a user adds a mark or a verdict."""
    measured = by_field(values)
    artefact = np.zeros(measured.shape[1:], np.uint8)
    background, bursts, detections = artefact.copy(), [], []
    marks = [mark for mark in user_marks(journal) if mark.kind in _MARKED_ARTEFACTS]
    for index, channel in enumerate(method.channels):
        own = measured[:, index].astype(np.float32)
        recorded = np.isfinite(own[Field.ARTEFACT])
        artefact[index, recorded] = own[Field.ARTEFACT, recorded]
        background[index], trends = _background(own, artefact[index], recorded, method.scales[index], method.limits)
        bursts.append(trends)
        for mark in marks:
            steps = steps_of(mark.onset_s, mark.end_s)
            artefact[index, steps] = np.maximum(
                artefact[index, steps], recorded[steps] * np.uint8(_MARKED_ARTEFACTS[mark.kind])
            )
        detections += detect(channel.name, own[Field.SCORE], own[Field.LEVEL_UV], artefact[index])
    seizures = apply_verdicts(join_channels(detections), judged_seizures(journal))
    states = np.where(artefact > 0, np.uint8(State.ARTEFACT), background)
    _paint_seizures(states, [channel.name for channel in method.channels], seizures)
    return Findings(method.channels, method.limits, measured, states, background, artefact, (*bursts,), (*seizures,))


def _background(
    own: Array, artefact: Array, recorded: Array, scale: float, limits: StateLimits
) -> tuple[Array, BurstTrends]:
    loud, quiet = (np.where(recorded, own[bits], 0) for bits in (Field.LOUD_BITS, Field.QUIET_BITS))
    # A burst still stands out above a heartbeat, but the time between bursts cannot be measured under one.
    level_uv = np.where(artefact <= Artefact.VENTILATOR, own[Field.LEVEL_UV], np.nan)
    clean = recorded & (artefact == Artefact.NONE)
    states = classify_background(own[Field.LOWER_UV : Field.UPPER_UV + 1], level_uv, limits, scale)
    return not_improved_by_seizures(states, own[Field.SCORE] > _SEIZURE_LIKE), burst_trends(
        find_bursts(loud, quiet, clean), clean
    )


def _paint_seizures(states: Array, names: list[str], seizures: Sequence[Seizure]) -> None:
    for seizure in filter(lambda each: each.counts, seizures):
        # A clinician's seizure from another montage shows on every channel.
        spans = [span for span in seizure.spans if span.channel in names or not span.channel] or seizure.spans
        for span in spans:
            rows = names.index(span.channel) if span.channel in names else slice(None)
            states[rows, steps_of(span.start_s, span.end_s)] = State.SEIZURE
