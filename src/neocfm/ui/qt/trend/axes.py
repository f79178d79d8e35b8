"""The clock axis under the trends, and the strip that shows the whole recording."""

import math
from collections.abc import Hashable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QResizeEvent

from neocfm.app.review.board import Board
from neocfm.ui.qt.common.theme import faded, theme
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import GUTTER_PX, Navigator, TimeScale
from neocfm.ui.qt.timeline.time_plot import TimePlot
from neocfm.ui.qt.trend.band import Band
from neocfm.ui.qt.trend.trend_columns import TrendColumns
from neocfm.ui.qt.trend.trend_drawing import band_image

# In the first minutes of a recording, the overview fills from the left, a few seconds at a time.
_SHORTEST_LIVE_S, _LIVE_STEP_S = 600, 4


class TimeAxis(TimePlot):
    """Its width sets the width of all plots."""

    def __init__(self, board: Board, navigator: Navigator) -> None:
        super().__init__(board, navigator)
        self.setFixedHeight(24)
        self.setMinimumWidth(GUTTER_PX + 200)

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self.navigator.width_px = self.width() - GUTTER_PX
        self.navigator.moved.emit()

    def draw(self, painter: QPainter) -> None:
        time_drawing.draw_time_axis(painter, QRectF(self.rect()), self.scale, self.board.clock, theme())

    def draw_overlay(self, painter: QPainter) -> None:
        """The cursor would cross the labels."""


class OverviewStrip(TimePlot):
    def __init__(self, board: Board, navigator: Navigator) -> None:
        super().__init__(board, navigator)
        self.setFixedHeight(44)
        self.setMinimumWidth(120)

    @property
    def scale(self) -> TimeScale:
        # The step grows 1 % at a time, so a long live study is not redrawn for every new sample.
        span_s = max(self.navigator.span_s, _SHORTEST_LIVE_S if self.navigator.can_be_live else 1)
        step_s = 1.01 ** math.ceil(math.log(span_s / self.width(), 1.01))
        return TimeScale(0, step_s, self.width(), left_px=0)

    @property
    def plot(self) -> QRectF:
        return QRectF(self.rect())

    def content_key(self) -> Hashable:
        board, job = self.board, self.board.lanes[0].job
        filled = round(board.worker.progress * 40), board.worker.progress == 1
        return (
            id(job),
            id(board.states),
            filled,
            len(board.journal.entries),
            int(
                job.series.length
                * job.step_s
                / max(self.scale.seconds_per_px, _LIVE_STEP_S * self.navigator.can_be_live)
            ),
        )

    def draw(self, painter: QPainter) -> None:
        colours, plot, scale = theme(), self.plot, self.scale
        painter.fillRect(plot, QColor(colours.plot))
        lanes = [lane for lane in self.board.lanes if lane.job is self.board.lanes[0].job][:2]
        height = plot.height() / len(lanes)
        for index, lane in enumerate(lanes):
            band = band_image(TrendColumns(self.board, Band(lane), scale), int(height), colours)
            painter.drawImage(QRectF(0, index * height, plot.width(), height), band)
        time_drawing.draw_gaps(painter, plot, scale, self.board.timeline, colours)

    def overlay_key(self) -> Hashable:
        shown = self.navigator.scale
        return super().overlay_key(), round(self.scale.x(shown.left_s)), round(self.scale.x(shown.right_s))

    def draw_overlay(self, painter: QPainter) -> None:
        shown = self.navigator.scale
        box = time_drawing.span_box(self.plot, self.scale, shown.left_s, shown.right_s, least_px=4)
        for outside in (QRectF(0, 0, box.left(), box.height()), self.plot.adjusted(box.right(), 0, 0, 0)):
            painter.fillRect(outside, faded(theme().window, 0.5))
        painter.setPen(QPen(QColor(theme().muted), 1))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(box.adjusted(0, 0, -1, -1))
        super().draw_overlay(painter)

    def tapped(self, time_s: float) -> None:
        self.navigator.centre_on(time_s)

    def dragged(self, scale: TimeScale, from_x: float, to_x: float) -> None:
        self.navigator.centre_on(scale.time_s(to_x))

    def zoom_anchor(self, x: float) -> None:
        return None
