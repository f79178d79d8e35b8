"""One view of the last 8, 12 or 24 hours."""

from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.review.board import Board
from neocfm.app.review.handover import Handover
from neocfm.app.review.preferences import TrendView
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, column, row, set_role, yielding_label
from neocfm.ui.qt.common.dialog import Dialog
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.report.hour_table import draw_hours, table_height
from neocfm.ui.qt.trend.legend import ROW_PX, draw_legend


class _HourTable(QWidget):
    def __init__(self, board: Board) -> None:
        super().__init__()
        self._board = board
        self.handover: Handover | None = None

    def paintEvent(self, _event: QPaintEvent) -> None:
        if handover := self.handover:
            with QPainter(self) as painter:
                draw_hours(painter, QRectF(self.rect()), handover.hours, handover.sides, self._board.clock, theme())
                draw_legend(painter, QRectF(0, self.height() - ROW_PX, 0, ROW_PX), TrendView(), theme())


class HandoverDialog(Dialog):
    def __init__(self, parent: QWidget, board: Board) -> None:
        super().__init__(parent, tr("Handover"))
        self._board = board
        self.title = yielding_label(role="heading")
        self.table, self.summary = _HourTable(board), QPlainTextEdit(readOnly=True)
        self._buttons_by_hours = {hours: button(f"{hours} h", partial(self._show, hours)) for hours in (8, 12, 24)}
        self.resize(1260, 640)
        self.lay_out(
            column(row((self.title, 1), *self._buttons_by_hours.values()), self.table, (self.summary, 1)),
            tr("Close"),
            None,
        )
        self._show(12)

    def _show(self, hours: int) -> None:
        board, end_s = self._board, self._board.timeline.span_s
        handover = self.table.handover = Handover(board, end_s - 3600 * hours, end_s)
        for each, widget in self._buttons_by_hours.items():
            set_role(widget, "primary" if each == hours else "")
        span = tr(
            "the {duration} up to {time}",
            duration=duration_text(end_s - handover.start_s),
            time=board.clock.full_text(end_s),
        )
        who = (board.patient.title or board.recording.path.stem) + tr(" (SIMULATED)") * board.recording.simulated
        self.title.setText(f"{who}: {span}")
        self.table.setFixedHeight(table_height(handover.sides) + ROW_PX + 8)
        self.table.update()
        unfinished = [tr("Part of the recording has not been analysed yet.")] if board.states.progress < 1 else []
        self.summary.setPlainText("\n\n".join(unfinished + [f"{title}:  {text}" for title, text in handover.summary()]))
