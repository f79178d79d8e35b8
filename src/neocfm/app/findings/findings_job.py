"""Keeps the findings up to date, in the background, as a recording grows and people add to it."""

import time

from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import Mark
from neocfm.app.engine.series_job import SeriesJob
from neocfm.app.findings.assessor import Assessor
from neocfm.app.findings.events import EventMarks
from neocfm.app.findings.measurements import MeasurementMethod
from neocfm.app.recordings.recording import Timeline

# While the history is filled in, the findings take a while. They get at most a twentieth of a core.
_REST_FACTOR = 20
_NO_END = 2**62


class FindingsJob(SeriesJob):
    """Keeps `findings` up to date with the measurements and with what users have entered."""

    def __init__(self, method: MeasurementMethod, journal: Journal) -> None:
        super().__init__(method)
        self.state_method = method
        self._assessor = Assessor(method, journal)
        self._event_marks = EventMarks()
        self.findings = self._assessor.assess(self.series.values)
        self.marks: list[Mark] = []
        self.version = 0
        self._assessed_version: int | None = None
        self._assessed_rewrites = 0
        self._rest_until_s = 0.0
        self._last_cost_s = 0.0
        self._complete = False
        self._unassessed = [(0, _NO_END)]

    def covers(self, first_step: int, end_step: int) -> bool:
        """True if `findings` has these steps, and they are not just waiting their turn."""
        return not any(first < end_step and first_step < end for first, end in self._unassessed)

    @property
    def progress(self) -> float:
        return 1.0 if self._complete else min(super().progress, 0.99)

    def follow(self, timeline: Timeline) -> bool:
        busy = super().follow(timeline)
        complete = not busy and not self.missing
        just_completed = complete and not self._complete
        rested = time.monotonic() >= self._rest_until_s
        if (rested or just_completed) and self._is_stale():
            self._assess(busy)
        self._complete |= complete
        return busy

    def _is_stale(self) -> bool:
        return self.series.version != self._assessed_version or self._assessor.has_new_entries()

    def _assess(self, busy: bool) -> None:
        started_s = time.thread_time()
        findings = self._assessor.assess(self.series.values, only_grown=self.series.rewrites == self._assessed_rewrites)
        self.marks = self._event_marks.of(findings, self._assessor.unchanged_steps)
        self.findings = findings
        self._assessed_version = self.series.version
        self._assessed_rewrites = self.series.rewrites
        still_coming = [(findings.length, _NO_END)] if busy else []
        self._unassessed = self.missing + still_coming
        self.version += 1
        # One costly round, as after a note on the first day, must not hold up the rounds that follow it.
        cost_s = time.thread_time() - started_s
        self._rest_until_s = time.monotonic() + _REST_FACTOR * min(cost_s, self._last_cost_s)
        self._last_cost_s = cost_s
