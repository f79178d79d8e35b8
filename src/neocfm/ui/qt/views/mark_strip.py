"""Marks and annotations, on the trend's time axis and on the raw EEG."""

from collections.abc import Hashable

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QColor, QPainter

from neocfm.app.analysis.board import Board
from neocfm.app.marks import Mark, MarkKind
from neocfm.dsp.states.kinds import State
from neocfm.text import tr
from neocfm.ui.qt.theme import Theme, faded, font, theme
from neocfm.ui.qt.views import drawing
from neocfm.ui.qt.views.navigator import Navigator, TimeScale
from neocfm.ui.qt.views.time_plot import TimePlot

_TEXT_PX = 18
_FINGER_PX = 14
# The trend itself shows these, as hatching and colour.
_NOT_DRAWN = (MarkKind.GAP, MarkKind.STATE)


def draw_marks(painter: QPainter, plot: QRectF, scale: TimeScale, board: Board, colours: Theme) -> None:
    """A line through the plot for each mark, and its text at the top, as far as the next one allows."""
    columns: dict[int, list[Mark]] = {}
    for mark in board.marks_between(scale.left_s, scale.right_s):
        if mark.kind not in _NOT_DRAWN:
            columns.setdefault(int(max(scale.x(mark.onset_s), plot.left())), []).append(mark)
    band = QRectF(plot.left(), plot.top(), plot.width(), min(_TEXT_PX, plot.height()))
    for (x, (mark, *others)), next_x in zip(columns.items(), [*list(columns)[1:], plot.right()], strict=False):
        seizure = next((each for each in (mark, *others) if each.kind is MarkKind.SEIZURE), None)
        colour = (
            colours.states[State.SEIZURE]
            if seizure
            else colours.muted
            if mark.kind is MarkKind.REJECTED
            else colours.mark
        )
        if mark.duration_s or seizure:
            span = drawing.span_box(band, scale, (seizure or mark).onset_s, (seizure or mark).end_s, least_px=3)
            painter.fillRect(span, faded(colour, 0.9 if seizure and plot.height() < 40 else 0.25))
            x = int(span.right()) if seizure and span.width() < 130 else x
        drawing.draw_vertical(painter, plot, scale.x(mark.onset_s), colour, 1 if plot.height() > 40 else 2)
        if next_x - x > 30:
            text = " ".join(mark.label.split()) + (f" (+{len(others)})" if others else "")
            painter.setFont(font(13))
            box = QRectF(
                x + 3, band.top(), min(painter.fontMetrics().horizontalAdvance(text) + 3, next_x - x - 5), band.height()
            )
            painter.fillRect(box, faded(colours.plot, 0.8))
            drawing.draw_text(painter, box, text, colour, 13)


class MarkStrip(TimePlot):
    chosen = Signal(object)

    def __init__(self, board: Board, navigator: Navigator) -> None:
        super().__init__(board, navigator)
        self.setFixedHeight(_TEXT_PX + 8)

    def content_key(self) -> Hashable:
        return self.board.marks_version, self.board.videos.spans_s

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self.plot, QColor(theme().plot))
        drawing.draw_text(
            painter,
            QRectF(4, 0, 110, self.height()),
            tr("Events, video") if self.board.videos.spans_s else tr("Events"),
            theme().text,
        )
        for span_s in self.board.videos.spans_s:
            painter.fillRect(
                drawing.span_box(self.plot.adjusted(0, _TEXT_PX, 0, 0), self.scale, *span_s, least_px=2),
                QColor(theme().past),
            )
        draw_marks(painter, self.plot, self.scale, self.board, theme())

    def tapped(self, time_s: float) -> None:
        def distance_px(mark: Mark) -> float:
            return max(mark.onset_s - time_s, time_s - mark.end_s, 0) / self.scale.seconds_per_px

        drawn = [mark for mark in self.board.marks if mark.kind not in _NOT_DRAWN]
        nearest = min(
            drawn,
            key=lambda mark: (distance_px(mark), mark.kind is not MarkKind.SEIZURE, mark.duration_s),
            default=None,
        )
        if nearest and distance_px(nearest) <= _FINGER_PX:
            self.chosen.emit(nearest)
        else:
            self.navigator.look_at(time_s)
