"""Everything derived from one recording for one window, without Qt."""

from dataclasses import dataclass

import numpy as np

from neocfm.app.analysis.channels import caveats_of
from neocfm.app.analysis.jobs import AnnotationJob, ImpedanceJob, TrendJob
from neocfm.app.analysis.montage import Montage, available_montages, referential_montage
from neocfm.app.analysis.rows import Grouping, Row, group_rows
from neocfm.app.analysis.worker import Worker
from neocfm.app.clock_time import Clock
from neocfm.app.impedance import Contact
from neocfm.app.journal import Journal
from neocfm.app.marks import Mark, annotation_marks, gap_marks, in_order, user_marks
from neocfm.app.preferences import Preferences
from neocfm.app.recording import Recording, Timeline
from neocfm.dsp.trend import margins_uv
from neocfm.errors import CfmError
from neocfm.text import tr

MARGIN_WINDOW_S = 120
_LEAST_FOR_MARGINS_S = 10


@dataclass(frozen=True)
class Lane:
    """One row of the trend display, in one algorithm."""

    row: Row
    job: TrendJob


class Board:
    def __init__(self, recording: Recording, preferences: Preferences) -> None:
        self.recording, self.preferences = recording, preferences
        self.lanes: list[Lane] = []
        self.impedance = ImpedanceJob(recording)
        self.annotations = AnnotationJob(recording)
        self.journal = Journal(recording)
        self.marks: list[Mark] = []
        self.marks_version = 0
        self._marks_key: object = None
        self._journal_problem = ""
        self.choose_montages()
        self.worker = Worker(recording)
        self.apply_view()
        self.update_marks()

    @property
    def timeline(self) -> Timeline:
        return self.worker.timeline

    @property
    def clock(self) -> Clock:
        return Clock.of(self.recording)

    @property
    def notes(self) -> list[str]:
        """What the user should know before trusting the picture."""
        caveats = caveats_of(self.recording, self.montage.channels)
        texts = [self._journal_problem, self.montage.note, self.eeg_montage.note, *caveats, *self.recording.warnings]
        return list(dict.fromkeys(filter(None, texts)))

    def apply_view(self) -> None:
        """Follow the preferences. Trends that are still wanted are kept, and the others are computed anew."""
        view = self.preferences.trend
        self.choose_montages()
        per_electrode = view.grouping is Grouping.ELECTRODE
        channels = (referential_montage(self.recording) if per_electrode else self.montage).channels
        kept = {(lane.job.channels, lane.job.settings): lane.job for lane in self.lanes if not lane.job.error}
        jobs = [
            kept.get((channels, each)) or TrendJob(self.recording, channels, each) for each in view.trend_settings()
        ]
        hide_cross = self.montage.bedside and not view.show_cross and not per_electrode
        self.lanes = [Lane(row, job) for row in group_rows(channels, view.grouping, hide_cross) for job in jobs]
        self.worker.run_jobs([*jobs, self.impedance, self.annotations])

    def update_marks(self) -> None:
        """Takes in what has been added here, by the worker, or by another process."""
        try:
            self.journal.reload()
            self._journal_problem = ""
        except CfmError as error:
            self._journal_problem = tr("The notes cannot be read. {cause}", cause=error)
        if (key := (self.journal.entries, self.annotations.found, self.timeline.gaps)) != self._marks_key:
            self._marks_key, self.marks_version = key, self.marks_version + 1
            self.marks = in_order(annotation_marks(key[1]), gap_marks(key[2]), user_marks(self.journal))

    def choose_montages(self) -> None:
        self.montages = available_montages(self.recording, self.preferences.montages)
        by_name = {montage.name: montage for montage in self.montages}
        self.montage: Montage = by_name.get(self.preferences.trend.montage, self.montages[0])
        self.eeg_montage: Montage = by_name.get(self.preferences.eeg.montage, self.montage)

    def focus(self, time_s: float) -> None:
        for lane in self.lanes:
            lane.job.focus_s = time_s

    def failing_electrodes(self, row: Row, time_s: float) -> list[str]:
        grades = self.preferences.impedance.grade(self.impedance.latest_kohm(time_s))
        failing = (label for label, grade in zip(self.impedance.labels, grades, strict=True) if grade >= Contact.BAD)
        return [label for label in failing if label in row.electrodes]

    def margins_at(self, lane: Lane, time_s: float) -> tuple[float, float] | None:
        """Over the two minutes around a time, or the last two, without the seconds in which an electrode failed."""
        if any(gap.start_s <= time_s < gap.end_s for gap in self.timeline.gaps):
            return None
        time_s = min(time_s + MARGIN_WINDOW_S / 2, self.timeline.span_s)
        sample_s = lane.job.settings.sample_s
        indices = np.arange(int((time_s - MARGIN_WINDOW_S) / sample_s), int(time_s / sample_s))
        amplitudes_uv = lane.row.of(lane.job.amplitudes_uv.window(indices[0], indices[-1] + 1))
        seconds = np.floor(indices * sample_s).astype(int)
        worst_kohm = self.impedance.worst_kohm(lane.row.electrodes, seconds[0], seconds[-1] + 1)[seconds - seconds[0]]
        trusted = amplitudes_uv[np.isfinite(amplitudes_uv) & ~(worst_kohm > self.preferences.impedance.alarm_kohm)]
        return margins_uv(trusted) if len(trusted) * sample_s >= _LEAST_FOR_MARGINS_S else None

    def close(self) -> None:
        self.worker.close()
