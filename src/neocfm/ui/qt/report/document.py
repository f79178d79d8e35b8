"""The report from first page to last. It can be made in any thread."""

import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from PySide6.QtCore import QLocale, QMarginsF
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter

from neocfm import __version__
from neocfm.app.qeeg.analysis import analyse_head
from neocfm.app.recordings.other_signals import OtherSignal
from neocfm.app.recordings.recording import Recording
from neocfm.app.review import report_contents, report_eeg
from neocfm.app.review.baby_preferences import settings_in_use
from neocfm.app.review.badges import badges_of
from neocfm.app.review.first_page import first_page
from neocfm.app.review.hours import HourTable, hour_table
from neocfm.app.review.period import Period
from neocfm.app.review.preferences import Preferences
from neocfm.app.review.report_plan import NOTHING_ASKED, Asked, ReportPlan
from neocfm.app.review.session import Session
from neocfm.app.system.safe_writing import replacing
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.theme import LIGHT
from neocfm.ui.qt.report.eeg_figure import EegFigure
from neocfm.ui.qt.report.figures import TrendFigure
from neocfm.ui.qt.report.first_page_drawing import draw_first_page
from neocfm.ui.qt.report.hour_table import draw_hours, draw_key, key_height, table_height
from neocfm.ui.qt.report.qeeg_pages import draw_qeeg
from neocfm.ui.qt.report.sheet import Sheet

Progress = Callable[[float], None]
_DOTS_PER_INCH = 600
_HOURS_ACROSS = 12


def usual_page() -> QPageLayout:
    letter = QLocale.system().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    size = QPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4)
    return QPageLayout(size, QPageLayout.Orientation.Landscape, QMarginsF())


class Report:
    """Analyses a recording in a session of its own, and prints it."""

    def __init__(
        self,
        recording: Recording,
        preferences: Preferences,
        plan: ReportPlan,
        span_s: tuple[float, float],
        asked: Asked = NOTHING_ASKED,
        other_signals: tuple[OtherSignal, ...] | None = None,
    ) -> None:
        """Without `other_signals`, those are printed that a window shows at first."""
        self._other_signals = other_signals
        self._recording = recording
        self._plan = plan
        self._span_s = span_s
        self._asked = asked
        self._preferences = preferences
        self._settings = settings_in_use(recording, preferences)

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
        printed = report_contents.with_standard_trend(self._settings)
        with closing(Session(self._recording, self._preferences, fixed=printed)) as session:
            _wait_for_analysis(session, lambda share: on_progress(0.8 * share))
            period = session.period(start_s, end_s)
            if period.start_s >= period.end_s:
                raise CfmError(f"Nothing to report from {start_s:g} s on; the span is {session.time_base.span_s:g} s.")
            session.trends.cleaning.as_recorded = not period.summary.removed
            with QPainter(device) as painter:
                if not painter.isActive():
                    raise CfmError(tr("The printer or the file cannot be opened."))
                painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
                title = report_contents.running_title(self._recording, session.baby.patient, session.badges())
                sheet = Sheet(device, painter, title)
                self._draw_pages(sheet, session, period, lambda share: on_progress(0.8 + share / 5))

    def _draw_pages(self, sheet: Sheet, session: Session, period: Period, on_progress: Progress) -> None:
        badges = badges_of(self._settings, session.preferences.log.defaults)
        draw_first_page(sheet, first_page(period, session.cautions, self._plan, self._asked, badges))
        sheet.leave_first_page()
        trends = TrendFigure(
            session.preferences.trend,
            session.trends.lanes,
            session.time_base,
            session.findings.current,
            session.contacts,
            session.marks.drawn,
            report_contents.cleaning_text(period),
        )
        trends.draw(sheet, period.start_s, period.end_s, on_progress)
        _draw_hour_tables(sheet, hour_table(period))
        sheet.heading(tr("Marks and events"))
        sheet.entries(report_contents.mark_rows(period, session.marks.limit_changes()))
        sheet.heading(tr("About this report"))
        sheet.entries(report_contents.method_rows(period, session.contacts))
        self._draw_eeg(sheet, session, period)
        self._draw_qeeg(sheet, session, period)
        sheet.finish()

    def _draw_eeg(self, sheet: Sheet, session: Session, period: Period) -> None:
        if notes := report_eeg.left_out_notes(period, self._plan, self._asked):
            sheet.entries([(tr("Left out"), " ".join(notes))])
        eeg = session.eeg
        if self._other_signals is not None:
            eeg.others.shown = self._other_signals
        cleaning_text = report_contents.cleaning_text(period)
        figure = EegFigure(eeg, session.time_base, session.contacts, session.marks.drawn, cleaning_text)
        for excerpt in report_eeg.excerpts(period, self._plan, self._asked, eeg.montage.channels, eeg.view):
            figure.draw(sheet, excerpt)

    def _draw_qeeg(self, sheet: Sheet, session: Session, period: Period) -> None:
        choice = self._plan.qeeg
        if choice is None:
            return
        if not period.is_whole:
            sheet.heading(tr("NOTE: the quantitative analysis below is not limited to this report's period"), 240)
        result = analyse_head(
            self._recording, choice.start_s, session.preferences.impedance, findings=session.findings.current
        )
        draw_qeeg(sheet, result, period.clock, choice.awake_adult)


def _draw_hour_tables(sheet: Sheet, table: HourTable) -> None:
    height = table_height(table) + 6
    sheet.heading(tr("By the hour"), height + key_height())
    for first in range(0, len(table.hours), _HOURS_ACROSS):
        shown = range(first, min(first + _HOURS_ACROSS, len(table.hours)))
        draw_hours(sheet.painter, sheet.take(height), table, shown, LIGHT)
    draw_key(sheet.painter, sheet.take(key_height()), LIGHT)


def _wait_for_analysis(session: Session, on_progress: Progress) -> None:
    """Keeping up can add work: the cleaned trend, once the findings show that something was taken out."""
    worker = session.worker
    while not worker.error:
        was_done = worker.progress == 1
        session.keep_up()
        if was_done and worker.progress == 1:
            break
        on_progress(worker.progress)
        time.sleep(0.05)
    if worker.error:
        raise CfmError(worker.error)
