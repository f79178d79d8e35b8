"""Marks and annotations, on the trend's time axis and on the raw EEG."""

from collections.abc import Hashable, Iterator

import numpy as np
from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QColor, QPainter

from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.review.board import Board
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import State
from neocfm.dsp.steps import run_edges
from neocfm.text import tr
from neocfm.ui.qt.common import drawing, pictures
from neocfm.ui.qt.common.theme import Theme, faded, theme
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import Navigator, TimeScale
from neocfm.ui.qt.timeline.time_plot import TimePlot

_TEXT_PX, _THIN_BAR_PX = 18, 3
_FINGER_PX = 14
_LEAST_TEXT_PX = 44
_SEIZURE_INK = 3


def draw_marks(painter: QPainter, plot: QRectF, scale: TimeScale, board: Board, colours: Theme) -> None:
    """A line through the plot for each mark, a bar for its duration, and its text as far as the next one allows."""
    index = board.marks_drawn
    if not (shown := index.between(scale.left_s, scale.right_s)).size:
        return
    # Where marks share a column, the later of these inks wins.
    inks, in_strip = (colours.muted, colours.mark, colours.states[State.SEIZURE]), plot.height() < 40
    numbers = (2 - index.is_rejected[shown] + index.is_seizure[shown]).astype(np.uint8)
    firsts, ends = (
        np.floor((times_s[shown] - scale.left_s) / scale.seconds_per_px).astype(np.intp)
        for times_s in (index.onsets_s, index.ends_s)
    )
    ends = np.where(index.ends_s[shown] > index.onsets_s[shown], np.maximum(ends, firsts + 3), firsts)
    band = QRectF(plot.left(), plot.top(), plot.width(), min(_TEXT_PX, plot.height()))
    # On the raw EEG, nothing may hide the trace: the bar is thin, and the text has hardly any backing.
    bar = band if in_strip else QRectF(band.left(), band.top(), band.width(), _THIN_BAR_PX)
    bar_inks = [faded(ink, opacity) for ink, opacity in zip(inks, (0.25, 0.25 if in_strip else 0.6, 0.9), strict=True)]
    pictures.fill_columns(painter, bar, _covered(firsts, ends, numbers, scale.width_px), bar_inks)
    lines = _covered(firsts - in_strip, firsts + 1, numbers, scale.width_px)
    pictures.fill_columns(painter, plot, lines, list(map(QColor, inks)))
    for left, right, group in _room_for_text(np.maximum(firsts, 0), ends, numbers, scale.width_px):
        leading = group.start + int(numbers[group].argmax())
        others = f" (+{group.stop - group.start - 1})" if group.stop - group.start > 1 else ""
        text = " ".join(index.marks[shown[leading]].label.split()) + others
        width = min(1.05 * drawing.text_width(text, 13) + 3, right - left - 5)
        box = QRectF(plot.left() + left + 3, band.top(), width, band.height())
        painter.fillRect(box, faded(colours.plot, 0.8 if in_strip else 0.3))
        drawing.draw_text(painter, box, text, inks[numbers[leading] - 1], 13)


def _covered(firsts: Array, ends: Array, numbers: Array, width_px: int) -> Array:
    """For each column, the highest number among the ranges that cover it."""
    columns, edges = np.zeros(width_px, np.uint8), np.minimum(np.maximum([firsts, ends], 0), width_px)
    for number in sorted(set(numbers.tolist())):
        opened, closed = (np.bincount(each, minlength=width_px + 1) for each in edges[:, numbers == number])
        columns[(opened - closed).cumsum()[:-1] > 0] = number
    return columns


def _room_for_text(firsts: Array, ends: Array, numbers: Array, width_px: int) -> Iterator[tuple[int, int, slice]]:
    """The free columns after each group of marks that begin in one column. A short seizure's bar is left clear."""
    starts, stops = run_edges(firsts)
    short_seizure = (numbers == _SEIZURE_INK) & (ends - firsts < 130)
    lefts = np.maximum.reduceat(np.where(short_seizure, ends, firsts), starts)
    rights = np.append(firsts[starts[1:]], width_px)
    for group in (rights - lefts > _LEAST_TEXT_PX).nonzero()[0].tolist():
        yield int(lefts[group]), int(rights[group]), slice(int(starts[group]), int(stops[group]))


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
                time_drawing.span_box(self.plot.adjusted(0, _TEXT_PX, 0, 0), self.scale, *span_s, least_px=2),
                QColor(theme().past),
            )
        draw_marks(painter, self.plot, self.scale, self.board, theme())

    def tapped(self, time_s: float) -> None:
        def distance_px(mark: Mark) -> float:
            return max(mark.onset_s - time_s, time_s - mark.end_s, 0) / self.scale.seconds_per_px

        nearest = min(
            self.board.marks_drawn.marks,
            key=lambda mark: (distance_px(mark), mark.kind is not MarkKind.SEIZURE, mark.duration_s),
            default=None,
        )
        if nearest and distance_px(nearest) <= _FINGER_PX:
            self.chosen.emit(nearest)
        else:
            self.navigator.look_at(time_s)
