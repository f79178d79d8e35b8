"""The lanes of the trend display, and the background jobs that fill them."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from neocfm.app.chart.journal import Journal
from neocfm.app.engine.method import Method
from neocfm.app.engine.series_job import SeriesJob
from neocfm.app.findings.channel_plan import standard_plan
from neocfm.app.findings.findings_job import FindingsJob
from neocfm.app.findings.measurements import MeasurementMethod
from neocfm.app.recordings.channels import Channel
from neocfm.app.recordings.montages import referential_montage
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.cleaning_choice import CleaningChoice
from neocfm.app.review.coarse_trend import CoarseTrend
from neocfm.app.review.extra_trends import NEED_SPECTRA
from neocfm.app.review.job_order import JobOrder
from neocfm.app.review.montage_choice import MontageChoice
from neocfm.app.review.preferences import Preferences, TrendView
from neocfm.app.review.trend_rows import Grouping, Row, group_rows
from neocfm.app.trends.amplitude import TrendMethod
from neocfm.app.trends.cleaning import CleanedTrendMethod
from neocfm.app.trends.rhythm import RhythmMethod
from neocfm.app.trends.spectra import SpectrumMethod
from neocfm.dsp.electrodes import Side
from neocfm.dsp.spectral.rhythms import Colouring
from neocfm.dsp.trend_settings import TrendSettings
from neocfm.text import tr


def job_version(job: SeriesJob) -> Hashable:
    """Changes with anything that the job has to show."""
    return job.series.version, job.progress, job.error


@dataclass(frozen=True)
class Lane:
    """One row of the trend display, in one algorithm. It has a `rhythm_job` if it is coloured by rhythm."""

    row: Row
    settings: TrendSettings
    job: SeriesJob
    rhythm_job: SeriesJob | None = None
    is_paused: Callable[[], bool] = lambda: False

    @cached_property
    def outline(self) -> CoarseTrend:
        return CoarseTrend(self.job.series, self.row)

    @property
    def is_judged_trend(self) -> bool:
        """False if the band on screen is not the one whose margins the card gives."""
        shown = self.settings
        judged = TrendView()
        return shown.algorithm in judged.algorithms and (shown.filter, shown.sample_ms) == (
            judged.filter,
            judged.sample_ms,
        )

    @property
    def waiting_text(self) -> str:
        """What stands in place of the parts that are still to come."""
        return tr("Not computed") if self.is_paused() or self.job.error else tr("Computing…")

    def waiting_spans_s(self, span_s: float) -> list[tuple[float, float]]:
        """The parts that are still to come, with those that touch joined."""
        spans_s = [] if self.job.started else [(0.0, span_s)]
        for first, end in self.job.missing:
            start_s = first * self.job.step_s
            if spans_s and spans_s[-1][1] == start_s:
                start_s, _ = spans_s.pop()
            spans_s.append((start_s, end * self.job.step_s))
        return spans_s


class TrendJobs:
    """Turns the trend's settings into rows, lanes and running jobs. `revision` counts the times it has."""

    channels: Sequence[Channel]
    rows: list[Row]
    spectra_job: SeriesJob | None
    findings_job: FindingsJob

    def __init__(
        self, recording: Recording, preferences: Preferences, montages: MontageChoice, journal: Journal, order: JobOrder
    ) -> None:
        self._recording = recording
        self._preferences = preferences
        self._montages = montages
        self._journal = journal
        self._order = order
        self._jobs: dict[str, SeriesJob] = {}
        self._reusable: dict[str, SeriesJob] = {}
        self.cleaning = CleaningChoice()
        self._recorded_lanes: list[Lane] = []
        self._cleaned_lanes: list[Lane] = []
        self.revision = 0
        self.follow_preferences()

    @property
    def lanes(self) -> list[Lane]:
        """Both kinds are kept ready once something has been taken out, so that the choice shows at once."""
        return self._cleaned_lanes if self._cleaned_lanes and self.cleaning.shows_cleaned else self._recorded_lanes

    @property
    def progress(self) -> float:
        """Of all the work in the background, from 0 to 1."""
        return self._order.progress

    def follow_preferences(self) -> None:
        """Keeps the results that are still wanted, and computes the others anew."""
        view = self._preferences.trend
        self._choose_rows(view)
        self._reusable = {recipe: job for recipe, job in self._jobs.items() if not job.error}
        self._jobs = {}
        # The worker fills them in this order.
        self._cleaned_lanes = self._make_lanes(view, CleanedTrendMethod) if self.cleaning.removed else []
        self._recorded_lanes = self._make_lanes(view, TrendMethod)
        self.spectra_job = self._make_spectra_job(view)
        self.findings_job = self._make_findings_job()
        self._reusable = {}
        self.revision += 1
        self._order.run_trends(list(self._jobs.values()))

    def side_lanes(self) -> list[Lane]:
        """One for the left and one for the right, in the first algorithm, however the view groups the channels."""
        sides = group_rows(self.channels, Grouping.HEMISPHERE)
        has_both_sides = {Side.LEFT, Side.RIGHT} <= {channel.side for channel in self.channels}
        return [replace(self.lanes[0], row=row) for row in (sides if has_both_sides else self.rows)]

    def follow_findings(self) -> None:
        """Until something is found that was taken out, the cleaned trend is the recorded one, and is not computed."""
        self.cleaning.follow(self.findings_job.findings)
        if self.cleaning.removed and not self._cleaned_lanes:
            self.follow_preferences()

    def focus(self, time_s: float) -> None:
        """Has the history filled in from this time outward."""
        for job in self._jobs.values():
            job.focus_s = time_s

    def _choose_rows(self, view: TrendView) -> None:
        per_electrode = view.grouping is Grouping.ELECTRODE
        montage = referential_montage(self._recording) if per_electrode else self._montages.trend
        hide_cross = self._montages.trend.bedside and not view.show_cross and not per_electrode
        self.channels = montage.channels
        self.rows = group_rows(self.channels, view.grouping, hide_cross)

    def _make_lanes(self, view: TrendView, method: type[TrendMethod]) -> list[Lane]:
        all_settings = view.trend_settings()
        jobs = {each: self._job_for(method(self._recording, self.channels, each)) for each in all_settings}
        rhythm_job = None
        if view.colouring is not Colouring.STATE:
            rhythm_job = self._job_for(RhythmMethod(self._recording, self.channels, view.colouring, all_settings[0]))
        return [
            Lane(row, settings, job, rhythm_job, lambda: self._order.paused)
            for row in self.rows
            for settings, job in jobs.items()
        ]

    def _make_spectra_job(self, view: TrendView) -> SeriesJob | None:
        if any(extra in NEED_SPECTRA for extra in view.extras):
            return self._job_for(SpectrumMethod(self._recording, self.channels))
        return None

    def _make_findings_job(self) -> FindingsJob:
        preferences = self._preferences
        plan = standard_plan(self._recording, self.channels)
        method = MeasurementMethod(self._recording, plan, preferences.limits, preferences.impedance)
        job = self._reusable.get(method.recipe)
        if not isinstance(job, FindingsJob) or (job.findings.plan, job.findings.limits) != (plan, preferences.limits):
            job = FindingsJob(method, self._journal)
        self._jobs[method.recipe] = job
        return job

    def _job_for(self, method: Method) -> SeriesJob:
        job = self._jobs.get(method.recipe) or self._reusable.get(method.recipe) or SeriesJob(method)
        self._jobs[method.recipe] = job
        return job
