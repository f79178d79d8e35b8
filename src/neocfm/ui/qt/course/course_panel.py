"""The panel beside the trend that tells the course, or the verdict on the selected stretch."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QScrollArea, QScroller, QVBoxLayout, QWidget

from neocfm.app.review.course_page import Entry, Section
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, button, column, holding, label, row, yielding_label
from neocfm.ui.qt.common.theme import theme

_TARGET_PX = 44


def _entry_layout(entry: Entry) -> QVBoxLayout:
    layout = column(label(entry.text, "statement", wrap=True), spacing=0)
    if entry.small_print:
        layout.addWidget(label(entry.small_print, "muted", wrap=True))
    layout.setContentsMargins(6, 1, 4, 1)
    return layout


class EntryButton(QAbstractButton):
    """An entry that can be tapped. A push button could not wrap its words."""

    def __init__(self, entry: Entry) -> None:
        super().__init__()
        self.setText(entry.text)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setMinimumHeight(_TARGET_PX)
        self.setLayout(_entry_layout(entry))

    def paintEvent(self, _event: QPaintEvent) -> None:
        colours = theme()
        with QPainter(self) as painter:
            painter.setPen(QColor(colours.muted if self.hasFocus() else colours.border))
            painter.setBrush(QColor(colours.accent if self.isDown() else colours.control))
            painter.drawRoundedRect(self.rect().adjusted(0, 0, -1, -1), 6, 6)


class CoursePanel(QWidget):
    """Shows the sections that it is given, and says which time was tapped."""

    time_chosen = Signal(float)
    times_wanted = Signal()
    whole_wanted = Signal()
    close_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.sections: list[Section] = []
        self.title = yielding_label(role="heading")
        self.whole_button = button(tr("Whole"), self.whole_wanted.emit, name=tr("The whole recording's course"))
        self.times_button = button(tr("From, To"), self.times_wanted.emit, name=tr("Type the times of a stretch"))
        self.close_button = button("✕", self.close_wanted.emit, name=tr("Close the course"))
        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        QScroller.grabGesture(self._scroller.viewport(), QScroller.ScrollerGestureType.TouchGesture)
        top = row((self.title, 1), self.whole_button, self.times_button, self.close_button, spacing=4)
        self.setLayout(column(top, (self._scroller, 1), spacing=2))

    def show_sections(self, sections: list[Section], of_stretch: bool) -> None:
        title = tr("Selected stretch") if of_stretch else tr("Course")
        scrolled_px = self._scroller.verticalScrollBar().value() if title == self.title.text() else 0
        self.title.setText(title)
        self.whole_button.setVisible(of_stretch)
        if sections == self.sections:
            return
        self.sections = sections
        self._scroller.setWidget(holding(column(*map(self._section_layout, sections), STRETCH)))
        self._scroller.verticalScrollBar().setValue(scrolled_px)

    def _section_layout(self, section: Section) -> QVBoxLayout:
        heading = label(section.heading, "section", wrap=True)
        return column(heading, *map(self._entry_widget, section.entries), spacing=2)

    def _entry_widget(self, entry: Entry) -> QWidget:
        if entry.time_s is None:
            return holding(_entry_layout(entry))
        widget = EntryButton(entry)
        widget.clicked.connect(partial(self._choose, entry.time_s))
        return widget

    def _choose(self, time_s: float, *_checked: bool) -> None:
        self.time_chosen.emit(time_s)
