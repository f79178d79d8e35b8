"""The panel for one found event, where a clinician confirms or rejects a seizure."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from neocfm.app.chart.marks import Mark
from neocfm.app.findings.events import seizure_mark
from neocfm.app.findings.seizures import Ruling, Seizure
from neocfm.app.review.event_details import EventDetails, is_seizure, open_rulings
from neocfm.app.review.seizure_rulings import seizure_on_page
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, column, holding, row, show_text, yielding_label
from neocfm.ui.qt.timeline.navigator import Navigator

# The stretch of raw EEG that is on screen, or None while that is hidden.
PageOnScreen = Callable[[], tuple[float, float] | None]


class EventPanel(QWidget):
    """Shows an event's numbers. Open on a seizure, it follows the cursor, and rules only on what is on screen."""

    undo_wanted = Signal()
    times_wanted = Signal(object)

    def __init__(self, events: EventDetails, navigator: Navigator, page_s: PageOnScreen) -> None:
        super().__init__()
        self._events = events
        self._navigator = navigator
        self._page_s = page_s
        self._mark: Mark | None = None
        self._on_screen = False
        self._problem = ""
        self.title = yielding_label(role="heading", wrap=True)
        self.numbers = QPlainTextEdit(readOnly=True)
        self.numbers.setMinimumHeight(44)
        self.remark = yielding_label(role="problem", wrap=True)
        self.back_button = button(tr("‹ All events"), lambda: None)
        self.confirm_button = button(tr("Confirm"), lambda: self._rule(Ruling.CONFIRMED))
        self.reject_button = button(tr("Reject"), lambda: self._rule(Ruling.REJECTED))
        self.undo_button = button(tr("Undo"), self.undo_wanted.emit)
        self.times_button = button(tr("Onset and end…"), lambda: self.times_wanted.emit(self.seizure))
        self.clear_button = button(tr("Clear ruling"), lambda: self._rule(Ruling.SUSPECTED))
        self._rulings = holding(
            column(
                row(self.confirm_button, self.reject_button, self.undo_button),
                row(self.times_button, self.clear_button),
            )
        )
        self._queue_open = False
        self.setLayout(column(self.back_button, self.title, (self.numbers, 1), self.remark, self._rulings))

    @property
    def seizure(self) -> Seizure | None:
        return self._events.seizure_of(self._mark) if self._mark else None

    def give_way_to_queue(self, queue_open: bool) -> None:
        """The queue has buttons of its own, and needs the room."""
        self._queue_open = queue_open
        self.refresh()

    def show_event(self, mark: Mark | None) -> None:
        self.setHidden(mark is None)
        self._describe(mark)
        self.refresh()

    def refresh(self) -> None:
        if self._mark and is_seizure(self._mark):
            self._follow_cursor()
        if self._mark is None:
            return
        seizure = self.seizure
        self.title.setText(self._events.title(self._mark))
        self._rulings.setVisible(is_seizure(self._mark) and not self._queue_open)
        rulings = open_rulings(seizure) if seizure and self._on_screen else set()
        self.confirm_button.setEnabled(Ruling.CONFIRMED in rulings)
        self.reject_button.setEnabled(Ruling.REJECTED in rulings)
        self.clear_button.setEnabled(Ruling.SUSPECTED in rulings)
        self.times_button.setEnabled(bool(rulings))
        self.undo_button.setEnabled(self._events.rulings.can_undo)
        away = tr("This seizure is not on screen.") if seizure and not self._on_screen else ""
        show_text(self.remark, self._problem or away)

    def _describe(self, mark: Mark | None) -> None:
        self._mark = mark
        self._problem = ""
        if mark:
            self.numbers.setPlainText(self._events.numbers_text(mark))

    def _follow_cursor(self) -> None:
        page_s = self._page_s()
        seizures = self._events.rulings.seizures
        shown = seizure_on_page(seizures, page_s, self._navigator.moment_s, self.seizure) if page_s else None
        self._on_screen = shown is not None
        if shown and seizure_mark(shown) != self._mark:
            # A seizure that goes on is described anew as it grows, while someone may be reading.
            scrolled = self.numbers.verticalScrollBar().value()
            self._describe(seizure_mark(shown))
            self.numbers.verticalScrollBar().setValue(scrolled)

    def _rule(self, ruling: Ruling) -> None:
        seizure = self.seizure
        if seizure and self._on_screen:
            try:
                self._events.rulings.rule(seizure, ruling)
            except CfmError as error:
                self._problem = str(error)
        self.refresh()
