"""Selects a stretch by its clock times."""

from PySide6.QtWidgets import QWidget

from neocfm.app.recordings.clock_time import Clock
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.dialog import Dialog, form
from neocfm.ui.qt.timeline.time_field import TimeField


class StretchDialog(Dialog):
    """Asks for the start and the end of a stretch."""

    def __init__(self, parent: QWidget, clock: Clock, span_s: float, stretch_s: tuple[float, float]) -> None:
        super().__init__(parent, tr("Select a stretch"))
        self._clock = clock
        start_s, end_s = stretch_s
        self.start = TimeField(clock, span_s, start_s)
        self.end = TimeField(clock, span_s, end_s)
        self.lay_out(form((tr("From"), self.start), (tr("To"), self.end)), tr("Select"))
        self.start.time.setFocus()
        self.start.time.selectAll()

    def value(self) -> tuple[float, float]:
        start_s = self.start.value()
        end_s = self.end.value()
        if end_s <= start_s:
            start = self._clock.full_text(start_s)
            end = self._clock.full_text(end_s)
            raise CfmError(tr("To ({end}) must be after From ({start}).", start=start, end=end))
        return start_s, end_s
