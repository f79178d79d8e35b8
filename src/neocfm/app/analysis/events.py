"""Findings as events with a beginning and an end."""

from dataclasses import dataclass

import numpy as np

from neocfm.app.analysis.findings import Findings
from neocfm.app.analysis.reading import Reading, artefact_text, state_text
from neocfm.app.analysis.seizures import Seizure, Verdict
from neocfm.app.marks import Mark, MarkKind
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


def channel_events(findings: Findings, listed_only: bool = False) -> list[Event]:
    """Each channel's runs of one abnormal background, or of artefact."""
    events = []
    for index, channel in enumerate(findings.channels):
        for state, shortest_s in _LISTED_FROM_S.items():
            present = (
                (findings.artefact[index] > 0) & (findings.states[index] != State.SEIZURE)
                if state is State.ARTEFACT
                else _shown_background(findings, index) == state
            )
            starts, ends = run_edges(present)
            keep = present[starts] & (
                (ends - starts) * STEP_S >= (min(shortest_s, findings.end_s / 4) if listed_only else 0)
            )
            for first, end in zip(starts[keep].tolist(), ends[keep].tolist(), strict=True):
                events.append(
                    Event(
                        state, channel.name, first * STEP_S, end * STEP_S, _detail(findings, index, state, first, end)
                    )
                )
    return events


def _shown_background(findings: Findings, index: int) -> Array:
    """A brief artefact does not end a pattern, but one that lifts the margins, or has no EEG under it, does."""
    artefact = findings.artefact[index]
    hidden = ((artefact > 0) & (artefact <= Artefact.VENTILATOR)) | (artefact >= Artefact.HIGH_IMPEDANCE)
    return np.where(hidden, np.uint8(State.UNKNOWN), findings.background[index])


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


def event_marks(findings: Findings, listed_only: bool = True) -> list[Mark]:
    marks = list(map(seizure_mark, findings.seizures))
    for event in channel_events(findings, listed_only):
        detail = (
            artefact_text(Artefact[event.detail.upper()])
            if event.state is State.ARTEFACT
            else event.detail.replace("_", " ")
        )
        text = f"{state_text(event.state)}: {detail}" if detail else state_text(event.state)
        marks.append(Mark(event.start_s, MarkKind.STATE, text, event.end_s - event.start_s, channels=(event.channel,)))
    return marks
