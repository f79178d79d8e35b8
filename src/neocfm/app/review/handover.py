"""The last hours in brief, for the next shift and for the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from neocfm.app.alarms.history import alarm_history
from neocfm.app.alarms.manager import Change
from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.findings.course_words import CourseWords
from neocfm.app.recordings.clock_time import Clock, duration_text
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.app.review.time_base import TimeBase
from neocfm.app.review.trend_rows import Grouping, Row, group_rows
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import State
from neocfm.dsp.steps import STEP_S
from neocfm.text import tr

_BACKGROUNDS = slice(State.NORMAL, State.SEIZURE)


@dataclass(frozen=True)
class Hour:
    """One column of the handover's table. `shares` has a row for each side, and a column for each State."""

    start_s: float
    end_s: float
    shares: Array
    seizures: int
    seizure_min: float
    drugs: int

    @property
    def usable_percent(self) -> float:
        return float(100 * self.shares[:, State.NORMAL :].sum(axis=1).mean())

    def background(self, side: int) -> State:
        """The commonest, if at least a quarter of the hour shows one."""
        shares = self.shares[side, _BACKGROUNDS]
        return State(State.NORMAL + int(shares.argmax())) if shares.sum() >= 0.25 else State.UNKNOWN


@dataclass(frozen=True)
class HandoverPage:
    """The handover as it is shown: a table of hours, over a summary in words."""

    title: str
    hours: Sequence[Hour]
    sides: Sequence[Row]
    clock: Clock
    summary: str


class Handover:
    """Sums up a stretch of a recording, as a whole and by the hour."""

    def __init__(
        self,
        time_base: TimeBase,
        findings: ShownFindings,
        marks: Sequence[Mark],
        journal: Journal,
        span_s: tuple[float, float],
    ) -> None:
        self._shown = findings
        self._findings = findings.current
        self._journal = journal
        self.clock = time_base.clock
        start_s, end_s = span_s
        recorded_s = time_base.span_s
        self.start_s = max(start_s, 0)
        self.end_s = min(end_s, recorded_s)
        self.sides: Sequence[Row] = group_rows(self._findings.channels, Grouping.HEMISPHERE)[:4]
        # Marks from before the first sample, or made while no signal arrived, go with a stretch that touches that end.
        from_s = self.start_s if self.start_s > 0 else -math.inf
        to_s = self.end_s if self.end_s < recorded_s else math.inf
        self.marks = [mark for mark in marks if from_s <= mark.onset_s <= to_s]
        first_tick_s = self.start_s + -self.clock.second_of_day(self.start_s) % 3600
        edges_s = sorted({self.start_s, *np.arange(first_tick_s, self.end_s, 3600).tolist(), self.end_s})
        self.hours = [self._hour(start_s, end_s) for start_s, end_s in pairwise(edges_s)]

    def marks_of(self, *kinds: MarkKind) -> list[Mark]:
        return [mark for mark in self.marks if mark.kind in kinds]

    def page(self, baby_label: str) -> HandoverPage:
        period = tr(
            "the {duration} up to {time}",
            duration=duration_text(self.end_s - self.start_s),
            time=self.clock.full_text(self.end_s),
        )
        paragraphs = [self._shown.unfinished_text, *(f"{title}:  {text}" for title, text in self.summary())]
        summary = "\n\n".join(filter(None, paragraphs))
        return HandoverPage(f"{baby_label}: {period}", self.hours, self.sides, self.clock, summary)

    def summary(self) -> list[tuple[str, str]]:
        whole = self._hour(self.start_s, self.end_s)
        summary = self._shown.summary(self.start_s, self.end_s)
        words = CourseWords(summary.course, summary.age)
        treatments = self.marks_of(MarkKind.DRUG, MarkKind.COOLING, MarkKind.REWARMING)
        alarms = [
            each
            for each in alarm_history(self._journal)
            if each.change is Change.RAISED and self.start_s <= each.time_s <= self.end_s + 1
        ]
        return [
            (tr("At the end"), ". ".join(words.at_end())),
            (tr("Course"), words.story()),
            (tr("Seizures"), summary.seizures.text),
            (
                tr("Drugs, cooling"),
                "; ".join(f"{self.clock.time_text(mark.onset_s, False)} {mark.label}" for mark in treatments)
                or tr("none marked"),
            ),
            (
                tr("Signal"),
                tr(
                    "{percent:.0f} % usable; gaps: {gaps}; alarms: {alarms}",
                    percent=whole.usable_percent,
                    gaps=len(self.marks_of(MarkKind.GAP)),
                    alarms=len(alarms),
                ),
            ),
        ]

    def _hour(self, start_s: float, end_s: float) -> Hour:
        steps = slice(round(start_s / STEP_S), round(end_s / STEP_S))
        counts = np.array(
            [np.bincount(self._findings.states_of(side.indices, steps), minlength=len(State)) for side in self.sides]
        )
        seizures = sum(each.counts and start_s <= each.start_s < end_s for each in self._findings.seizures)
        drugs = sum(
            start_s <= mark.onset_s < end_s or mark.onset_s >= end_s == self.end_s
            for mark in self.marks_of(MarkKind.DRUG)
        )
        minutes = float(self._findings.seizing[steps].sum()) * STEP_S / 60
        return Hour(start_s, end_s, counts / max(steps.stop - steps.start, 1), seizures, minutes, drugs)
