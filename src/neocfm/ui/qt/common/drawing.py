"""Text and lines. They work on any painter, so the screen and paper get the same picture."""

from collections.abc import Iterable
from functools import lru_cache

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPagedPaintDevice, QPainter, QPen

from neocfm.ui.qt.common.theme import font

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
_ONE_LINE = int(Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip)


def draw_text(
    painter: QPainter,
    box: QRectF,
    text: str,
    colour: str,
    size_px: int = 13,
    align: Qt.AlignmentFlag = LEFT,
    bold: bool = False,
) -> None:
    painter.setPen(QColor(colour))
    painter.setFont(font(size_px, bold))
    if text_width(text, size_px, bold) > box.width() - 1 or not _on_screen(painter):
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(box, int(align) | _ONE_LINE, text)


def _on_screen(painter: QPainter) -> bool:
    return not isinstance(painter.device(), QPagedPaintDevice)


@lru_cache(maxsize=1024)
def text_width(text: str, size_px: int, bold: bool = False) -> float:
    """On screen. Measuring text costs as much as drawing it."""
    return QFontMetricsF(font(size_px, bold)).horizontalAdvance(text)


def draw_labels(
    painter: QPainter, labels: Iterable[tuple[float, str]], row: QRectF, colour: str, size_px: int, bold: bool = False
) -> None:
    """Many short texts in one row, each from its own x. This is several times faster than `draw_text`."""
    painter.setPen(QColor(colour))
    painter.setFont(font(size_px, bold))
    metrics = painter.fontMetrics()
    baseline = row.center().y() + (metrics.ascent() - metrics.descent()) / 2
    for x, text in labels:
        painter.drawText(QPointF(x, baseline), text)


def draw_line(painter: QPainter, line: QLineF, colour: str | QColor, width: float = 1) -> None:
    painter.setPen(QPen(QColor(colour), width))
    painter.drawLine(line)


def draw_vertical(painter: QPainter, plot: QRectF, x: float, colour: str | QColor, width: float = 1) -> None:
    draw_verticals(painter, plot, [x], colour, width)


def draw_verticals(
    painter: QPainter, plot: QRectF, xs: Iterable[float], colour: str | QColor, width: float = 1
) -> None:
    left = plot.left()
    right = plot.right()
    top = plot.top()
    bottom = plot.bottom() - 1
    painter.setPen(QPen(QColor(colour), width))
    painter.drawLines([QLineF(x, top, x, bottom) for x in xs if left <= x <= right])
