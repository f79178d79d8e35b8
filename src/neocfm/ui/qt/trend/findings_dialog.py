"""The dialog that lays out the findings at one moment."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QGridLayout, QScrollArea, QWidget

from neocfm.app.review.findings_page import FindingsPage
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, column, holding, label
from neocfm.ui.qt.common.dialog import IDLE_S, Dialog

# The page may stay open, and what it says must not grow old.
_REFRESH_MS = 2000


class FindingsDialog(Dialog):
    """Shows a page of findings, and keeps it up to date."""

    closes_when_idle_s = IDLE_S

    def __init__(self, parent: QWidget, current_page: Callable[[], FindingsPage]) -> None:
        super().__init__(parent, tr("Findings"))
        self._current_page = current_page
        self._page: FindingsPage | None = None
        self._scroller = QScrollArea(widgetResizable=True)
        self.heading = label(role="heading")
        self._remarks = label(wrap=True)
        self.resize(1100, 620)
        self.lay_out(column(self.heading, (self._scroller, 1), self._remarks), tr("Close"), None)
        timer = QTimer(self, interval=_REFRESH_MS)
        timer.timeout.connect(self.refresh)
        timer.start()
        self.refresh()

    def refresh(self) -> None:
        page = self._current_page()
        if page == self._page:
            return
        self._page = page
        self.heading.setText(page.heading)
        self._remarks.setText("\n".join(page.remarks))
        scroll_bar = self._scroller.verticalScrollBar()
        position = scroll_bar.value()
        self._scroller.setWidget(holding(column(_table(page), STRETCH)))
        scroll_bar.setValue(position)


def _table(page: FindingsPage) -> QGridLayout:
    table = QGridLayout()
    table.setHorizontalSpacing(14)
    table.setVerticalSpacing(8)
    for place, channel in enumerate(page.columns, 1):
        table.addWidget(label(channel.title, "heading"), 0, place)
        for line, (title, value) in enumerate(channel.rows, 1):
            table.addWidget(label(value), line, place)
            if place == 1:
                table.addWidget(label(title, "muted"), line, 0)
    return table
