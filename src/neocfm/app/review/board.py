"""Everything derived from one recording for one window, without Qt."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import Mark, MarkIndex, MarkKind, annotation_marks, gap_marks, in_order, user_marks
from neocfm.app.chart.patient import Patient, patient_of
from neocfm.app.chart.video import VideoLibrary
from neocfm.app.engine.annotation_job import AnnotationJob
from neocfm.app.engine.method import Method
from neocfm.app.engine.series_job import SeriesJob
from neocfm.app.engine.worker import Worker
from neocfm.app.findings.findings import Findings, steps_of
from neocfm.app.findings.findings_job import FindingsJob
from neocfm.app.findings.measurements import MeasurementMethod
from neocfm.app.findings.moment import Reading
from neocfm.app.recordings.channels import caveats_of
from neocfm.app.recordings.clock_time import Clock, duration_text
from neocfm.app.recordings.montages import Montage, available_montages, referential_montage
from neocfm.app.recordings.recording import Recording, Timeline
from neocfm.app.review.coarse_trend import CoarseTrend
from neocfm.app.review.extra_trends import NEED_SPECTRA, Curves, Extra, edge_curves, finding_curves
from neocfm.app.review.preferences import Preferences
from neocfm.app.review.stretch_spectrum import SpectrumJob
from neocfm.app.review.trend_rows import Grouping, Row, group_rows
from neocfm.app.trends.amplitude import TrendMethod
from neocfm.app.trends.impedance import ImpedanceJob
from neocfm.app.trends.rhythm import RhythmMethod
from neocfm.app.trends.spectra import SpectrumMethod
from neocfm.dsp.spectral.rhythms import Colouring
from neocfm.dsp.trend_settings import TrendSettings
from neocfm.errors import CfmError
from neocfm.text import tr

# The trend itself shows these, as hatching and colour.
_NOT_DRAWN = (MarkKind.GAP, MarkKind.STATE)


@dataclass(frozen=True)
class Lane:
    """One row of the trend display, in one algorithm."""

    row: Row
    settings: TrendSettings
    job: SeriesJob

    @cached_property
    def outline(self) -> CoarseTrend:
        return CoarseTrend(self.job.series, self.row)


class Board:
    def __init__(self, recording: Recording, preferences: Preferences) -> None:
        self.recording, self.preferences = recording, preferences
        self._clock = recording.start, Clock.of(recording)
        self.impedance = ImpedanceJob(recording)
        self.annotations = AnnotationJob(recording)
        self.journal = Journal(recording)
        self.videos = VideoLibrary(recording, self.journal)
        self.patient = Patient()
        self.marks: list[Mark] = []
        self.transient_marks: list[Mark] = []
        self.marks_version = 0
        self._marks_key: object = None
        self._journal_problem = ""
        self._shown: tuple[Findings, Findings] | None = None
        self._series_jobs: dict[str, SeriesJob] = {}
        self._spectrum: SpectrumJob | None = None
        self.choose_montages()
        self.worker = Worker(recording)
        self.apply_view()
        self.update_marks()

    @property
    def timeline(self) -> Timeline:
        return self.worker.timeline

    @property
    def clock(self) -> Clock:
        if self._clock[0] is not self.recording.start:
            self._clock = self.recording.start, Clock.of(self.recording)
        return self._clock[1]

    @property
    def findings_version(self) -> Hashable:
        return id(self.states), self.states.version, self.states.progress, self.states.error

    @property
    def version(self) -> Hashable:
        """Changes with anything that is known about a moment."""
        jobs = tuple((job.series.version, job.progress, job.error) for job in self._series_jobs.values())
        versions = self.findings_version, self.impedance.kohm.version, self.marks_version
        return jobs, versions, self.timeline, self.preferences.impedance

    @property
    def findings(self) -> Findings:
        findings = self.states.findings
        if self._shown is None or self._shown[0] is not findings:
            self._shown = (
                findings,
                findings.with_hidden_channels(sorted({index for row in self.rows for index in row.indices})),
            )
        return self._shown[1]

    @property
    def notes(self) -> list[str]:
        """What the user should know before trusting the picture."""
        caveats = caveats_of(self.recording, self.montage.channels)
        texts = [self._journal_problem, self.montage.note, self.eeg_montage.note, *caveats, *self.recording.warnings]
        return list(dict.fromkeys(filter(None, texts)))

    def choose_montages(self) -> None:
        self.montages = available_montages(self.recording, self.preferences.montages)
        by_name = {montage.name: montage for montage in self.montages}
        self.montage: Montage = by_name.get(self.preferences.trend.montage, self.montages[0])
        self.eeg_montage: Montage = by_name.get(self.preferences.eeg.montage, self.montage)

    def apply_view(self) -> None:
        """Follow the preferences. Results that are still wanted are kept, and the others are computed anew."""
        self.choose_montages()
        view, recording = self.preferences.trend, self.recording
        per_electrode = view.grouping is Grouping.ELECTRODE
        self.channels = (referential_montage(recording) if per_electrode else self.montage).channels
        self.rows = group_rows(
            self.channels, view.grouping, self.montage.bedside and not view.show_cross and not per_electrode
        )
        self._kept, self._series_jobs = {key: job for key, job in self._series_jobs.items() if not job.error}, {}
        trends = {each: self._job(TrendMethod(recording, self.channels, each)) for each in view.trend_settings()}
        self.lanes = [Lane(row, settings, job) for row in self.rows for settings, job in trends.items()]
        by_rhythm = view.colouring is not Colouring.STATE
        self.colours = (
            self._job(RhythmMethod(recording, self.channels, view.colouring, next(iter(trends)))) if by_rhythm else None
        )
        self.spectra = (
            self._job(SpectrumMethod(recording, self.channels)) if set(view.extras) & set(NEED_SPECTRA) else None
        )
        method = MeasurementMethod(recording, self.channels, self.preferences.limits, self.preferences.impedance)
        states = self._job(method, lambda: FindingsJob(method, self.journal))
        assert isinstance(states, FindingsJob)
        self.states: FindingsJob = states
        self._kept = {}
        self._shown = None
        self._curves: dict[Extra, tuple[object, Curves]] = {}
        self._spectrum, self.worker.paused = None, False
        self._run_jobs()

    def measure_spectrum(self, span_s: tuple[float, float], with_artefact: bool) -> SpectrumJob:
        """Starts the work, in place of any spectrum that was asked for before."""
        self._spectrum = SpectrumJob(
            self.recording, self.channels, span_s, None if with_artefact else lambda: self._findings_over(span_s)
        )
        self._run_jobs()
        return self._spectrum

    def _findings_over(self, span_s: tuple[float, float]) -> Findings | None:
        states, steps = self.states, steps_of(*span_s)
        return states.findings if states.covers(steps.start, steps.stop) else None

    def _run_jobs(self) -> None:
        jobs = [self.impedance, *filter(None, [self._spectrum]), *self._series_jobs.values(), self.annotations]
        self.worker.run_jobs(jobs)

    def _job(self, method: Method, make: Callable[[], SeriesJob] | None = None) -> SeriesJob:
        job = self._kept.get(method.recipe) or (make() if make else SeriesJob(method))
        self._series_jobs[method.recipe] = job
        return job

    def update_marks(self) -> None:
        """Takes in what has been added here, by the worker, or by another process."""
        try:
            self.journal.keep_up()
            self.videos.reload()
            self._journal_problem = ""
        except (CfmError, OSError) as error:
            self._journal_problem = tr("The notes cannot be read. {cause}", cause=error)
        if (
            key := (
                self.journal.entries,
                self.annotations.found,
                self.timeline.gaps,
                self.states.marks + self.transient_marks,
            )
        ) != self._marks_key:
            self._marks_key, self.marks_version = key, self.marks_version + 1
            self.marks = in_order(annotation_marks(key[1]), gap_marks(key[2]), key[3], user_marks(self.journal))
            self.marks_drawn = MarkIndex(mark for mark in self.marks if mark.kind not in _NOT_DRAWN)
            self._cooling_marks = [mark for mark in self.marks if mark.kind in (MarkKind.COOLING, MarkKind.REWARMING)]
            self.patient = patient_of(self.recording, self.journal)

    def focus(self, time_s: float) -> None:
        for job in self._series_jobs.values():
            job.focus_s = time_s

    def postmenstrual_weeks(self, time_s: float) -> float | None:
        return self.patient.postmenstrual_weeks(self.clock.at(time_s) if self.clock.date_known else None)

    def cooling_text(self, time_s: float) -> str:
        """How long it is since cooling, or rewarming, was first marked."""
        texts = {MarkKind.COOLING: tr("cooling for {time}"), MarkKind.REWARMING: tr("rewarming for {time}")}
        first = {mark.kind: mark.onset_s for mark in reversed(self._cooling_marks) if mark.onset_s <= time_s}
        if MarkKind.REWARMING in first:
            texts[MarkKind.COOLING] = tr("cooling began {time} ago")
        return ", ".join(
            texts[kind].format(time=duration_text(time_s - onset_s)) for kind, onset_s in sorted(first.items())
        )

    def reading_at(self, indices: Sequence[int], time_s: float) -> Reading | None:
        """None where the states have not been computed."""
        findings = self.findings
        step = findings.step_at(time_s)
        if step is None or not self.states.covers(step, step + 1):
            return None
        return Reading.gravest(findings, indices, step, self.postmenstrual_weeks(time_s))

    def jobs_behind(self, extra: Extra) -> list[SeriesJob]:
        return [self.states, self.spectra] if self.spectra and extra in NEED_SPECTRA else [self.states]

    def curves(self, extra: Extra) -> Curves:
        key = self.states.version, self.spectra and self.spectra.series.version, self.patient
        if extra not in self._curves or self._curves[extra][0] != key:
            weeks = self.postmenstrual_weeks(self.timeline.span_s)
            if self.spectra and extra is Extra.SPECTRAL_EDGE:
                self._curves[extra] = key, edge_curves(self.spectra.series.values, self.findings, self.rows)
            else:
                self._curves[extra] = key, finding_curves(extra, self.findings, self.rows, weeks)
        return self._curves[extra][1]

    def in_gap(self, time_s: float) -> bool:
        return any(gap.start_s <= time_s < gap.end_s for gap in self.timeline.gaps)

    def in_test_signal(self, time_s: float) -> bool:
        # The timeline can be a moment older than the newest sample.
        return any(
            each.start_s <= min(time_s, self.timeline.span_s) <= each.end_s for each in self.timeline.test_signals
        )

    def close(self) -> None:
        self.worker.close()
