"""The clock axis under the trends."""

from PySide6.QtCore import QRectF, QTimer
from PySide6.QtGui import QPainter, QResizeEvent

from neocfm.app.review.time_base import TimeBase
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import GUTTER_PX, Navigator
from neocfm.ui.qt.timeline.time_plot import TimePlot


class TimeAxis(TimePlot):
    """Draws the clock times. Its width sets the width of all plots."""

    def __init__(self, time_base: TimeBase, navigator: Navigator) -> None:
        super().__init__(time_base, navigator)
        self.setFixedHeight(24)
        self.setMinimumWidth(GUTTER_PX + 200)

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self.navigator.width_px = self.width() - GUTTER_PX
        # Not at once: a bar that the refresh shows or hides would start a second layout inside this one.
        QTimer.singleShot(0, self.navigator, self.navigator.moved.emit)

    def draw(self, painter: QPainter) -> None:
        time_drawing.draw_time_axis(painter, QRectF(self.rect()), self.scale, self.time_base.clock, theme())

    def draw_overlay(self, painter: QPainter) -> None:
        """The cursor would cross the labels."""
