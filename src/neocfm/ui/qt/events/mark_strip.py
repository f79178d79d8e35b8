"""The strip of marks and video under the trends."""

from collections.abc import Hashable

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QColor, QPainter

from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.chart.video import VideoLibrary
from neocfm.app.review.shown_marks import ShownMarks
from neocfm.app.review.time_base import TimeBase
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.events.mark_drawing import MARK_TEXT_PX, draw_marks
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import Navigator
from neocfm.ui.qt.timeline.time_plot import TimePlot

_FINGER_PX = 14


class MarkStrip(TimePlot):
    """Draws the marks and the spans of video, and says which mark was tapped."""

    chosen = Signal(object)

    def __init__(self, time_base: TimeBase, navigator: Navigator, marks: ShownMarks, videos: VideoLibrary) -> None:
        super().__init__(time_base, navigator)
        self._marks = marks
        self._videos = videos
        self.setFixedHeight(MARK_TEXT_PX + 8)

    def content_key(self) -> Hashable:
        return self._marks.version, self._videos.spans_s

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self.plot, QColor(theme().plot))
        drawing.draw_text(
            painter,
            QRectF(4, 0, 110, self.height()),
            tr("Events, video") if self._videos.spans_s else tr("Events"),
            theme().text,
        )
        for span_s in self._videos.spans_s:
            painter.fillRect(
                time_drawing.span_box(self.plot.adjusted(0, MARK_TEXT_PX, 0, 0), self.scale, *span_s, least_px=2),
                QColor(theme().past),
            )
        draw_marks(painter, self.plot, self.scale, self._marks.drawn, theme())

    def tapped(self, time_s: float) -> None:
        def distance_px(mark: Mark) -> float:
            return max(mark.onset_s - time_s, time_s - mark.end_s, 0) / self.scale.seconds_per_px

        nearest = min(
            self._marks.drawn.marks,
            key=lambda mark: (distance_px(mark), mark.kind is not MarkKind.SEIZURE, mark.duration_s),
            default=None,
        )
        if nearest and distance_px(nearest) <= _FINGER_PX:
            self.chosen.emit(nearest)
        else:
            self.navigator.look_at(time_s)
