"""All the marks of a recording in one list, with their descriptions and a search through them."""

from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import Mark, MarkIndex, MarkKind, annotation_marks, gap_marks, in_order, user_marks
from neocfm.app.engine.annotation_job import AnnotationJob
from neocfm.app.recordings.clock_time import Clock, duration_text
from neocfm.app.review.baby_preferences import BabyPreferences
from neocfm.app.review.course_marks import course_marks
from neocfm.app.review.kept_summary import KeptSummary
from neocfm.app.review.settings_log import LimitsChange
from neocfm.app.review.settings_marks import settings_marks
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.app.review.time_base import TimeBase
from neocfm.text import tr

# The trend itself shows these, as hatching and colour.
_NOT_DRAWN = (MarkKind.GAP, MarkKind.STATE)


class ShownMarks:
    """Merges annotations, gaps, found events and people's marks. `version` counts the changes."""

    def __init__(
        self,
        journal: Journal,
        annotations: AnnotationJob,
        time_base: TimeBase,
        findings: ShownFindings,
        preferences: BabyPreferences,
    ) -> None:
        self._journal = journal
        self._annotations = annotations
        self._time_base = time_base
        self._findings = findings
        self._preferences = preferences
        self._transients: list[Mark] = []
        self._cooling: list[Mark] = []
        self._merged_from: object = None
        self.whole_summary = KeptSummary(findings)
        self.all: list[Mark] = []
        self.drawn = MarkIndex([])
        self.version = 0

    def show_transients(self, marks: list[Mark]) -> None:
        """Spikes and the like, which last only until the next analysis and are never saved."""
        self._transients = marks

    def keep_up(self) -> None:
        annotations = self._annotations.found
        gaps = self._time_base.timeline.gaps
        found = self._findings.job.marks + self._transients
        self.whole_summary.keep_up()
        course = (self._findings.complete, self.whole_summary.version)
        sources = (self._journal.entries, annotations, gaps, found, course)
        if sources == self._merged_from:
            return
        self._merged_from = sources
        self.version += 1
        self.all = in_order(annotation_marks(annotations), gap_marks(gaps), found, user_marks(self._journal))
        self.drawn = MarkIndex(mark for mark in self.all if mark.kind not in _NOT_DRAWN)
        self._cooling = [mark for mark in self.all if mark.kind in (MarkKind.COOLING, MarkKind.REWARMING)]

    def listed(self) -> list[Mark]:
        """`all`, with changes of settings and the course's events, which are costly and so wait until asked for."""
        summary = self.whole_summary.summary()
        changes = settings_marks(self._preferences.log.changes, self._time_base.clock)
        return in_order(self.all, course_marks(summary) if summary else [], changes)

    def limit_changes(self) -> list[Mark]:
        """For the handover and the report, since the alarms of the time went by the limits of the time."""
        changes = (change for change in self._preferences.log.changes if isinstance(change, LimitsChange))
        return settings_marks(changes, self._time_base.clock)

    def search(self, query: str) -> list[tuple[Mark, str]]:
        """The marks whose description has every word of the query, each with that description."""
        words = query.casefold().split()
        clock = self._time_base.clock
        described = ((mark, _description(mark, clock)) for mark in self.listed())
        return [(mark, text) for mark, text in described if all(word in text.casefold() for word in words)]

    def cooling_text(self, time_s: float) -> str:
        """How long it is since cooling, or rewarming, was first marked."""
        cooling = self._time_since_first(MarkKind.COOLING, time_s)
        rewarming = self._time_since_first(MarkKind.REWARMING, time_s)
        parts = []
        if cooling and rewarming:
            parts.append(tr("cooling began {time} ago", time=cooling))
        elif cooling:
            parts.append(tr("cooling for {time}", time=cooling))
        if rewarming:
            parts.append(tr("rewarming for {time}", time=rewarming))
        return ", ".join(parts)

    def _time_since_first(self, kind: MarkKind, time_s: float) -> str:
        for mark in self._cooling:
            if mark.kind is kind and mark.onset_s <= time_s:
                return duration_text(time_s - mark.onset_s)
        return ""


def _description(mark: Mark, clock: Clock) -> str:
    when = clock.full_text(mark.onset_s)
    if mark.duration_s >= 1:
        when += f"  ({duration_text(mark.duration_s)})"
    what = " ".join([*mark.label.split(), *mark.channels])
    return f"{when}\n{what}"
