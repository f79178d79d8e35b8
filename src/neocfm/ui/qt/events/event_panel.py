"""One event, the numbers that triggered it, and the clinician's verdict."""

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.findings.event_numbers import explain
from neocfm.app.findings.events import seizure_text
from neocfm.app.findings.seizures import Seizure, Verdict, judge
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.review.board import Board
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, column, holding, row, yielding_label


class EventPanel(QWidget):
    def __init__(self, board: Board) -> None:
        super().__init__()
        self._board = board
        self._mark: Mark | None = None
        self._judged: Seizure | None = None
        self.title = yielding_label(role="heading", wrap=True)
        self.numbers = QPlainTextEdit(readOnly=True)
        self.back_button = button(tr("‹ All events"), lambda: None)
        self.confirm_button = button(tr("Confirm"), lambda: self._judge(Verdict.CONFIRMED))
        self.reject_button = button(tr("Reject"), lambda: self._judge(Verdict.REJECTED))
        self.undo_button = button(tr("Undo"), lambda: self._judge(Verdict.SUSPECTED))
        self._verdicts = holding(row(self.confirm_button, self.reject_button, self.undo_button))
        self.setLayout(column(self.back_button, self.title, (self.numbers, 1), self._verdicts))

    @property
    def seizure(self) -> Seizure | None:
        mark = self._mark
        if mark is None or mark.kind is MarkKind.STATE:
            return None
        return next(
            (each for each in self._board.findings.seizures if each.start_s < mark.end_s and each.end_s > mark.onset_s),
            None,
        )

    def show_event(self, mark: Mark | None) -> None:
        self._mark = mark
        self.setHidden(mark is None)
        if mark is None:
            return
        board = self._board
        lines = [f"{board.clock.full_text(mark.onset_s)}, {duration_text(mark.duration_s)}", ", ".join(mark.channels)]
        try:
            rows = explain(board.recording, board.findings, mark, board.postmenstrual_weeks(mark.onset_s))
            lines += [f"{title}: {value}" for title, value in rows]
        except CfmError as error:
            lines.append(str(error))
        self.numbers.setPlainText("\n".join(filter(None, lines)))
        self.refresh()

    def refresh(self) -> None:
        if self._mark is None:
            return
        seizure = self.seizure
        withdrawn = self._mark.kind is not MarkKind.STATE and seizure is None
        self.title.setText(seizure_text(seizure) if seizure else tr("Removed") if withdrawn else self._mark.label)
        self._verdicts.setVisible(seizure is not None)
        # Until a verdict has been taken in, a second press would make a second entry.
        ready = seizure is not None and seizure != self._judged
        self._judged = None if ready else self._judged
        self.confirm_button.setEnabled(ready and seizure is not None and seizure.verdict is not Verdict.CONFIRMED)
        self.reject_button.setEnabled(ready and seizure is not None and seizure.counts)
        self.undo_button.setEnabled(ready and seizure is not None and bool(seizure.key))

    def _judge(self, verdict: Verdict) -> None:
        if seizure := self.seizure:
            try:
                judge(self._board.journal, seizure, verdict)
                self._judged = seizure
            except CfmError as error:
                self.numbers.appendPlainText(str(error))
            self.refresh()
