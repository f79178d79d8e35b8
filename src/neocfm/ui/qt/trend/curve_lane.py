"""A further trend, as lines on the same time axis."""

from collections.abc import Hashable

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from neocfm.app.review.extra_trends import Curve, Curves, Extra, extra_title
from neocfm.app.review.shown_extras import ShownExtras
from neocfm.app.review.shown_marks import ShownMarks
from neocfm.app.review.time_base import TimeBase
from neocfm.dsp.arrays import Array, true_runs
from neocfm.dsp.columns import per_column
from neocfm.dsp.electrodes import Side
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.card import Line
from neocfm.ui.qt.common.theme import Theme, font, theme
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import GUTTER_PX, Navigator, TimeScale
from neocfm.ui.qt.timeline.time_plot import TimePlot
from neocfm.ui.qt.trend.lane_with_card import LaneWithCard

_LOWEST_PX = 64


def curve_colour(curve: Curve, colours: Theme) -> str:
    return {Side.LEFT: colours.left, Side.RIGHT: colours.right}.get(curve.side, colours.text)


def column_values(values: Array, scale: TimeScale, step_s: float, peaks: bool = False) -> Array:
    """The mean, or the highest, of what is known in each pixel column. Time is the last axis."""
    edges = scale.column_edges(step_s)
    shown = np.full((*values.shape[:-1], edges[-1] + 1 - edges[0]), np.nan, np.float32)
    part = values[..., edges[0] : edges[-1] + 1]
    shown[..., : part.shape[-1]] = part
    if peaks:
        return per_column(np.fmax, shown, edges)
    known = np.isfinite(shown)
    counts = per_column(np.add, known.astype(np.float32), edges)
    means: Array = per_column(np.add, np.where(known, shown, 0), edges) / np.where(counts, counts, np.nan)
    return means


def draw_title(painter: QPainter, plot: QRectF, title: str, colours: Theme) -> None:
    painter.setPen(QColor(colours.text))
    painter.setFont(font(13))
    painter.drawText(
        QRectF(4, plot.top(), GUTTER_PX - 34, plot.height()), drawing.LEFT | Qt.TextFlag.TextWordWrap, title
    )


def draw_range(painter: QPainter, plot: QRectF, low: float, high: float, colours: Theme) -> None:
    for value, top in ((high, plot.top() - 2), (low, plot.bottom() - 14)):
        drawing.draw_text(
            painter, QRectF(plot.left() - 44, top, 40, 16), f"{value:g}", colours.muted, 12, drawing.RIGHT
        )


def draw_curves(painter: QPainter, plot: QRectF, scale: TimeScale, curves: Curves, colours: Theme) -> None:
    def y_of(values: Array | float) -> Array:
        share = np.clip((values - curves.low) / (curves.high - curves.low), 0, 1)
        y: Array = plot.bottom() - 1.5 - share * (plot.height() - 3)
        return y

    painter.fillRect(plot, QColor(colours.plot))
    draw_range(painter, plot, curves.low, curves.high, colours)
    if curves.limit:
        level, meaning = curves.limit
        y = float(y_of(level))
        drawing.draw_line(painter, QLineF(plot.left(), y, plot.right(), y), colours.border)
        drawing.draw_text(
            painter,
            QRectF(plot.left(), y - 15, plot.width() - 4, 14),
            meaning,
            colours.muted,
            12,
            drawing.RIGHT,
        )
    x = plot.left() + np.arange(scale.width_px) + 0.5
    for curve in curves.curves:
        heights = y_of(column_values(curve.values, scale, curves.step_s, curves.peaks).astype(float))
        painter.setPen(QPen(QColor(curve_colour(curve, colours)), 0))
        for first, end in true_runs(np.isfinite(heights)):
            painter.drawPath(arrayToQPath(x[first:end], heights[first:end], finiteCheck=False))


class ExtraPlot(TimePlot):
    """The base of the further trends' plots, which are drawn again as the jobs behind them get on."""

    def __init__(
        self, time_base: TimeBase, navigator: Navigator, extra: Extra, extras: ShownExtras, marks: ShownMarks
    ) -> None:
        super().__init__(time_base, navigator)
        self.extra = extra
        self.extras = extras
        self._marks = marks
        self.setMinimumHeight(_LOWEST_PX)

    def content_key(self) -> Hashable:
        return tuple(map(self.progress_key, self.extras.jobs_behind(self.extra))), self._marks.version


class CurvePlot(ExtraPlot):
    """Draws a further trend as lines."""

    def draw(self, painter: QPainter) -> None:
        curves = self.extras.curves(self.extra)
        draw_curves(painter, self.plot, self.scale, curves, theme())
        time_drawing.draw_gaps(painter, self.plot, self.scale, self.time_base.timeline, theme())
        draw_title(painter, self.plot, ", ".join(filter(None, (extra_title(self.extra), curves.unit))), theme())


class CurveLane(LaneWithCard):
    """A further trend's lines, with their values on the card."""

    def __init__(self, plot: CurvePlot) -> None:
        super().__init__(plot)
        self._plot = plot

    def card_key(self) -> Hashable:
        return self._plot.extras.version

    def describe(self, time_s: float, caption: str) -> None:
        texts = self._plot.extras.curve_texts(self._plot.extra, time_s)
        self.card.show_lines([Line(text, curve_colour(curve, theme()), 17) for curve, text in texts])
