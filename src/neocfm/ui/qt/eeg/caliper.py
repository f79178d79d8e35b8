"""Measures time and amplitude on the raw EEG."""

from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import Theme
from neocfm.ui.qt.eeg.eeg_drawing import PageGeometry


@dataclass(frozen=True)
class Caliper:
    """A measurement between two points of one channel.

    Held in seconds and microvolts from a channel's baseline, so that it stays on its wave as the view changes.
    """

    lane: int
    start: tuple[float, float]
    end: tuple[float, float]

    @classmethod
    def between(cls, geometry: PageGeometry, lane_count: int, start: QPointF, end: QPointF) -> "Caliper":
        lane = min(range(lane_count), key=lambda index: abs(geometry.baseline(index) - start.y()))
        first, second = (
            (geometry.scale.time_s(each.x()), (each.y() - geometry.baseline(lane)) / geometry.px_per_uv)
            for each in (start, end)
        )
        return cls(lane, first, second)

    @property
    def text(self) -> str:
        duration_s = abs(self.end[0] - self.start[0])
        amplitude_uv = abs(self.end[1] - self.start[1])
        frequency = f" ({1 / duration_s:.1f} Hz)" if 0.01 <= duration_s <= 10 else ""
        return f"{duration_s:.2f} s{frequency}, {amplitude_uv:.0f} µV"

    def draw(self, painter: QPainter, geometry: PageGeometry, colours: Theme) -> None:
        first, second = (
            QPointF(geometry.scale.x(time_s), geometry.baseline(self.lane) + value_uv * geometry.px_per_uv)
            for time_s, value_uv in (self.start, self.end)
        )
        box = QRectF(first, second).normalized()
        plot = geometry.plot
        if not plot.intersects(box.adjusted(-1, -1, 1, 1)):
            return
        for x in (box.left(), box.right()):
            drawing.draw_line(painter, QLineF(x, box.top() - 8, x, box.bottom() + 8), colours.good)
        for y in (box.top(), box.bottom()):
            drawing.draw_line(painter, QLineF(box.left() - 8, y, box.right() + 8, y), colours.good)
        top = box.top() - 34 if box.top() - 34 > plot.top() else min(box.bottom() + 10, plot.bottom() - 24)
        readout = QRectF(min(max(box.left(), plot.left()), plot.right() - 230), top, 230, 24)
        painter.fillRect(readout, QColor(colours.control))
        drawing.draw_text(painter, readout, self.text, colours.text, 15, drawing.CENTRE, True)
