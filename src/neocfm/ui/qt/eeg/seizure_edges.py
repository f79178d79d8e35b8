"""A seizure's onset and end on the raw EEG, as handles that can be dragged."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from neocfm.dsp.states.kinds import State
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import Theme, faded
from neocfm.ui.qt.eeg.eeg_drawing import PageGeometry
from neocfm.ui.qt.timeline.navigator import TimeScale

# On either side of a line, for a gloved finger.
_REACH_PX = 36
_HANDLE_WIDTH_PX = 2 * _REACH_PX
_HANDLE_HEIGHT_PX = 20


@dataclass(frozen=True)
class SeizureEdges:
    start_s: float
    end_s: float

    def edge_at(self, scale: TimeScale, x: float) -> float | None:
        """The time of the edge that a press takes hold of."""
        nearest_s = min((self.start_s, self.end_s), key=lambda time_s: abs(scale.x(time_s) - x))
        return nearest_s if abs(scale.x(nearest_s) - x) <= _REACH_PX else None

    def with_edge_moved(self, edge_s: float, to_s: float) -> "SeizureEdges":
        return replace(self, start_s=to_s) if edge_s == self.start_s else replace(self, end_s=to_s)

    def draw(self, painter: QPainter, geometry: PageGeometry, colours: Theme) -> None:
        plot, scale = geometry.plot, geometry.scale
        ink = colours.states[State.SEIZURE]
        left = max(scale.x(self.start_s), plot.left())
        right = min(scale.x(self.end_s), plot.right())
        if left < right:
            painter.fillRect(QRectF(left, plot.top(), right - left, plot.height()), faded(ink, 0.07))
        for time_s, text in ((self.start_s, tr("‹ Onset ›")), (self.end_s, tr("‹ End ›"))):
            x = scale.x(time_s)
            if plot.left() <= x <= plot.right():
                drawing.draw_vertical(painter, plot, x, ink, 2)
                top = plot.bottom() - _HANDLE_HEIGHT_PX
                handle = QRectF(x - _HANDLE_WIDTH_PX / 2, top, _HANDLE_WIDTH_PX, _HANDLE_HEIGHT_PX)
                painter.fillRect(handle, QColor(ink))
                drawing.draw_text(painter, handle, text, colours.plot, 13, drawing.CENTRE, True)
