"""Draws the legend under the trends."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from neocfm.app.review.legend_entries import LegendEntry, legend_rows, method_text
from neocfm.app.review.preferences import TrendView
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import Theme, font, theme
from neocfm.ui.qt.timeline import time_drawing

ROW_PX = 20


def legend_height(view: TrendView) -> int:
    return ROW_PX * len(legend_rows(view))


def draw_legend(painter: QPainter, box: QRectF, view: TrendView, colours: Theme) -> None:
    for index, (title, entries) in enumerate(legend_rows(view)):
        x = box.left() + 4
        top = box.top() + index * ROW_PX
        if title:
            x += _draw_words(painter, x, top, title + ":", colours.muted) + 8
        for entry in entries:
            _draw_swatch(painter, QRectF(x, top + 3, 18, 14), entry, colours)
            x += _draw_words(painter, x + 22, top, entry.text, colours.text) + 33
    drawing.draw_text(
        painter, QRectF(x, top, box.right() - x, ROW_PX), method_text(view), colours.muted, 13, drawing.RIGHT
    )


def _draw_words(painter: QPainter, x: float, top: float, text: str, colour: str) -> float:
    painter.setFont(font(13))
    width = painter.fontMetrics().horizontalAdvance(text) + 2
    drawing.draw_text(painter, QRectF(x, top, width, ROW_PX), text, colour)
    return width


def _draw_swatch(painter: QPainter, box: QRectF, entry: LegendEntry, colours: Theme) -> None:
    if entry.state is not None:
        painter.fillRect(box, QColor(colours.states[entry.state]))
    elif entry.rhythm is not None:
        painter.fillRect(box, QColor(colours.rhythms[entry.rhythm]))
    else:
        time_drawing.hatch(painter, box, colours)


class Legend(QWidget):
    """Shows what the colours of a view mean."""

    def __init__(self) -> None:
        super().__init__()
        self._view = TrendView()

    def show_view(self, view: TrendView) -> None:
        self._view = view
        self.setFixedHeight(legend_height(view))
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            draw_legend(painter, QRectF(self.rect()), self._view, theme())
