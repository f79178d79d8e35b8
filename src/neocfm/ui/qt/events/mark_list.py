"""The searchable list of marks and annotations."""

from collections.abc import Hashable

from PySide6.QtCore import QModelIndex, QStringListModel, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QListView, QWidget

from neocfm.app.chart.marks import FOUND_KINDS, Mark
from neocfm.app.review.event_details import EventDetails
from neocfm.app.review.shown_marks import ShownMarks
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, column, holding, label, row
from neocfm.ui.qt.events.event_panel import EventPanel, PageOnScreen
from neocfm.ui.qt.timeline.navigator import Navigator


class MarkList(QWidget):
    """Lists the marks, and moves the cursor to the one that is chosen."""

    open_wanted = Signal(object)

    def __init__(self, marks: ShownMarks, events: EventDetails, navigator: Navigator, page_s: PageOnScreen) -> None:
        super().__init__()
        self._marks = marks
        self._navigator = navigator
        self.shown: list[Mark] = []
        self._key: object = None
        self.search = QLineEdit(placeholderText=tr("Search"), clearButtonEnabled=True)
        self.view = QListView(uniformItemSizes=True)
        self.view.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._model = QStringListModel(self)
        self.view.setModel(self._model)
        self._count = label(role="muted")
        self.open_button = button(tr("Details"), lambda: self.open_wanted.emit(self.selected))
        self.event_panel = EventPanel(events, navigator, page_s)
        self._finder = holding(column(self.search, (self.view, 1), row((self._count, 1), self.open_button)))
        self.event_panel.back_button.clicked.connect(lambda: self.show_event(None))
        self.setLayout(column(self._finder, self.event_panel))
        self.event_panel.hide()
        self.setFixedWidth(330)
        self.search.textChanged.connect(self.refresh)
        self.view.clicked.connect(self._go_to)
        self.view.doubleClicked.connect(self.open_button.click)

    @property
    def selected(self) -> Mark | None:
        index = self.view.currentIndex()
        return self.shown[index.row()] if index.isValid() else None

    def step(self, direction: int) -> None:
        """To the next or the previous of the marks that the search finds."""
        self._fill()
        here_s = self._navigator.moment_s
        selected = self.selected
        rows = list(range(len(self.shown)))[::direction]
        if selected and abs(self._within_recording(selected) - here_s) < 1e-3:
            rows = rows[rows.index(self.view.currentIndex().row()) + 1 :]
        else:
            rows = [index for index in rows if (self._within_recording(self.shown[index]) - here_s) * direction >= 0]
        if rows:
            self.view.setCurrentIndex(self._model.index(rows[0]))
            self._go_to(self.view.currentIndex())

    def refresh(self) -> None:
        if self.isVisible():
            self._fill()
            self.event_panel.refresh()
            self.open_button.setEnabled(self.selected is not None)

    def _within_recording(self, mark: Mark) -> float:
        return min(max(mark.onset_s, 0), self._navigator.span_s)

    def _go_to(self, index: QModelIndex) -> None:
        mark = self.shown[index.row()]
        self._navigator.look_at(mark.onset_s)
        self.show_event(mark if mark.kind in FOUND_KINDS else None)

    def show_event(self, mark: Mark | None) -> None:
        self.event_panel.show_event(mark)
        self._finder.setHidden(mark is not None)

    def choose(self, mark: Mark) -> None:
        self.search.clear()
        self._fill()
        if mark in self.shown:
            self.view.setCurrentIndex(self._model.index(self.shown.index(mark)))
            self._go_to(self.view.currentIndex())

    def _fill(self) -> None:
        key = (self._marks.version, self.search.text())
        if key == self._key:
            return
        self._key = key
        selected = self.selected
        scrolled = self.view.verticalScrollBar().value()
        found = self._marks.search(self.search.text())
        self.shown = [mark for mark, _ in found]
        self._model.setStringList([text for _, text in found])
        for index, mark in enumerate(self.shown):
            if selected and _identity(mark) == _identity(selected):
                self.view.setCurrentIndex(self._model.index(index))
        self.view.verticalScrollBar().setValue(scrolled)
        self._count.setText(tr("{found} of {count}", found=len(found), count=len(self._marks.listed())))


def _identity(mark: Mark) -> Hashable:
    """Stays the same when a mark is corrected, or when an event grows."""
    return mark.key or mark.onset_s, mark.kind
