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

# Shorter ones are coloured on the trend, but would swamp the list.
_LISTED_FROM_S = {State.ARTEFACT: 30, State.DISCONTINUOUS: 300, State.DEPRESSION: 120, State.BURST_SUPPRESSION: 120}
# In a short recording, this share of it is long enough.
_LISTED_FROM_SHARE = 0.25
_SURELY_LISTED_STEPS = max(_LISTED_FROM_S.values()) // STEP_S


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


def _runs(findings: Findings, listed_only: bool, first_step: int = 0) -> Iterator[_Run]:
    """The runs from a step on. One that was going on there is cut."""
    for index in findings.plan.standard:
        artefact = findings.artefact[index, first_step:]
        shown = _shown_background(findings.patterns[index, first_step:], artefact)
        for state, listed_from_s in _LISTED_FROM_S.items():
            if state is State.ARTEFACT:
                present = (artefact > 0) & (findings.states[index, first_step:] != State.SEIZURE.value)
            else:
                present = shown == state.value
            shortest_s = min(listed_from_s, findings.end_s * _LISTED_FROM_SHARE) if listed_only else 0
            for first, end in true_runs(present):
                if (end - first) * STEP_S >= shortest_s:
                    yield _Run(index, state, first_step + first, first_step + end)


def _event(findings: Findings, run: _Run) -> Event:
    index, state, first, end = run
    return Event(state, findings.channels[index].name, first * STEP_S, end * STEP_S, _detail(findings, *run))


def channel_events(findings: Findings) -> list[Event]:
    return [_event(findings, run) for run in _runs(findings, listed_only=False)]


def _shown_background(patterns: Array, artefact: Array) -> Array:
    """A brief artefact does not end a pattern, but one that lifts the margins, or has no EEG under it, does."""
    brief = (artefact > Artefact.VENTILATOR.value) & (artefact < Artefact.HIGH_IMPEDANCE.value)
    shown: Array = np.array(STATE_OF_PATTERN, np.uint8)[patterns] * (brief | (artefact == 0)).view(np.uint8)
    return shown


def _detail(findings: Findings, index: int, state: State, first: int, end: int) -> str:
    if state is State.ARTEFACT:
        return Artefact(int(np.bincount(findings.artefact[index, first:end]).argmax())).name.lower()
    if state is State.DEPRESSION:
        flat_share = np.mean(findings.patterns[index, first:end] == Pattern.FT.value)
        return "flat" if flat_share >= 0.5 else "low_voltage"
    dense = verdict_at(findings, [index], (first + 3 * (end - 1)) // 4).dense_bursts
    return {None: "", True: "BS+", False: "BS-"}[dense]


def all_events(findings: Findings) -> list[Event]:
    seizures = [
        Event(State.SEIZURE, span.channel, span.start_s, span.end_s, seizure.ruling)
        for seizure in findings.seizures
        for span in seizure.spans
        if seizure.counts
    ]
    return sorted(seizures + channel_events(findings), key=lambda event: event.start_s)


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


def event_marks(findings: Findings) -> list[Mark]:
    return [*map(seizure_mark, findings.seizures), *map(_state_mark, channel_events(findings))]


class EventMarks:
    """Makes the marks that are long enough to be listed, for findings that grow. Only what has changed is read."""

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
        for run in _runs(findings, listed_only=True, first_step=first_step):
            if run.end < unchanged_steps:
                continue
            if run.first == first_step:
                run = run._replace(first=starts.get((run.channel_index, run.state), first_step))
            self._runs[run] = _state_mark(_event(findings, run))
