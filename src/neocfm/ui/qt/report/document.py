"""The report from first page to last. It can be made in any thread."""

import copy
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLocale, QMarginsF
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter

from neocfm import __version__
from neocfm.app.chart.marks import MarkKind
from neocfm.app.qeeg.analysis import analyse_head
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.recordings.recording import Recording, to_sample
from neocfm.app.review.board import Board
from neocfm.app.review.handover import Handover
from neocfm.app.review.preferences import Preferences
from neocfm.app.review.report_plan import ReportPlan
from neocfm.app.system.safe_writing import replacing
from neocfm.app.trends.contact import median_kohm
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.theme import LIGHT
from neocfm.ui.qt.report.figures import draw_eeg, draw_trends
from neocfm.ui.qt.report.hour_table import draw_hours, table_height
from neocfm.ui.qt.report.qeeg_pages import draw_qeeg
from neocfm.ui.qt.report.sheet import Sheet
from neocfm.ui.qt.trend.legend import method_text

Progress = Callable[[float], None]
_DOTS_PER_INCH = 600
_HOURS_ACROSS = 24
_MOST_SEIZURE_PAGES = 8


def usual_page() -> QPageLayout:
    letter = QLocale.system().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    size = QPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4)
    return QPageLayout(size, QPageLayout.Orientation.Landscape, QMarginsF())


class Report:
    def __init__(
        self, recording: Recording, preferences: Preferences, plan: ReportPlan, span_s: tuple[float, float]
    ) -> None:
        self._recording, self._plan, self._span_s = recording, plan, span_s
        self._preferences = copy.deepcopy(preferences)
        self._preferences.trend = replace(preferences.trend, extras=())

    def save_pdf(self, path: Path, on_progress: Progress = lambda _share: None) -> None:
        with replacing(path) as draft:
            writer = QPdfWriter(str(draft))
            writer.setResolution(_DOTS_PER_INCH)
            writer.setPageLayout(usual_page())
            writer.setCreator(f"neocfm {__version__}")
            self.draw(writer, on_progress)
            del writer
            # Qt does not report a full disk.
            if b"%%EOF" not in draft.read_bytes()[-16:]:
                raise CfmError(f"Cannot write {path}: the file is incomplete; the disk may be full.")

    def draw(self, device: QPagedPaintDevice, on_progress: Progress) -> None:
        with closing(Board(self._recording, self._preferences)) as board:
            _wait_for_analysis(board, lambda share: on_progress(0.8 * share))
            handover = Handover(board, *self._span_s)
            if handover.start_s >= handover.end_s:
                raise CfmError(
                    f"Nothing to report from {self._span_s[0]:g} s on; the span is {board.timeline.span_s:g} s."
                )
            with QPainter(device) as painter:
                if not painter.isActive():
                    raise CfmError(tr("The printer or the file cannot be opened."))
                painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
                self._draw_pages(
                    Sheet(device, painter, _running_title(board)),
                    board,
                    handover,
                    lambda share: on_progress(0.8 + share / 5),
                )

    def _draw_pages(self, sheet: Sheet, board: Board, handover: Handover, on_progress: Progress) -> None:
        sheet.heading(tr("Cerebral function monitor report"))
        sheet.entries(_patient_rows(board, handover) + _recording_rows(board, handover))
        sheet.heading(tr("Automatic summary"))
        sheet.entries(handover.summary())
        sheet.heading(tr("Clinician's conclusion"))
        sheet.entries([("", self._plan.conclusion or tr("None entered."))], indent=0)
        draw_trends(sheet, board, (handover.start_s, handover.end_s), on_progress)
        sheet.heading(tr("By the hour"), table_height(handover.sides))
        for first in range(0, len(handover.hours), _HOURS_ACROSS):
            box = sheet.take(table_height(handover.sides) + 10)
            draw_hours(
                sheet.painter, box, handover.hours[first : first + _HOURS_ACROSS], handover.sides, board.clock, LIGHT
            )
        sheet.heading(tr("Marks and events"))
        sheet.entries(_mark_rows(board, handover) or [("", tr("None."))])
        for time_s, title in self._eeg_pages(handover):
            draw_eeg(sheet, board, time_s, title)
        if choice := self._plan.qeeg:
            result = analyse_head(self._recording, choice.start_s, self._preferences.impedance)
            draw_qeeg(sheet, result, board.clock, choice.awake_adult)
        sheet.finish()

    def _eeg_pages(self, handover: Handover) -> list[tuple[float, str]]:
        seizures = sorted(handover.marks_of(MarkKind.SEIZURE), key=lambda mark: -mark.duration_s)[:_MOST_SEIZURE_PAGES]
        pages = [(time_s, tr("Chosen EEG")) for time_s in self._plan.eeg_times_s]
        pages += [(mark.onset_s + mark.duration_s / 2, mark.label) for mark in seizures if self._plan.seizure_pages]
        stretches = self._recording.timeline().eeg_stretches(to_sample(handover.start_s), to_sample(handover.end_s))
        longest = max(stretches, key=lambda each: each[1] - each[0], default=None)
        return sorted(pages) or ([(sum(longest) / 2 / EEG_RATE_HZ, tr("Sample of EEG"))] if longest else [])


def _wait_for_analysis(board: Board, on_progress: Progress) -> None:
    while board.worker.progress < 1 and not board.worker.error:
        on_progress(board.worker.progress)
        time.sleep(0.05)
    if board.worker.error:
        raise CfmError(board.worker.error)
    board.update_marks()


def _running_title(board: Board) -> str:
    return "    ".join(
        filter(None, (tr("SIMULATED DATA") * board.recording.simulated, board.patient.title, board.recording.path.name))
    )


def _patient_rows(board: Board, handover: Handover) -> list[tuple[str, str]]:
    rows = [(title, text) for title, text in board.patient.rows() if text]
    if age := board.patient.age_text(board.clock.at(handover.end_s)):
        rows.append((tr("Age at the end"), age))
    return rows or [(tr("Patient"), tr("No details entered."))]


def _recording_rows(board: Board, handover: Handover) -> list[tuple[str, str]]:
    clock, start_s, end_s = board.clock, handover.start_s, handover.end_s
    channels = ", ".join(channel.name for channel in board.channels)
    rows = [
        (tr("Period"), f"{clock.full_text(start_s)} – {clock.full_text(end_s)} ({duration_text(end_s - start_s)})"),
        (tr("Settings"), f"{channels} · {method_text(board.preferences.trend)}"),
        (tr("Cautions"), " ".join(filter(None, [*board.notes, board.preferences.changed_limits_text()]))),
        (tr("Impedance, median"), _impedance_text(board, handover)),
        (tr("Printed"), f"{datetime.now():%Y-%m-%d %H:%M}, neocfm {__version__}"),
    ]
    return [(title, text) for title, text in rows if text]


def _impedance_text(board: Board, handover: Handover) -> str:
    medians = map(median_kohm, board.impedance.kohm.window(int(handover.start_s), int(handover.end_s)))
    return ", ".join(
        f"{label} " + (tr("off or unknown") if kohm is None else f"{kohm:.1f} kΩ")
        for label, kohm in zip(board.impedance.labels, medians, strict=True)
    )


def _mark_rows(board: Board, handover: Handover) -> list[tuple[str, str]]:
    return [
        (
            board.clock.full_text(mark.onset_s),
            ", ".join([mark.label, *mark.channels, *[duration_text(mark.duration_s)] * (mark.duration_s >= 1)]),
        )
        for mark in handover.marks
        if mark.kind is not MarkKind.STATE
    ]
