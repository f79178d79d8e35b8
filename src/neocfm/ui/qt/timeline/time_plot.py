"""The base of every plot on the trend's time axis: a cached picture, the cursor, and the gestures."""

from collections.abc import Hashable

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QWheelEvent
from PySide6.QtWidgets import QGestureEvent, QPinchGesture, QWidget

from neocfm.app.engine.series_job import SeriesJob
from neocfm.app.findings.findings_job import FindingsJob
from neocfm.app.review.time_base import TimeBase
from neocfm.ui.qt.common import drawing, pictures
from neocfm.ui.qt.common.theme import faded, theme
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import GUTTER_PX, Navigator, TimeScale

# A gloved finger wobbles, and that must still count as a tap.
_DRAG_FROM_PX = 12
_WHEEL_NOTCH = 120
_CURSOR_REACH_PX = 3


class TimePlot(QWidget):
    """Keeps a subclass's picture until its key changes, and turns gestures into moves of the navigator."""

    keeps_gutter = False

    def __init__(self, time_base: TimeBase, navigator: Navigator) -> None:
        super().__init__()
        self.time_base = time_base
        self.navigator = navigator
        self._picture = QPixmap()
        self._picture_key: Hashable = None
        self._gutter_key: Hashable = None
        self._overlay_key: Hashable = None
        self._cursor_x: int | None = None
        self._pressed: tuple[float, TimeScale] | None = None
        self._dragging = False
        self._wheel_angle = 0
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.grabGesture(Qt.GestureType.PinchGesture)
        navigator.moved.connect(self.refresh)

    @property
    def scale(self) -> TimeScale:
        return self.navigator.scale

    @property
    def plot(self) -> QRectF:
        return QRectF(GUTTER_PX, 2, self.navigator.width_px, self.height() - 4)

    def content_key(self) -> Hashable:
        """Changes whenever `draw` would give another picture."""
        return None

    def progress_key(self, job: SeriesJob) -> Hashable:
        """Changes when a job has something new to show: another quarter of a column, or a piece of the history."""
        if isinstance(job, FindingsJob):
            known_s = job.findings.end_s
            history_version = job.version if job.progress < 1 else 0
        else:
            known_s = job.series.length * job.step_s
            history_version = 0
        return id(job), self.growth_key(known_s), job.progress, history_version, job.error

    def growth_key(self, known_s: float) -> int:
        """Changes with each quarter of a column that becomes known, as far as the plot reaches."""
        scale = self.scale
        return int(4 * min(known_s, scale.right_s + 2) / scale.seconds_per_px)

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def draw_gutter(self, painter: QPainter) -> None:
        """Labels that stay as they are while the plot moves. Only for a plot that `keeps_gutter`."""

    def overlay_key(self) -> Hashable:
        """Changes with anything in the overlay but the cursor."""
        return self.navigator.selection_s

    def draw_overlay(self, painter: QPainter) -> None:
        if self.navigator.selection_s:
            painter.fillRect(
                time_drawing.span_box(self.plot, self.scale, *self.navigator.selection_s), faded(theme().past, 0.25)
            )
        if self.navigator.cursor_s is not None:
            drawing.draw_vertical(painter, self.plot, self.scale.x(self.navigator.cursor_s), theme().past, 2)

    def tapped(self, time_s: float) -> None:
        self.navigator.look_at(time_s)

    def refresh(self) -> None:
        cursor_s = self.navigator.cursor_s
        cursor_x = None if cursor_s is None else round(self.scale.x(cursor_s))
        overlay_key = self.overlay_key()
        if self._key() != self._picture_key or overlay_key != self._overlay_key:
            self.update()
        elif cursor_x != self._cursor_x:
            # While the EEG is paged, only the cursor moves, and mostly by less than a pixel.
            self._update_around(self._cursor_x)
            self._update_around(cursor_x)
        self._overlay_key = overlay_key
        self._cursor_x = cursor_x

    def _update_around(self, x: int | None) -> None:
        if x is not None and -_CURSOR_REACH_PX <= x <= self.width() + _CURSOR_REACH_PX:
            self.update(x - _CURSOR_REACH_PX, 0, 2 * _CURSOR_REACH_PX, self.height())

    def _look(self) -> Hashable:
        return self.width(), self.height(), self.devicePixelRatioF(), theme()

    def _key(self) -> Hashable:
        timeline = self.time_base.timeline
        return self.scale, self._look(), timeline.gaps, timeline.test_signals, self.time_base.clock, self.content_key()

    def _redraw(self) -> None:
        background = QColor(theme().window)
        gutter_key = self._look(), self.navigator.width_px, self.keeps_gutter or self._picture_key
        afresh = gutter_key != self._gutter_key
        if afresh:
            self._picture = pictures.blank_picture(self, background)
            self._gutter_key = gutter_key
        with QPainter(self._picture) as painter:
            if afresh:
                self.draw_gutter(painter)
            else:
                # `draw` fills the plot itself, which leaves the room below it.
                painter.fillRect(QRectF(self.rect()).adjusted(GUTTER_PX, self.plot.bottom(), 0, 0), background)
            if self.keeps_gutter:
                painter.setClipRect(self.rect().adjusted(GUTTER_PX, 2, 0, 0))
            self.draw(painter)

    def paintEvent(self, _event: QPaintEvent) -> None:
        if (key := self._key()) != self._picture_key:
            self._picture_key = key
            self._redraw()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            self.draw_overlay(painter)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and event.position().x() >= self.scale.left_px:
            self._pressed = (event.position().x(), self.scale)
            self._dragging = False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed:
            from_x, scale = self._pressed
            self._dragging |= abs(event.position().x() - from_x) > _DRAG_FROM_PX
            if self._dragging and (self.navigator.selecting or event.modifiers() & Qt.KeyboardModifier.ShiftModifier):
                self.navigator.select((scale.time_s(from_x), scale.time_s(event.position().x())))
            elif self._dragging:
                self.dragged(scale, from_x, event.position().x())

    def dragged(self, scale: TimeScale, from_x: float, to_x: float) -> None:
        self.navigator.pan_to(scale.left_s + (from_x - to_x) * scale.seconds_per_px)

    def mouseReleaseEvent(self, _event: QMouseEvent) -> None:
        if self._pressed and not self._dragging:
            x, scale = self._pressed
            self.tapped(scale.time_s(x))
        self._pressed = None
        self.navigator.selecting = False

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.position().x() < self.scale.left_px:
            event.ignore()  # Over the labels, the wheel scrolls the list of trends.
            return
        angle = event.angleDelta()
        if abs(angle.x()) > abs(angle.y()) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.navigator.pan_pages(-0.1 * (angle.x() or angle.y()) / _WHEEL_NOTCH)
            return
        self._wheel_angle += angle.y()
        if abs(self._wheel_angle) >= _WHEEL_NOTCH:
            self.navigator.step_speed(1 if self._wheel_angle > 0 else -1, self.zoom_anchor(event.position().x()))
            self._wheel_angle = 0

    def zoom_anchor(self, x: float) -> float | None:
        return x

    def event(self, event: QEvent) -> bool:
        pinch = event.gesture(Qt.GestureType.PinchGesture) if isinstance(event, QGestureEvent) else None
        if isinstance(pinch, QPinchGesture):
            self._pressed = None
            anchor_x = self.zoom_anchor(self.mapFromGlobal(pinch.centerPoint()).x())
            self.navigator.set_speed(self.navigator.cm_per_h * pinch.scaleFactor(), anchor_x)
            return True
        return super().event(event)
