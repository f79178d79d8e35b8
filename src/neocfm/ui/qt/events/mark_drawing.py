"""Draws marks and annotations over a plot: their lines, bars and texts."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from neocfm.app.chart.marks import MarkIndex
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import State
from neocfm.dsp.steps import run_edges
from neocfm.ui.qt.common import drawing, pictures
from neocfm.ui.qt.common.theme import Theme, faded
from neocfm.ui.qt.timeline.navigator import TimeScale

MARK_TEXT_PX = 18
_THIN_BAR_PX = 3
_LEAST_TEXT_PX = 44
_SEIZURE_INK = 3


def draw_marks(painter: QPainter, plot: QRectF, scale: TimeScale, index: MarkIndex, colours: Theme) -> None:
    """A line through the plot for each mark, a bar for its duration, and its text as far as the next one allows."""
    shown = index.between(scale.left_s, scale.right_s)
    if not shown.size:
        return
    # Where marks share a column, the later of these inks wins.
    inks = (colours.muted, colours.mark, colours.states[State.SEIZURE])
    in_strip = plot.height() < 40
    numbers = (2 - index.is_rejected[shown] + index.is_seizure[shown]).astype(np.uint8)
    firsts, ends = (
        np.floor((times_s[shown] - scale.left_s) / scale.seconds_per_px).astype(np.intp)
        for times_s in (index.onsets_s, index.ends_s)
    )
    ends = np.where(index.ends_s[shown] > index.onsets_s[shown], np.maximum(ends, firsts + 3), firsts)
    band = QRectF(plot.left(), plot.top(), plot.width(), min(MARK_TEXT_PX, plot.height()))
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
    columns = np.zeros(width_px, np.uint8)
    edges = np.minimum(np.maximum([firsts, ends], 0), width_px)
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
