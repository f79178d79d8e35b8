"""Findings as events with a beginning and an end."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.seizures import Ruling, Seizure, count_same
from neocfm.app.findings.verdict import verdict_at
from neocfm.app.findings.words import artefact_text, state_text
from neocfm.dsp.arrays import Array, true_runs
from neocfm.dsp.states.kinds import STATE_OF_PATTERN, Artefact, Pattern, State
from neocfm.dsp.steps import STEP_S
from neocfm.text import tr

_ABNORMAL = (State.DISCONTINUOUS, State.DEPRESSION, State.BURST_SUPPRESSION)
_STATE_OF_PATTERN = np.array(STATE_OF_PATTERN, np.uint8)
# Shorter artefacts are coloured on the trend, but would swamp a list.
_LISTED_FROM_S = 30
# In a short recording, this share of it is long enough.
_LISTED_FROM_SHARE = 0.25
_SURELY_LISTED_STEPS = _LISTED_FROM_S // STEP_S


@dataclass(frozen=True)
class Event:
    state: State
    channel: str
    start_s: float
    end_s: float
    detail: str = ""


class _Run(NamedTuple):
    """The steps for which a channel has one abnormal background, or artefact."""

    channel_index: int
    state: State
    first: int
    end: int


def _artefact_runs(findings: Findings, index: int, first_step: int = 0) -> Iterator[_Run]:
    """From a step on. One that was going on there is cut."""
    for first, end in true_runs(findings.states[index, first_step:] == State.ARTEFACT.value):
        yield _Run(index, State.ARTEFACT, first_step + first, first_step + end)


def _listed_runs(findings: Findings, first_step: int = 0) -> Iterator[_Run]:
    """The longer artefacts of the sides. The course tells the backgrounds."""
    shortest_s = min(_LISTED_FROM_S, findings.end_s * _LISTED_FROM_SHARE)
    for part in findings.plan.parts:
        for index in part.indices:
            runs = _artefact_runs(findings, index, first_step)
            yield from (run for run in runs if (run.end - run.first) * STEP_S >= shortest_s)


def _all_runs(findings: Findings) -> Iterator[_Run]:
    for index in findings.plan.standard:
        yield from _artefact_runs(findings, index)
        shown = _shown_background(findings.patterns[index], findings.artefact[index])
        for state in _ABNORMAL:
            yield from (_Run(index, state, first, end) for first, end in true_runs(shown == state.value))


def _event(findings: Findings, run: _Run) -> Event:
    index, state, first, end = run
    return Event(state, findings.channels[index].name, first * STEP_S, end * STEP_S, _detail(findings, *run))


def _channel_events(findings: Findings, start_s: float, end_s: float, brief: bool) -> list[Event]:
    steps = findings.steps_within(start_s, end_s)
    runs = _listed_runs(findings) if brief else _all_runs(findings)
    cut = (run._replace(first=max(run.first, steps.start), end=min(run.end, steps.stop)) for run in runs)
    return [_event(findings, run) for run in cut if run.first < run.end]


def _shown_background(patterns: Array, artefact: Array) -> Array:
    """A brief artefact does not end a pattern, but one that lifts the margins, or has no EEG under it, does."""
    brief = (artefact > Artefact.VENTILATOR.value) & (artefact < Artefact.HIGH_IMPEDANCE.value)
    shown: Array = _STATE_OF_PATTERN[patterns] * (brief | (artefact == 0)).view(np.uint8)
    return shown


def _detail(findings: Findings, index: int, state: State, first: int, end: int) -> str:
    if state is State.ARTEFACT:
        return Artefact(int(np.bincount(findings.artefact[index, first:end]).argmax())).name.lower()
    if state is State.DEPRESSION:
        flat_share = np.mean(findings.patterns[index, first:end] == Pattern.FT.value)
        return "flat" if flat_share >= 0.5 else "low_voltage"
    if state is not State.BURST_SUPPRESSION:
        return ""
    bursts = verdict_at(findings, [index], (first + 3 * (end - 1)) // 4).bursts
    if bursts is None:
        return ""
    return "BS+" if round(bursts.per_hour) >= findings.limits.dense_bursts_per_h else "BS-"


def events_in(findings: Findings, start_s: float, end_s: float, brief: bool = False) -> list[Event]:
    """Cut to a stretch, with a seizure once for each of its channels. `brief` keeps seizures and longer artefacts."""
    seizures = [
        Event(State.SEIZURE, span.channel, max(span.start_s, start_s), min(span.end_s, end_s), seizure.ruling)
        for seizure in findings.seizures
        for span in seizure.spans
        if seizure.counts and span.start_s < end_s and span.end_s > start_s
    ]
    return sorted(seizures + _channel_events(findings, start_s, end_s, brief), key=lambda event: event.start_s)


def seizure_text(seizure: Seizure) -> str:
    titles = {
        Ruling.SUSPECTED: tr("Suspected seizure"),
        Ruling.CONFIRMED: tr("Confirmed seizure"),
        Ruling.REJECTED: tr("Rejected as a seizure"),
    }
    doubt = tr(" (possible artefact: {cause})", cause=artefact_text(seizure.doubt)) if seizure.doubt else ""
    return titles[seizure.ruling] + doubt


def seizure_mark(seizure: Seizure) -> Mark:
    kind = MarkKind.SEIZURE if seizure.counts else MarkKind.REJECTED
    return Mark(
        seizure.start_s, kind, seizure_text(seizure), seizure.end_s - seizure.start_s, channels=seizure.channels
    )


def _state_mark(event: Event) -> Mark:
    is_artefact = event.state is State.ARTEFACT
    detail = artefact_text(Artefact[event.detail.upper()]) if is_artefact else event.detail.replace("_", " ")
    text = f"{state_text(event.state)}: {detail}" if detail else state_text(event.state)
    return Mark(event.start_s, MarkKind.STATE, text, event.end_s - event.start_s, channels=(event.channel,))


def event_marks(findings: Findings, start_s: float, end_s: float, brief: bool) -> list[Mark]:
    events = _channel_events(findings, start_s, end_s, brief)
    return [*map(seizure_mark, findings.seizures), *map(_state_mark, events)]


class EventMarks:
    """Makes the marks of seizures and longer artefacts, for findings that grow. Only what has changed is read."""

    def __init__(self) -> None:
        self._seizures: tuple[Seizure, ...] = ()
        self._seizure_marks: list[Mark] = []
        self._runs: dict[_Run, Mark] = {}

    def of(self, findings: Findings, unchanged_steps: int) -> list[Mark]:
        self._update_seizures(findings.seizures)
        self._update_runs(findings, unchanged_steps)
        return [*self._seizure_marks, *(self._runs[run] for run in sorted(self._runs))]

    def _update_seizures(self, seizures: tuple[Seizure, ...]) -> None:
        same = count_same(self._seizures, seizures)
        self._seizure_marks[same:] = map(seizure_mark, seizures[same:])
        self._seizures = seizures

    def _update_runs(self, findings: Findings, unchanged_steps: int) -> None:
        if unchanged_steps * _LISTED_FROM_SHARE < _SURELY_LISTED_STEPS:
            # What counts as long enough was still changing.
            unchanged_steps = 0
        # A run that lasts from before this step into the changes was long enough last time, so its start is known.
        first_step = max(unchanged_steps - _SURELY_LISTED_STEPS, 0)
        starts = {}
        for run in [each for each in self._runs if each.end >= unchanged_steps]:
            del self._runs[run]
            if run.first < first_step:
                starts[run.channel_index, run.state] = run.first
        for run in _listed_runs(findings, first_step):
            if run.end < unchanged_steps:
                continue
            if run.first == first_step:
                run = run._replace(first=starts.get((run.channel_index, run.state), first_step))
            self._runs[run] = _state_mark(_event(findings, run))
