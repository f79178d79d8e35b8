"""The findings as the trend's rows show them, and how far they have been computed."""

from collections.abc import Hashable, Sequence

from neocfm.app.findings.findings import Findings
from neocfm.app.findings.findings_job import FindingsJob
from neocfm.app.findings.hidden_seizures import HiddenSeizures
from neocfm.app.findings.moment import Reading
from neocfm.app.review.baby import Baby
from neocfm.app.review.trend_jobs import TrendJobs
from neocfm.text import tr


class ShownFindings:
    """Gives the newest findings, in which a seizure on a hidden channel shows on the others."""

    def __init__(self, trends: TrendJobs, baby: Baby) -> None:
        self._trends = trends
        self._baby = baby
        self._follow_rows()

    @property
    def job(self) -> FindingsJob:
        return self._trends.findings_job

    @property
    def current(self) -> Findings:
        if self._trends.revision != self._revision:
            self._follow_rows()
        return self._hidden_seizures.of(self.job.findings)

    @property
    def version(self) -> Hashable:
        job = self.job
        return id(job), job.version, job.progress, job.error

    @property
    def complete(self) -> bool:
        """True once the whole history has been analysed, without a failure."""
        return self.job.progress == 1 and not self.job.error

    @property
    def unfinished_text(self) -> str:
        """Empty once the whole history has been analysed."""
        return tr("Part of the recording has not been analysed yet.") if self.job.progress < 1 else ""

    def reading_at(self, indices: Sequence[int], time_s: float) -> Reading | None:
        """The gravest among some channels. None where the states have not been computed."""
        findings = self.current
        step = findings.step_at(time_s)
        if step is None or not self.job.covers(step, step + 1):
            return None
        return Reading.gravest(findings, indices, step, self._baby.postmenstrual_weeks(time_s))

    def _follow_rows(self) -> None:
        shown_indices = sorted({index for row in self._trends.rows for index in row.indices})
        self._hidden_seizures = HiddenSeizures(shown_indices, len(self._trends.channels))
        self._revision = self._trends.revision
