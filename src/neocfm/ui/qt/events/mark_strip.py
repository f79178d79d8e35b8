"""The strip of marks and video under the trends."""

from collections.abc import Hashable

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from neocfm.app.chart.marks import Mark, MarkIndex, MarkKind
from neocfm.app.chart.video import VideoLibrary
from neocfm.app.review.shown_marks import ShownMarks
from neocfm.app.review.time_base import TimeBase
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.events.drug_labels import DrugLabel, draw_drugs, drug_labels
from neocfm.ui.qt.events.mark_drawing import MARK_TEXT_PX, draw_marks
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import Navigator
from neocfm.ui.qt.timeline.time_plot import TimePlot

_FINGER_PX = 14
_HEIGHT_PX = 44
_VIDEO_BAR_PX = 4


class MarkStrip(TimePlot):
    """Draws the marks and the spans of video, and says which mark was tapped.

    Drugs have a row of their own: a seizure often comes just before or after one, and would take its label's room.
    """

    chosen = Signal(object)

    def __init__(self, time_base: TimeBase, navigator: Navigator, marks: ShownMarks, videos: VideoLibrary) -> None:
        super().__init__(time_base, navigator)
        self._marks = marks
        self._videos = videos
        self._sorted_version = -1
        self._others = MarkIndex([])
        self._drugs: list[Mark] = []
        self._pressed_y = 0.0
        self.setFixedHeight(_HEIGHT_PX)

    @property
    def _event_row(self) -> QRectF:
        return QRectF(self.plot.left(), self.plot.top(), self.plot.width(), MARK_TEXT_PX)

    @property
    def _drug_row(self) -> QRectF:
        return self.plot.adjusted(0, MARK_TEXT_PX, 0, -_VIDEO_BAR_PX)

    def _sort_marks(self) -> None:
        if self._sorted_version != self._marks.version:
            self._sorted_version = self._marks.version
            marks = self._marks.drawn.marks
            self._drugs = [mark for mark in marks if mark.kind is MarkKind.DRUG]
            others = (mark for mark in marks if mark.kind is not MarkKind.DRUG)
            self._others = MarkIndex(others) if self._drugs else self._marks.drawn

    def drug_labels(self) -> list[DrugLabel]:
        self._sort_marks()
        return drug_labels(self._drugs, self.scale)

    def content_key(self) -> Hashable:
        return self._marks.version, self._videos.spans_s

    def draw(self, painter: QPainter) -> None:
        self._sort_marks()
        events = self._event_row
        painter.fillRect(self.plot, QColor(theme().plot))
        titles = (
            (events, tr("Events")),
            (self._drug_row, tr("Drugs, video") if self._videos.spans_s else tr("Drugs")),
        )
        for strip, title in titles:
            drawing.draw_text(painter, QRectF(4, strip.top(), 110, strip.height()), title, theme().text)
        video_row = self.plot.adjusted(0, self.plot.height() - _VIDEO_BAR_PX, 0, 0)
        for span_s in self._videos.spans_s:
            painter.fillRect(
                time_drawing.span_box(video_row, self.scale, *span_s, least_px=2),
                QColor(theme().past),
            )
        draw_marks(painter, events, self.scale, self._others, theme())
        draw_drugs(painter, self._drug_row, self.scale, self.drug_labels(), theme())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_y = event.position().y()
        super().mousePressEvent(event)

    def _drug_at(self, time_s: float) -> Mark | None:
        x = self.scale.x(time_s)
        for label in self.drug_labels():
            if label.left_px - _FINGER_PX <= x <= label.right_px:
                return min(label.drugs, key=lambda drug: abs(drug.onset_s - time_s))
        return None

    def tapped(self, time_s: float) -> None:
        def distance_px(mark: Mark) -> float:
            return max(mark.onset_s - time_s, time_s - mark.end_s, 0) / self.scale.seconds_per_px

        drug = self._drug_at(time_s) if self._pressed_y > self._drug_row.top() else None
        if drug:
            self.chosen.emit(drug)
            return
        nearest = min(
            self._marks.drawn.marks,
            key=lambda mark: (distance_px(mark), mark.kind is not MarkKind.SEIZURE, mark.duration_s),
            default=None,
        )
        if nearest and distance_px(nearest) <= _FINGER_PX:
            self.chosen.emit(nearest)
        else:
            self.navigator.look_at(time_s)
