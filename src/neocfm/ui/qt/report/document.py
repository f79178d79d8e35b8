"""The report from first page to last. It can be made in any thread."""

import copy
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QLocale, QMarginsF
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter

from neocfm import __version__
from neocfm.app.qeeg.analysis import analyse_head
from neocfm.app.recordings.recording import Recording
from neocfm.app.review import report_contents
from neocfm.app.review.handover import Handover
from neocfm.app.review.preferences import Preferences
from neocfm.app.review.report_plan import ReportPlan
from neocfm.app.review.session import Session
from neocfm.app.system.safe_writing import replacing
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.theme import LIGHT
from neocfm.ui.qt.report.figures import EegFigure, TrendFigure
from neocfm.ui.qt.report.hour_table import draw_hours, table_height
from neocfm.ui.qt.report.qeeg_pages import draw_qeeg
from neocfm.ui.qt.report.sheet import Sheet

Progress = Callable[[float], None]
_DOTS_PER_INCH = 600
_HOURS_ACROSS = 24


def usual_page() -> QPageLayout:
    letter = QLocale.system().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    size = QPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4)
    return QPageLayout(size, QPageLayout.Orientation.Landscape, QMarginsF())


class Report:
    """Analyses a recording in a session of its own, and prints it."""

    def __init__(
        self, recording: Recording, preferences: Preferences, plan: ReportPlan, span_s: tuple[float, float]
    ) -> None:
        self._recording = recording
        self._plan = plan
        self._span_s = span_s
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
        start_s, end_s = self._span_s
        with closing(Session(self._recording, self._preferences)) as session:
            _wait_for_analysis(session, lambda share: on_progress(0.8 * share))
            handover = session.handover(start_s, end_s)
            if handover.start_s >= handover.end_s:
                raise CfmError(f"Nothing to report from {start_s:g} s on; the span is {session.time_base.span_s:g} s.")
            with QPainter(device) as painter:
                if not painter.isActive():
                    raise CfmError(tr("The printer or the file cannot be opened."))
                painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
                sheet = Sheet(device, painter, report_contents.running_title(self._recording, session.baby.patient))
                self._draw_pages(sheet, session, handover, lambda share: on_progress(0.8 + share / 5))

    def _draw_pages(self, sheet: Sheet, session: Session, handover: Handover, on_progress: Progress) -> None:
        self._draw_summary(sheet, session, handover)
        trends = TrendFigure(
            self._preferences.trend,
            session.trends.lanes,
            session.time_base,
            session.findings.current,
            session.contacts,
            session.marks.drawn,
        )
        trends.draw(sheet, handover.start_s, handover.end_s, on_progress)
        _draw_hour_tables(sheet, handover)
        sheet.heading(tr("Marks and events"))
        sheet.entries(report_contents.mark_rows(handover))
        eeg = EegFigure(session.eeg, session.time_base, session.contacts, session.marks.drawn)
        for time_s, title in report_contents.eeg_pages(self._plan, handover, self._recording.timeline()):
            eeg.draw(sheet, time_s, title)
        if choice := self._plan.qeeg:
            result = analyse_head(self._recording, choice.start_s, self._preferences.impedance)
            draw_qeeg(sheet, result, handover.clock, choice.awake_adult)
        sheet.finish()

    def _draw_summary(self, sheet: Sheet, session: Session, handover: Handover) -> None:
        rows = report_contents.patient_rows(session.baby.patient, handover)
        rows += report_contents.recording_rows(
            handover, session.trends.channels, self._preferences, session.cautions, session.contacts
        )
        sheet.heading(tr("Cerebral function monitor report"))
        sheet.entries(rows)
        sheet.heading(tr("Automatic summary"))
        sheet.entries(handover.summary())
        sheet.heading(tr("Clinician's conclusion"))
        sheet.entries([("", self._plan.conclusion or tr("None entered."))], indent=0)


def _draw_hour_tables(sheet: Sheet, handover: Handover) -> None:
    height = table_height(handover.sides)
    sheet.heading(tr("By the hour"), height)
    for first in range(0, len(handover.hours), _HOURS_ACROSS):
        hours = handover.hours[first : first + _HOURS_ACROSS]
        draw_hours(sheet.painter, sheet.take(height + 10), hours, handover.sides, handover.clock, LIGHT)


def _wait_for_analysis(session: Session, on_progress: Progress) -> None:
    worker = session.worker
    while worker.progress < 1 and not worker.error:
        on_progress(worker.progress)
        time.sleep(0.05)
    if worker.error:
        raise CfmError(worker.error)
    session.keep_up()
