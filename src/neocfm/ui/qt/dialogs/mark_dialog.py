"""Adds a note, or corrects one."""

from dataclasses import replace

from PySide6.QtWidgets import QLineEdit, QWidget

from neocfm.app.clock_time import Clock
from neocfm.app.marks import Mark
from neocfm.text import tr
from neocfm.ui.qt.dialogs.base import Dialog, form
from neocfm.ui.qt.dialogs.time_field import TimeField


class MarkDialog(Dialog):
    def __init__(self, parent: QWidget, mark: Mark, clock: Clock, span_s: float) -> None:
        super().__init__(parent, tr("Correct the mark") if mark.key else tr("Add a note"))
        self._mark = mark
        self.text = QLineEdit(mark.text)
        self.moment = TimeField(clock, span_s, mark.onset_s)
        self.setMinimumWidth(620)
        self.lay_out(form((tr("Text"), self.text), (tr("Time"), self.moment)), tr("Save"))
        self.text.setFocus()

    def value(self) -> Mark:
        return replace(self._mark, onset_s=self.moment.value(), text=self.text.text().strip())
