"""Draws the alarms one under another, as large as their number allows."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from neocfm.app.alarms.kinds import Priority
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.card import SMALLEST_PX
from neocfm.ui.qt.common.theme import theme

MOST_LINES = 4
_FILLS = {Priority.HIGH: "#e01010", Priority.MEDIUM: "#ffd21f", Priority.LOW: "#2fd8ec"}
_INKS = {Priority.HIGH: "white", Priority.MEDIUM: "black", Priority.LOW: "black"}
_LARGEST_PX = 24
_GAP_PX = 16
_TWO_ROWS_FROM_PX = 48


@dataclass(frozen=True)
class AlarmLine:
    """Without a `priority` it is a notice. A line that is not `lit` has only a frame, so it reads in a flash too."""

    text: str
    advice: str = ""
    priority: Priority | None = None
    lit: bool = False


class AlarmLines(QWidget):
    """Shares its height among its lines. An alarm gets twice the room of a notice."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: Sequence[AlarmLine] = ()

    def text(self) -> str:
        return "\n".join(f"{line.text} {line.advice}".strip() for line in self.lines)

    def show_lines(self, lines: Sequence[AlarmLine]) -> None:
        if lines != self.lines:
            self.lines = lines
            self.setAccessibleName(self.text())
            self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        roomy = len(self.lines) <= 2
        shares = [2 if line.priority and roomy else 1 for line in self.lines]
        top = 0.0
        with QPainter(self) as painter:
            for line, share in zip(self.lines, shares, strict=True):
                height = self.height() * share / sum(shares)
                _draw_line(painter, QRectF(2, top + 2, self.width() - 4, height - 4), line)
                top += height


def _draw_line(painter: QPainter, box: QRectF, line: AlarmLine) -> None:
    colours = theme()
    frame = _FILLS[line.priority] if line.priority else colours.border
    painter.setPen(QPen(QColor(frame), 2 if line.priority else 1))
    painter.setBrush(QColor(frame if line.lit else colours.plot))
    painter.drawRect(box)
    ink = _INKS[line.priority] if line.priority and line.lit else colours.text
    inner = box.adjusted(10, 0, -8, 0)
    if line.advice and box.height() >= _TWO_ROWS_FROM_PX:
        _draw_in_two_rows(painter, inner, line, ink)
    else:
        _draw_in_one_row(painter, inner, line, ink)


def _draw_in_two_rows(painter: QPainter, box: QRectF, line: AlarmLine, ink: str) -> None:
    upper = box.adjusted(0, 2, 0, -0.44 * box.height())
    lower = box.adjusted(0, 0.56 * box.height(), 0, -2)
    _draw_in_one_row(painter, upper, AlarmLine(line.text, priority=line.priority), ink)
    _draw_in_one_row(painter, lower, AlarmLine(line.advice), ink)


def _draw_in_one_row(painter: QPainter, box: QRectF, line: AlarmLine, ink: str) -> None:
    bold = line.priority is not None
    size_px = min(int(0.9 * box.height()), _LARGEST_PX if bold else 18)
    while size_px > SMALLEST_PX and _width_px(line, size_px, bold) > box.width():
        size_px -= 1
    drawing.draw_text(painter, box, line.text, ink, size_px, bold=bold)
    rest = box.adjusted(drawing.text_width(line.text, size_px, bold) + _GAP_PX, 0, 0, 0)
    drawing.draw_text(painter, rest, line.advice, ink, size_px)


def _width_px(line: AlarmLine, size_px: int, bold: bool) -> float:
    return drawing.text_width(line.text, size_px, bold) + _GAP_PX + drawing.text_width(line.advice, size_px) + 2
