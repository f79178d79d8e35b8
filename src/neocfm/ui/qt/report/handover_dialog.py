"""The dialog that shows the handover of the last 8, 12 or 24 hours."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QRectF, QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from neocfm.app.review.handover import HandoverPage
from neocfm.app.review.hours import HourTable
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, column, label, row, set_role, yielding_label
from neocfm.ui.qt.common.dialog import BUSY_HANDS_IDLE_S, Dialog
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.report.hour_table import draw_hours, draw_key, key_height, table_height
from neocfm.ui.qt.settings.badge_row import BadgeRow

# The page may stay open, and what it calls "now" must not grow old.
_REFRESH_MS = 10_000


class _HourTableView(QWidget):
    """Draws a handover's hours, with the legend."""

    def __init__(self) -> None:
        super().__init__()
        self._table: HourTable | None = None

    def show_table(self, table: HourTable) -> None:
        self._table = table
        self.setFixedHeight(table_height(table) + key_height())
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        if table := self._table:
            with QPainter(self) as painter:
                draw_hours(painter, QRectF(self.rect()), table, range(len(table.hours)), theme())
                draw_key(painter, QRectF(0, table_height(table), self.width(), key_height()), theme())


class HandoverDialog(Dialog):
    """Shows the page that `page_of_last` gives for a number of hours, and keeps it up to date."""

    closes_when_idle_s = BUSY_HANDS_IDLE_S

    def __init__(self, parent: QWidget, page_of_last: Callable[[int], HandoverPage]) -> None:
        super().__init__(parent, tr("Handover"))
        self._page_of_last = page_of_last
        self._hours = 12
        self.title = yielding_label(role="heading")
        self.state = label(wrap=True)
        self.state.setStyleSheet("font-size: 17px; font-weight: bold")
        self.badges = BadgeRow()
        self.summary = QPlainTextEdit(readOnly=True)
        self.table = _HourTableView()
        self._buttons_by_hours = {hours: button(f"{hours} h", partial(self._choose, hours)) for hours in (8, 12, 24)}
        self.resize(1300, 720)
        self.lay_out(
            column(row((self.title, 1), self.badges), self.state, (self.summary, 1), self.table), tr("Close"), None
        )
        for position, widget in enumerate(self._buttons_by_hours.values()):
            self._buttons.insertWidget(position, widget)
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self.refresh)
        self._timer.start()
        self._choose(self._hours)

    def refresh(self) -> None:
        page = self._page_of_last(self._hours)
        self.title.setText(page.title)
        self.state.setText(page.state)
        self.badges.show_badges(page.badges)
        self.table.show_table(page.table)
        scroll_bar = self.summary.verticalScrollBar()
        position = scroll_bar.value()
        self.summary.setPlainText(page.summary)
        scroll_bar.setValue(position)

    def _choose(self, hours: int) -> None:
        self._hours = hours
        for each, widget in self._buttons_by_hours.items():
            set_role(widget, "primary" if each == hours else "")
        self.refresh()
