"""Applies the rules to the measurements and to what users have entered, which gives the findings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import Mark, MarkKind, user_marks
from neocfm.app.findings.findings import STEPS_PER_HOUR, Findings, steps_of
from neocfm.app.findings.measurements import SEIZURE_LIKE_SCORE, Field, MeasurementMethod, by_field
from neocfm.app.findings.seizures import Seizure, apply_verdicts, detect, join_channels, judged_seizures
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.bursts import BurstTrends, burst_trends, find_bursts
from neocfm.dsp.states.classify import classify_background, not_improved_by_seizures
from neocfm.dsp.states.kinds import Artefact, State
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.steps import STEP_S, STEPS_PER_MINUTE

_MARKED_ARTEFACTS = {MarkKind.CARE: Artefact.CARE, MarkKind.ARTEFACT: Artefact.MARKED}
# New signal changes nothing that is older than this.
_SETTLED_AFTER_STEPS = 2 * STEPS_PER_MINUTE
# A fresh start must give the earlier results over this long, before it is trusted to go on from them.
_AGREEING_STEPS = 20 * STEPS_PER_MINUTE


@dataclass(frozen=True)
class _Stretch:
    """One channel, from step `first`, which begins a minute, to the end."""

    first: int
    artefact: Array
    background: Array
    bursts: BurstTrends
    detections: list[Seizure]


class Assessor:
    """Keeps each channel's results, so that a study of many days is not judged anew for every step that it grows."""

    def __init__(self, method: MeasurementMethod, journal: Journal) -> None:
        self._method, self._journal = method, journal
        self._marks: list[Mark] = []
        self._channels: list[_Stretch] = []
        # The findings before this step are the same as the time before.
        self.unchanged_steps = 0

    def assess(self, values: Array, only_grown: bool = False) -> Findings:
        """`only_grown` promises that the values of the last call are still there, unchanged."""
        measured = by_field(values)
        marks = [mark for mark in user_marks(self._journal) if mark.kind in _MARKED_ARTEFACTS]
        known_steps = len(self._channels[0].artefact) if self._channels and only_grown else 0
        changed_s = [mark.onset_s for mark in set(marks) ^ set(self._marks)]
        join = min([known_steps, *(int(time_s / STEP_S) for time_s in changed_s)]) - _SETTLED_AFTER_STEPS
        self._marks, self.unchanged_steps = marks, max(join - join % STEPS_PER_MINUTE, 0)
        self._channels = [self._grown(index, measured) for index in range(len(self._method.channels))]
        return self._joined(measured)

    def _grown(self, index: int, measured: Array) -> _Stretch:
        """The rules remember a little. So begin an hour back, or as far back as it takes to fall in with them."""
        join, reach = self.unchanged_steps, STEPS_PER_HOUR
        while reach < join:
            fresh = self._from(join - reach, index, measured)
            if _agree(self._channels[index], fresh, join):
                return _spliced(self._channels[index], fresh, join)
            reach *= 4
        return self._from(0, index, measured)

    def _from(self, first: int, index: int, measured: Array) -> _Stretch:
        method, own = self._method, measured[:, index, first:].astype(np.float32)
        recorded = np.isfinite(own[Field.ARTEFACT])
        artefact = np.where(recorded, own[Field.ARTEFACT], 0).astype(np.uint8)
        background, bursts = _background(own, artefact, recorded, method.scales[index], method.limits)
        for mark in self._marks:
            steps = steps_of(mark.onset_s - first * STEP_S, mark.end_s - first * STEP_S)
            artefact[steps] = np.maximum(artefact[steps], recorded[steps] * np.uint8(_MARKED_ARTEFACTS[mark.kind]))
        detections = detect(method.channels[index].name, own[Field.SCORE], own[Field.LEVEL_UV], artefact, first)
        return _Stretch(first, artefact, background, bursts, detections)

    def _joined(self, measured: Array) -> Findings:
        method, channels = self._method, self._channels
        artefact = np.array([channel.artefact for channel in channels], np.uint8)
        background = np.array([channel.background for channel in channels], np.uint8)
        detections = join_channels(each for channel in channels for each in channel.detections)
        seizures = tuple(apply_verdicts(detections, judged_seizures(self._journal)))
        states = background.copy()
        states[artefact > 0] = State.ARTEFACT
        _paint_seizures(states, [channel.name for channel in method.channels], seizures)
        bursts = tuple(channel.bursts for channel in channels)
        return Findings(method.channels, method.limits, measured, states, background, artefact, bursts, seizures)


def assess(method: MeasurementMethod, values: Array, journal: Journal) -> Findings:
    return Assessor(method, journal).assess(values)


def _background(
    own: Array, artefact: Array, recorded: Array, scale: float, limits: StateLimits
) -> tuple[Array, BurstTrends]:
    loud, quiet = (np.where(recorded, own[bits], 0) for bits in (Field.LOUD_BITS, Field.QUIET_BITS))
    # A burst still stands out above a heartbeat, but the time between bursts cannot be measured under one.
    level_uv = np.where(artefact <= Artefact.VENTILATOR, own[Field.LEVEL_UV], np.nan)
    clean = recorded & (artefact == Artefact.NONE)
    states = classify_background(own[Field.LOWER_UV : Field.UPPER_UV + 1], level_uv, limits, scale)
    bursts = burst_trends(find_bursts(loud, quiet, clean), clean)
    return not_improved_by_seizures(states, own[Field.SCORE] > SEIZURE_LIKE_SCORE), bursts


def _agree(whole: _Stretch, fresh: _Stretch, join: int) -> bool:
    since, parts = join - _AGREEING_STEPS, []
    for stretch in (whole, fresh):
        if any(each.start_s <= since * STEP_S and each.end_s > join * STEP_S for each in stretch.detections):
            return False
        steps = slice(since - stretch.first, join - stretch.first)
        minutes = slice(steps.start // STEPS_PER_MINUTE, steps.stop // STEPS_PER_MINUTE)
        parts.append(np.concatenate([stretch.background[steps], *(each[minutes] for each in stretch.bursts)]))
    return np.array_equal(parts[0], parts[1], equal_nan=True)


def _spliced(whole: _Stretch, fresh: _Stretch, join: int) -> _Stretch:
    def splice(before: Array, after: Array, steps_each: int = 1) -> Array:
        return np.concatenate([before[: join // steps_each], after[(join - fresh.first) // steps_each :]])

    bursts = BurstTrends(*(splice(*pair, STEPS_PER_MINUTE) for pair in zip(whole.bursts, fresh.bursts, strict=True)))
    detections = [each for each in whole.detections if each.end_s <= join * STEP_S]
    detections += [each for each in fresh.detections if each.end_s > join * STEP_S]
    return _Stretch(
        0, splice(whole.artefact, fresh.artefact), splice(whole.background, fresh.background), bursts, detections
    )


def _paint_seizures(states: Array, names: list[str], seizures: Sequence[Seizure]) -> None:
    for seizure in filter(lambda each: each.counts, seizures):
        # A clinician's seizure from another montage shows on every channel.
        spans = [span for span in seizure.spans if span.channel in names or not span.channel] or seizure.spans
        for span in spans:
            rows = names.index(span.channel) if span.channel in names else slice(None)
            states[rows, steps_of(span.start_s, span.end_s)] = State.SEIZURE.value
