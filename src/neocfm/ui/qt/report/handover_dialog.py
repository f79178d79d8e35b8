"""The dialog that shows the handover of the last 8, 12 or 24 hours."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from neocfm.app.review.handover import HandoverPage
from neocfm.app.review.preferences import TrendView
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, column, row, set_role, yielding_label
from neocfm.ui.qt.common.dialog import Dialog
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.report.hour_table import draw_hours, table_height
from neocfm.ui.qt.trend.legend import ROW_PX, draw_legend


class _HourTable(QWidget):
    """Draws a handover's hours, with the legend."""

    def __init__(self) -> None:
        super().__init__()
        self.page: HandoverPage | None = None

    def paintEvent(self, _event: QPaintEvent) -> None:
        if page := self.page:
            with QPainter(self) as painter:
                draw_hours(painter, QRectF(self.rect()), page.hours, page.sides, page.clock, theme())
                draw_legend(painter, QRectF(0, self.height() - ROW_PX, 0, ROW_PX), TrendView(), theme())


class HandoverDialog(Dialog):
    """Shows the page that `page_of_last` gives for a number of hours."""

    def __init__(self, parent: QWidget, page_of_last: Callable[[int], HandoverPage]) -> None:
        super().__init__(parent, tr("Handover"))
        self._page_of_last = page_of_last
        self.title = yielding_label(role="heading")
        self.table = _HourTable()
        self.summary = QPlainTextEdit(readOnly=True)
        self._buttons_by_hours = {hours: button(f"{hours} h", partial(self._show, hours)) for hours in (8, 12, 24)}
        self.resize(1260, 640)
        self.lay_out(
            column(row((self.title, 1), *self._buttons_by_hours.values()), self.table, (self.summary, 1)),
            tr("Close"),
            None,
        )
        self._show(12)

    def _show(self, hours: int) -> None:
        page = self._page_of_last(hours)
        for each, widget in self._buttons_by_hours.items():
            set_role(widget, "primary" if each == hours else "")
        self.title.setText(page.title)
        self.table.page = page
        self.table.setFixedHeight(table_height(page.sides) + ROW_PX + 8)
        self.table.update()
        self.summary.setPlainText(page.summary)
