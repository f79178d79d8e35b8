"""The list of stretches for an export or a report."""

from PySide6.QtCore import QSignalBlocker, Signal

from neocfm.app.review.stretch_options import StretchOptions
from neocfm.text import tr
from neocfm.ui.qt.common.controls import Choice
from neocfm.ui.qt.course.stretch_dialog import StretchDialog


class StretchChoice(Choice):
    """Its last entry asks for From and To, and never stays selected, so `value` is always a stretch."""

    changed = Signal()

    def __init__(self, stretches: StretchOptions) -> None:
        super().__init__({})
        self._stretches = stretches
        self._texts = stretches.texts
        self._show(stretches.default_s)
        self.currentIndexChanged.connect(self._follow)

    def _show(self, span_s: tuple[float, float]) -> None:
        self._span_s = span_s
        with QSignalBlocker(self):
            self.offer({**self._texts, None: tr("From, To…")}, span_s)

    def _follow(self) -> None:
        if self.value() is None:
            self.select(self._span_s)
            self._ask_for_times()
        else:
            self._span_s = self.value()
            self.changed.emit()

    def _ask_for_times(self) -> None:
        latest_s = self._stretches.latest_s
        start_s, end_s = self._span_s
        offered_s = (max(start_s, 0), min(end_s, latest_s))
        dialog = StretchDialog(self.window(), self._stretches.clock, latest_s, offered_s)
        dialog.ask(lambda: self._take(dialog.value()))

    def _take(self, span_s: tuple[float, float]) -> None:
        self._texts = self._stretches.texts | {span_s: self._stretches.typed_text(span_s)}
        self._show(span_s)
        self.changed.emit()
