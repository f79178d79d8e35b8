"""The dialog that lays out the findings at one moment."""

from PySide6.QtWidgets import QGridLayout, QScrollArea, QWidget

from neocfm.app.review.findings_page import FindingsPage
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, column, holding, label
from neocfm.ui.qt.common.dialog import Dialog


class FindingsDialog(Dialog):
    """Shows a page of findings."""

    def __init__(self, parent: QWidget, page: FindingsPage) -> None:
        super().__init__(parent, tr("Findings"))
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(holding(column(_table(page), STRETCH)))
        heading = label(page.heading, "heading")
        remarks = [label(remark, wrap=True) for remark in page.remarks]
        self.resize(1100, 620)
        self.lay_out(column(heading, (scroller, 1), *remarks), tr("Close"), None)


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
