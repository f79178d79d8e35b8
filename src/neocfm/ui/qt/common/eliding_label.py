"""A label that never cuts its text silently, since half an ID looks like another baby's."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

_FEWEST_LETTERS = 10


class ElidingLabel(QLabel):
    """A label of one line, with an ellipsis where it does not fit. `text` gives all of it."""

    def __init__(self) -> None:
        super().__init__()
        self._parts = "", ""
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def text(self) -> str:
        return "".join(self._parts)

    def setText(self, text: str) -> None:
        self.show_parts("", text)

    def show_parts(self, yielding: str, rest: str) -> None:
        """`yielding` is shortened first, in its middle, since the end of a name tells twins apart."""
        if (yielding, rest) != self._parts:
            self._parts = yielding, rest
            self._fit()

    def fits(self, text: str) -> bool:
        return self.fontMetrics().horizontalAdvance(text) + 2 <= self.contentsRect().width()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        (yielding, rest) = self._parts
        metrics = self.fontMetrics()
        room_px = self.contentsRect().width()
        spare_px = max(room_px - metrics.horizontalAdvance(rest) - 2, metrics.averageCharWidth() * _FEWEST_LETTERS)
        yielding = metrics.elidedText(yielding, Qt.TextElideMode.ElideMiddle, spare_px)
        shown = metrics.elidedText(yielding + rest, Qt.TextElideMode.ElideRight, room_px)
        if shown != yielding + rest and " " in shown:
            shown = shown.rpartition(" ")[0] + "…"  # Otherwise "14 h" could be cut to "1".
        elif shown != yielding + rest and shown[:1].isdigit():
            shown = "…"
        super().setText(shown)
        # A tool tip is always rich text if it looks like it.
        self.setToolTip("" if shown == self.text() else f"<nobr>{html.escape(self.text())}</nobr>")
