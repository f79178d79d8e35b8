"""Jumps to a clock time."""

from PySide6.QtWidgets import QWidget

from neocfm.app.recordings.clock_time import Clock
from neocfm.text import tr
from neocfm.ui.qt.common.controls import column, label
from neocfm.ui.qt.common.dialog import Dialog
from neocfm.ui.qt.timeline.time_field import TimeField
from neocfm.ui.qt.touch.keypad import Keypad


class GoToDialog(Dialog):
    """Asks for a moment of the recording."""

    def __init__(self, parent: QWidget, clock: Clock, span_s: float, time_s: float) -> None:
        super().__init__(parent, tr("Go to a time"))
        self.moment = TimeField(clock, span_s, time_s)
        extent = tr("The recording runs from {start} to {end}.", start=clock.full_text(0), end=clock.full_text(span_s))
        keypad = Keypad(":")
        keypad.attach(self.moment.time, replace_whole=True)
        self.lay_out(column(label(extent), self.moment, keypad, spacing=10), tr("Go"))
        self.moment.time.setFocus()
        self.moment.time.selectAll()
