"""Draws ECG, respiration and the like under a page of EEG, positive up, each with its own scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.recording import Timeline
from neocfm.app.review.other_traces import Trace, amount_text, round_value_within
from neocfm.dsp.arrays import Array, true_runs
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import Theme
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import TimeScale

_BAR_SHARE_OF_LANE = 0.7
_MOST_POINTS_PER_PX = 4
_TWO_LINES_PX = 28


@dataclass(frozen=True)
class OtherLanes:
    """Where the other signals lie on the painter. Their scales take `bars_px` to the right of `box`."""

    box: QRectF
    scale: TimeScale
    px_per_mm: float
    bars_px: float
    count: int

    @property
    def lane_mm(self) -> float:
        return self.box.height() / self.count / self.px_per_mm

    def lane(self, index: int) -> QRectF:
        height = self.box.height() / self.count
        return QRectF(self.box.left(), self.box.top() + index * height, self.box.width(), height)


def draw_paper(painter: QPainter, lanes: OtherLanes, clock: Clock, timeline: Timeline, colours: Theme) -> None:
    """A line sets the lanes apart from the EEG, whose grid and gaps they continue."""
    box = lanes.box
    painter.fillRect(box, QColor(colours.plot))
    _, ticks_s = clock.ticks(lanes.scale.left_s, lanes.scale.right_s, 1)
    drawing.draw_verticals(painter, box, map(lanes.scale.x, ticks_s), colours.grid)
    time_drawing.draw_gaps(painter, box, lanes.scale, timeline, colours)
    drawing.draw_line(painter, QLineF(box.topLeft(), box.topRight()), colours.muted)


def draw_traces(
    painter: QPainter,
    lanes: OtherLanes,
    traces: Sequence[Trace],
    gains_per_mm: Sequence[float],
    colours: Theme,
    pen_px: float = 0,
) -> None:
    for index, (trace, gain_per_mm) in enumerate(zip(traces, gains_per_mm, strict=True)):
        lane = lanes.lane(index)
        px_per_unit = lanes.px_per_mm / gain_per_mm
        _draw_name(painter, lane, trace, colours)
        _draw_bar(painter, QRectF(lane.right(), lane.top(), lanes.bars_px, lane.height()), trace, px_per_unit, colours)
        painter.save()
        painter.setClipRect(lanes.box, Qt.ClipOperation.IntersectClip)
        painter.setPen(QPen(QColor(colours.text), pen_px))
        _draw_line(painter, lane, lanes.scale, trace, px_per_unit)
        painter.restore()


def _draw_name(painter: QPainter, lane: QRectF, trace: Trace, colours: Theme) -> None:
    box = QRectF(4, lane.top(), lane.left() - 10, lane.height())
    size_px = int(min(15, lane.height()))
    drawing.draw_text(painter, box, trace.signal.label, colours.text, size_px, drawing.RIGHT)


def _draw_bar(painter: QPainter, box: QRectF, trace: Trace, px_per_unit: float, colours: Theme) -> None:
    amount = round_value_within(_BAR_SHARE_OF_LANE * box.height() / px_per_unit)
    half_px = amount * px_per_unit / 2
    x = box.left() + 8
    drawing.draw_line(painter, QLineF(x, box.center().y() - half_px, x, box.center().y() + half_px), colours.text, 2)
    words = box.adjusted(13, 0, 0, 0)
    if trace.level and box.height() >= _TWO_LINES_PX:
        level = tr("at {level}", level=amount_text(float(f"{trace.level:.3g}"), trace.signal))
        drawing.draw_text(painter, words.translated(0, 7), level, colours.muted, 12)
        words.translate(0, -7)
    drawing.draw_text(painter, words, amount_text(amount, trace.signal), colours.text, 12)


def _draw_line(painter: QPainter, lane: QRectF, scale: TimeScale, trace: Trace, px_per_unit: float) -> None:
    samples_per_px = float(trace.signal.rate_hz) * scale.seconds_per_px
    x = scale.x(trace.start_s) + np.arange(len(trace.values)) / samples_per_px
    y = lane.center().y() - np.clip(trace.values * px_per_unit, -lane.height(), lane.height())
    for first, end in true_runs(np.isfinite(y)):
        points = x[first:end], y[first:end]
        if samples_per_px > _MOST_POINTS_PER_PX:
            points = _extremes(*points, int(samples_per_px))
        painter.drawPath(arrayToQPath(*points, finiteCheck=False))


def _extremes(x: Array, y: Array, step: int) -> tuple[Array, Array]:
    """Keeps every peak of a fast signal, with two points for each `step` samples."""
    starts = np.arange(0, len(y), step)
    pairs = np.column_stack([np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)])
    return np.repeat(x[starts], 2), pairs.ravel()
