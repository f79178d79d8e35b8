"""The large text beside a plot."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import faded, theme

SMALLEST_PX = 12
_TINT = 0.5


@dataclass(frozen=True)
class Line:
    """One line of text on a card. `size_px` holds for a card of the usual size, and grows and shrinks with it."""

    text: str
    colour: str
    size_px: int = 14
    bold: bool = False


class Card(QWidget):
    """Shows a few lines of text, as large as fits."""

    tapped = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[Line] = []
        self._edge = ""
        self._tinted = False
        # A legend that stands in place of any text.
        self.picture: Callable[[QPainter, QRectF], None] | None = None

    @property
    def texts(self) -> list[str]:
        return [line.text for line in self.lines]

    def show_lines(self, lines: list[Line], edge: str = "", tinted: bool = False) -> None:
        """`edge` is the colour of a bar at the side, and if `tinted`, of the whole card."""
        if (lines, edge, tinted) != (self.lines, self._edge, self._tinted):
            self.lines = lines
            self._edge = edge
            self._tinted = tinted
            self.setAccessibleName(", ".join(self.texts))
            self.update()

    def wrapped(self, text: str, size_px: int) -> list[str]:
        """Broken between words into lines that fit."""
        lines: list[str] = []
        for word in text.split():
            if lines and drawing.text_width(f"{lines[-1]} {word}", size_px) < self._inner.width() - 1:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return lines

    @property
    def _inner(self) -> QRectF:
        return QRectF(self.rect()).adjusted(10, 4, -4, -4)

    def mouseReleaseEvent(self, _event: QMouseEvent) -> None:
        self.tapped.emit()

    def paintEvent(self, _event: QPaintEvent) -> None:
        box = QRectF(self.rect()).adjusted(0, 2, 0, -2)
        inner = self._inner
        lines = [line for line in self.lines if line.text]
        growth = min(inner.height() / max(sum(1.25 * line.size_px for line in lines), 1), inner.width() / 210)
        sizes_px = [_fitting(line, growth, inner.width()) for line in lines]
        while len(lines) > 1 and 1.15 * sum(sizes_px) > inner.height():
            lines = lines[:-1]
            sizes_px = sizes_px[:-1]
        spacing = min(inner.height() / max(sum(sizes_px), 1), 1.35)
        top = inner.center().y() - spacing * sum(sizes_px) / 2
        with QPainter(self) as painter:
            painter.fillRect(box, QColor(theme().plot))
            if self.picture:
                self.picture(painter, inner)
                return
            if self._tinted:
                painter.fillRect(box, faded(self._edge, _TINT))
            if self._edge:
                painter.fillRect(QRectF(box.left(), box.top(), 6, box.height()), QColor(self._edge))
            for line, size_px in zip(lines, sizes_px, strict=True):
                row = QRectF(inner.left(), top, inner.width(), spacing * size_px)
                drawing.draw_text(painter, row, line.text, line.colour, size_px, drawing.CENTRE, line.bold)
                top += row.height()


def _fitting(line: Line, growth: float, width_px: float) -> int:
    size_px = max(int(line.size_px * growth), SMALLEST_PX)
    while size_px > SMALLEST_PX and drawing.text_width(line.text, size_px, line.bold) > width_px - 1:
        size_px -= 1
    return size_px
