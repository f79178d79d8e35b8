"""Findings as events with a beginning and an end."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.moment import Reading
from neocfm.app.findings.seizures import Seizure, Verdict
from neocfm.app.findings.words import artefact_text, state_text
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import Artefact, State
from neocfm.dsp.steps import STEP_S, run_edges
from neocfm.text import tr

# Shorter ones are coloured on the trend, but would swamp the list.
_LISTED_FROM_S = {State.ARTEFACT: 30, State.DISCONTINUOUS: 300, State.DEPRESSION: 120, State.BURST_SUPPRESSION: 120}


@dataclass(frozen=True)
class Event:
    state: State
    channel: str
    start_s: float
    end_s: float
    detail: str = ""


_Run = tuple[int, State, int, int]


def _runs(findings: Findings, listed_only: bool) -> Iterator[_Run]:
    """The channel, state, first step and end of each run of one abnormal background, or of artefact."""
    for index, (artefact, states) in enumerate(zip(findings.artefact, findings.states, strict=True)):
        shown = _shown_background(findings, index)
        for state, shortest_s in _LISTED_FROM_S.items():
            is_artefact = state is State.ARTEFACT
            present = (artefact > 0) & (states != State.SEIZURE.value) if is_artefact else shown == state.value
            starts, ends = run_edges(present)
            keep = present[starts] & ((ends - starts) * STEP_S >= listed_only * min(shortest_s, findings.end_s / 4))
            for first, end in zip(starts[keep].tolist(), ends[keep].tolist(), strict=True):
                yield index, state, first, end


def _event(findings: Findings, run: _Run) -> Event:
    index, state, first, end = run
    return Event(state, findings.channels[index].name, first * STEP_S, end * STEP_S, _detail(findings, *run))


def channel_events(findings: Findings) -> list[Event]:
    return [_event(findings, run) for run in _runs(findings, listed_only=False)]


def _shown_background(findings: Findings, index: int) -> Array:
    """A brief artefact does not end a pattern, but one that lifts the margins, or has no EEG under it, does."""
    artefact = findings.artefact[index]
    brief = (artefact > Artefact.VENTILATOR.value) & (artefact < Artefact.HIGH_IMPEDANCE.value)
    shown: Array = findings.background[index] * (brief | (artefact == 0)).view(np.uint8)
    return shown


def _detail(findings: Findings, index: int, state: State, first: int, end: int) -> str:
    if state is State.ARTEFACT:
        return Artefact(int(np.bincount(findings.artefact[index, first:end]).argmax())).name.lower()
    return Reading(findings, index, (first + 3 * (end - 1)) // 4).pattern


def all_events(findings: Findings) -> list[Event]:
    seizures = [
        Event(State.SEIZURE, span.channel, span.start_s, span.end_s, seizure.verdict)
        for seizure in findings.seizures
        for span in seizure.spans
        if seizure.counts
    ]
    return sorted(seizures + channel_events(findings), key=lambda event: event.start_s)


def seizure_text(seizure: Seizure) -> str:
    titles = {
        Verdict.SUSPECTED: tr("Suspected seizure"),
        Verdict.CONFIRMED: tr("Confirmed seizure"),
        Verdict.REJECTED: tr("Rejected as a seizure"),
    }
    doubt = tr(" (possible artefact: {cause})", cause=artefact_text(seizure.doubt)) if seizure.doubt else ""
    return titles[seizure.verdict] + doubt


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
    """The marks that are long enough to be listed, for findings that grow. Those that are over are made only once."""

    def __init__(self) -> None:
        self._seizures: dict[Seizure, Mark] = {}
        self._runs: dict[_Run, Mark] = {}

    def of(self, findings: Findings, unchanged_steps: int) -> list[Mark]:
        self._seizures = {each: self._seizures.get(each) or seizure_mark(each) for each in findings.seizures}
        over = {run: mark for run, mark in self._runs.items() if run[-1] <= unchanged_steps}
        self._runs = {run: over.get(run) or _state_mark(_event(findings, run)) for run in _runs(findings, True)}
        return [*self._seizures.values(), *self._runs.values()]
