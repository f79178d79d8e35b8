"""The panel for one found event, where a clinician confirms or rejects it."""

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from neocfm.app.chart.marks import Mark
from neocfm.app.findings.seizures import Ruling, Seizure
from neocfm.app.review.event_details import EventDetails, open_verdicts
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, column, holding, row, yielding_label


class EventPanel(QWidget):
    """Shows an event's numbers, over the buttons for a verdict."""

    def __init__(self, events: EventDetails) -> None:
        super().__init__()
        self._events = events
        self._mark: Mark | None = None
        self._judged: Seizure | None = None
        self.title = yielding_label(role="heading", wrap=True)
        self.numbers = QPlainTextEdit(readOnly=True)
        self.back_button = button(tr("‹ All events"), lambda: None)
        self.confirm_button = button(tr("Confirm"), lambda: self._judge(Ruling.CONFIRMED))
        self.reject_button = button(tr("Reject"), lambda: self._judge(Ruling.REJECTED))
        self.undo_button = button(tr("Undo"), lambda: self._judge(Ruling.SUSPECTED))
        self._verdicts = holding(row(self.confirm_button, self.reject_button, self.undo_button))
        self.setLayout(column(self.back_button, self.title, (self.numbers, 1), self._verdicts))

    @property
    def seizure(self) -> Seizure | None:
        return self._events.seizure_of(self._mark) if self._mark else None

    def show_event(self, mark: Mark | None) -> None:
        self._mark = mark
        self.setHidden(mark is None)
        if mark is None:
            return
        self.numbers.setPlainText(self._events.numbers_text(mark))
        self.refresh()

    def refresh(self) -> None:
        if self._mark is None:
            return
        seizure = self.seizure
        self.title.setText(self._events.title(self._mark))
        self._verdicts.setVisible(seizure is not None)
        verdicts: set[Ruling] = set()
        # Until a verdict has been taken in, a second press would make a second entry.
        if seizure is not None and seizure != self._judged:
            self._judged = None
            verdicts = open_verdicts(seizure)
        self.confirm_button.setEnabled(Ruling.CONFIRMED in verdicts)
        self.reject_button.setEnabled(Ruling.REJECTED in verdicts)
        self.undo_button.setEnabled(Ruling.SUSPECTED in verdicts)

    def _judge(self, verdict: Ruling) -> None:
        if seizure := self.seizure:
            try:
                self._events.judge(seizure, verdict)
                self._judged = seizure
            except CfmError as error:
                self.numbers.appendPlainText(str(error))
            self.refresh()
