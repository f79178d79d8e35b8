"""What can be exported from a session, and the writing of it with the settings on screen."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import all_marks, in_order
from neocfm.app.chart.patient import Patient, patient_of
from neocfm.app.export.tables import write_events, write_trend
from neocfm.app.findings.age import Age
from neocfm.app.findings.channel_plan import standard_plan
from neocfm.app.findings.events import event_marks
from neocfm.app.findings.summary import Summary
from neocfm.app.findings.whole_recording import analyse, find_states, with_rhythms
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.preferences import Preferences
from neocfm.app.review.trend_jobs import TrendJobs
from neocfm.dsp.spectral.rhythms import Colouring
from neocfm.text import tr

Progress = Callable[[float], None]


class ExportKind(Enum):
    """The kinds of file that can be written."""

    EDF = auto()
    BDF = auto()
    TREND = auto()
    EVENTS = auto()

    @property
    def suffix(self) -> str:
        return {ExportKind.EDF: ".edf", ExportKind.BDF: ".bdf"}.get(self, ".csv")


def export_titles() -> dict[ExportKind, str]:
    return {
        ExportKind.EDF: tr("EEG as EDF+ (16 bits, read by most programs)"),
        ExportKind.BDF: tr("EEG as BDF+ (24 bits, keeps everything)"),
        ExportKind.TREND: tr("The trend as CSV"),
        ExportKind.EVENTS: tr("Events and marks as CSV"),
    }


@dataclass(frozen=True)
class ExportChoice:
    """What the user wants exported."""

    kind: ExportKind
    span_s: tuple[float, float]
    anonymise: bool


class Exporter:
    """Writes exports. It copies the settings when it is made, so `write` can run in another thread."""

    def __init__(self, recording: Recording, preferences: Preferences, trends: TrendJobs, clock: Clock) -> None:
        self._recording = recording
        self._clock = clock
        self._channels = trends.channels
        self._settings = trends.lanes[0].settings
        self._limits = (preferences.limits, preferences.impedance)
        normalised = preferences.trend.colouring is Colouring.NORMALISED
        self._colouring = Colouring.NORMALISED if normalised else Colouring.DOMINANT

    def file_name(self, choice: ExportChoice) -> str:
        # The recording's own name may well be the baby's.
        stem = "anonymous" if choice.anonymise else self._recording.path.stem
        return f"{stem}-{choice.kind.name.lower()}{choice.kind.suffix}"

    def write(self, choice: ExportChoice, path: Path, overwrite: bool, progress: Progress) -> list[str]:
        """Returns remarks for the user."""
        if choice.kind is ExportKind.TREND:
            self._write_trend(choice, path, progress)
            return []
        if choice.kind is ExportKind.EVENTS:
            self._write_events(choice, path, progress)
            return []
        from neocfm.app.export.edf import ExportRequest, export_edf

        request = ExportRequest(path, *choice.span_s, choice.anonymise, overwrite, limits=self._limits)
        return export_edf(self._recording, request, progress)

    def _write_trend(self, choice: ExportChoice, path: Path, progress: Progress) -> None:
        recording = self._recording
        analysis = analyse(
            recording,
            standard_plan(recording, self._channels),
            self._settings,
            self._limits,
            lambda share: progress(0.9 * share),
            choice.span_s,
        )
        analysis = with_rhythms(analysis, recording, self._colouring, lambda share: progress(0.9 + share / 10))
        write_trend(path, analysis)

    def _write_events(self, choice: ExportChoice, path: Path, progress: Progress) -> None:
        recording = self._recording
        findings = find_states(recording, standard_plan(recording), self._limits, progress, choice.span_s)
        start_s, end_s = choice.span_s
        age = Age(self._clock, Patient() if choice.anonymise else patient_of(recording, open_journal(recording)))
        summary = Summary(findings, start_s, min(end_s, recording.timeline().span_s), age)
        marks = in_order(all_marks(recording), event_marks(findings, start_s, end_s, brief=True))
        write_events(path, marks, self._clock, choice.span_s, choice.anonymise, summary)
