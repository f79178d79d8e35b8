"""One stretch of a recording with all that was found and marked in it, for the handover and the report."""

import math
from collections.abc import Sequence
from functools import cached_property

from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.findings.course_words import CourseWords
from neocfm.app.recordings.study.baby_question import UNCONFIRMED_TEXT
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.app.review.time_base import TimeBase
from neocfm.text import tr

_DAY_S = 86_400


class Period:
    """A stretch, cut to what was recorded. It does not change as the recording grows."""

    def __init__(
        self, time_base: TimeBase, findings: ShownFindings, marks: Sequence[Mark], span_s: tuple[float, float]
    ) -> None:
        start_s, end_s = span_s
        self.clock = time_base.clock
        self.timeline = time_base.timeline
        self.start_s = max(start_s, 0)
        self.end_s = min(end_s, self.timeline.span_s)
        self.all_marks = marks
        # Asked first, so that findings which are completed meanwhile cannot make older ones look complete.
        self.unfinished_text = _unfinished_text(findings)
        parts = findings.current.plan.parts
        self.end_is_analysed = all(findings.verdict_at(part.indices, self.end_s) for part in parts)
        self.summary = findings.summary(self.start_s, self.end_s)

    @property
    def is_whole(self) -> bool:
        return self.start_s == 0 and self.end_s == self.timeline.span_s

    @cached_property
    def words(self) -> CourseWords:
        return CourseWords(self.summary.course, self.summary.age)

    def holds(self, time_s: float) -> bool:
        """A time before the first sample, or after the last, goes with a period that touches that end."""
        from_s = self.start_s if self.start_s > 0 else -math.inf
        to_s = self.end_s if self.end_s < self.timeline.span_s else math.inf
        return from_s <= time_s < to_s

    def marks_of(self, *kinds: MarkKind) -> list[Mark]:
        """Those that begin in the period."""
        return [mark for mark in self.all_marks if mark.kind in kinds and self.holds(mark.onset_s)]

    @cached_property
    def file_notes(self) -> list[Mark]:
        """The whole recording's annotations, without the one that neocfm adds itself."""
        return [mark for mark in self.all_marks if mark.kind is MarkKind.ANNOTATION and not doubts_the_baby(mark)]

    def time_text(self, time_s: float) -> str:
        """With its day, if the clock time alone could be taken for a later one."""
        if time_s < 0 and self.clock.start is None:
            return tr("before the recording")
        if time_s < self.start_s and self.end_s - time_s >= _DAY_S and self.clock.start:
            return f"{self.clock.date_text(time_s)} {self.clock.time_text(time_s, seconds=False)}"
        return self.words.time(time_s)

    def times_text(self, times_s: Sequence[float], most: int) -> str:
        """Of many, the first and the latest."""
        if len(times_s) <= most + 1:
            return ", ".join(map(self.time_text, times_s))
        latest = map(self.time_text, times_s[1 - most :])
        return ", ".join([self.time_text(times_s[0]), tr("{count} more", count=len(times_s) - most), *latest])


def doubts_the_baby(mark: Mark) -> bool:
    return mark.kind is MarkKind.ANNOTATION and mark.text == UNCONFIRMED_TEXT


def _unfinished_text(findings: ShownFindings) -> str:
    failure = tr("The analysis has failed. {cause}", cause=findings.job.error) if findings.job.error else ""
    return " ".join(filter(None, (findings.unfinished_text, failure)))
