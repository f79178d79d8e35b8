"""Marks and annotations, on the trend's time axis and on the raw EEG."""

from collections.abc import Hashable, Iterable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from neocfm.app.analysis.board import Board
from neocfm.app.marks import Mark, MarkKind
from neocfm.text import tr
from neocfm.ui.qt.theme import Theme, faded, font, theme
from neocfm.ui.qt.views import drawing
from neocfm.ui.qt.views.navigator import Navigator, TimeScale
from neocfm.ui.qt.views.time_plot import TimePlot

_TEXT_PX = 18
_FINGER_PX = 14


def draw_marks(painter: QPainter, plot: QRectF, scale: TimeScale, marks: Iterable[Mark], colours: Theme) -> None:
    """A line through the plot for each mark, and its text at the top, as far as the next one allows."""
    columns: dict[int, list[Mark]] = {}
    for mark in marks:
        if mark.end_s >= scale.left_s and mark.onset_s <= scale.right_s and mark.kind is not MarkKind.GAP:
            columns.setdefault(int(max(scale.x(mark.onset_s), plot.left())), []).append(mark)
    band = QRectF(plot.left(), plot.top(), plot.width(), min(_TEXT_PX, plot.height()))
    for (x, (mark, *others)), next_x in zip(columns.items(), [*list(columns)[1:], plot.right()], strict=False):
        if mark.duration_s:
            painter.fillRect(drawing.span_box(band, scale, mark.onset_s, mark.end_s), faded(colours.mark, 0.22))
        drawing.draw_vertical(painter, plot, scale.x(mark.onset_s), colours.mark, 1 if plot.height() > 40 else 2)
        if next_x - x > 30:
            text = " ".join(mark.label.split()) + (f" (+{len(others)})" if others else "")
            painter.setFont(font(13))
            box = QRectF(
                x + 3, band.top(), min(painter.fontMetrics().horizontalAdvance(text) + 3, next_x - x - 5), band.height()
            )
            painter.fillRect(box, faded(colours.plot, 0.8))
            drawing.draw_text(painter, box, text, colours.mark, 13)


class MarkStrip(TimePlot):
    def __init__(self, board: Board, navigator: Navigator) -> None:
        super().__init__(board, navigator)
        self.setFixedHeight(_TEXT_PX + 4)

    def content_key(self) -> Hashable:
        return self.board.marks_version

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self.plot, QColor(theme().plot))
        drawing.draw_text(painter, QRectF(4, 0, 110, self.height()), tr("Marks"), theme().text)
        draw_marks(painter, self.plot, self.scale, self.board.marks, theme())

    def tapped(self, time_s: float) -> None:
        nearest = min(self.board.marks, key=lambda mark: abs(mark.onset_s - time_s), default=None)
        hit = nearest and abs(nearest.onset_s - time_s) <= _FINGER_PX * self.scale.seconds_per_px
        self.navigator.look_at(nearest.onset_s if nearest and hit else time_s)
