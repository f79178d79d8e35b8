"""The widget that shows a page of raw EEG, live or at the cursor, and takes its gestures."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QScrollBar, QWidget

from neocfm.app.recordings.other_signals import OtherSignal
from neocfm.app.review.contacts import Contacts
from neocfm.app.review.fitted_gain import FittedGain
from neocfm.app.review.raw_eeg import EegPage, RawEeg
from neocfm.app.review.shown_marks import ShownMarks
from neocfm.app.review.time_base import TimeBase
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import faded, theme
from neocfm.ui.qt.eeg.caliper import Caliper
from neocfm.ui.qt.eeg.eeg_drawing import PageGeometry, draw_remarks
from neocfm.ui.qt.eeg.eeg_picture import EegPicture
from neocfm.ui.qt.eeg.other_drawing import OtherLanes
from neocfm.ui.qt.eeg.other_strip import OtherStrip
from neocfm.ui.qt.eeg.seizure_edges import SeizureEdges
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import GUTTER_PX, Navigator, TimeScale

_AXIS_PX = 22
_BARS_PX = 74
_CLOSEST_LANES_CM = 1.0
_FIXED_PAGE_S = 10.0
_DRAG_FROM_PX = 20
# A tap on an edge wobbles, and must not move it.
_EDGE_DRAG_FROM_PX = 8


@dataclass
class _HeldEdge:
    """An edge under the pointer. `to_s` is None until it has moved."""

    edges: SeizureEdges
    from_s: float
    to_s: float | None = None


class EegPlot(QWidget):
    """Shows the EEG with its remarks, and pages, scrolls or measures it."""

    # A seizure's new onset and end. The one that was not dragged is None.
    edges_dragged = Signal(object, object)
    others_tapped = Signal()

    def __init__(
        self, time_base: TimeBase, navigator: Navigator, eeg: RawEeg, contacts: Contacts, marks: ShownMarks
    ) -> None:
        super().__init__()
        self.navigator = navigator
        self._time_base = time_base
        self._eeg = eeg
        self._contacts = contacts
        self._marks = marks
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical)
        self._picture = EegPicture(self, eeg, time_base, contacts)
        self._others = OtherStrip(eeg, time_base)
        self.stale_text = ""
        self._fitted: FittedGain | None = None
        self.measuring = False
        self.caliper: Caliper | None = None
        self._remarks_key: Hashable = None
        self._pressed: tuple[QPointF, float, int] | None = None
        self._dragging = False
        self.edges: SeizureEdges | None = None
        self._held: _HeldEdge | None = None
        self.setMinimumHeight(142)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._cursor_s = navigator.cursor_s
        navigator.moved.connect(self._follow_cursor)
        self.scroll_bar.valueChanged.connect(lambda: self.update())

    @property
    def page(self) -> EegPage | None:
        """The signal that was drawn last. Live, that is only the newest part."""
        return self._picture.page

    @property
    def geometry_now(self) -> PageGeometry:
        view = self._eeg.view
        navigator = self.navigator
        room_px = self.height() - _AXIS_PX
        height_px = room_px - self._others.height_px(room_px)
        plot = QRectF(GUTTER_PX, 0, max(self.width() - GUTTER_PX - _BARS_PX, 1), height_px)
        px_per_mm = navigator.pixels_per_cm / 10
        page_s = plot.width() / (view.mm_per_s * px_per_mm) if view.mm_per_s else _FIXED_PAGE_S
        latest_s = navigator.span_s - page_s
        if navigator.cursor_s is None:
            # The live page moves by whole pixels, so that its picture can be scrolled.
            pixel_s = page_s / plot.width() / self.devicePixelRatioF()
            left_s = math.ceil(latest_s / pixel_s) * pixel_s
        else:
            left_s = min(navigator.cursor_s - page_s / 2, latest_s)
        scale = TimeScale(max(left_s, 0), page_s / plot.width(), int(plot.width()))
        closest_px = 0 if view.fit_channels or self._fitted else _CLOSEST_LANES_CM * navigator.pixels_per_cm
        channel_count = len(self._eeg.montage.channels)
        # Other signals do not push a channel off a page that would hold them all.
        all_fit = channel_count * closest_px <= room_px
        lane_px = max(plot.height() / channel_count, 0 if all_fit else closest_px)
        return PageGeometry(plot, scale, lane_px, px_per_mm / self.uv_per_mm, self.scroll_bar.value())

    @property
    def other_lanes(self) -> OtherLanes | None:
        """None while no other signal is shown."""
        count = len(self._eeg.others.shown)
        if not count:
            return None
        geometry = self.geometry_now
        box = QRectF(geometry.plot.bottomLeft(), QPointF(geometry.plot.right(), self.height() - _AXIS_PX))
        return OtherLanes(box, geometry.scale, self.navigator.pixels_per_cm / 10, _BARS_PX, count)

    def redraw_others(self) -> dict[OtherSignal, float]:
        """Returns the gain of each that is shown, in its own unit per mm."""
        self.refresh(self.stale_text)
        self.update()
        lanes = self.other_lanes
        return self._others.gains_per_mm(lanes) if lanes else {}

    @property
    def uv_per_mm(self) -> float:
        return max(self._eeg.view.uv_per_mm, self._fitted.least_uv_per_mm if self._fitted else 0)

    def show_for_a_glance(self, glance: bool) -> None:
        """All channels are then on screen with their sides named, and large ones keep to their lanes."""
        self._fitted = FittedGain(self._eeg, self._contacts) if glance else None
        self._picture.names_sides = glance

    def turn_pages(self, pages: float) -> None:
        scale = self.geometry_now.scale
        page_s = scale.right_s - scale.left_s
        if pages < 0 or not self.navigator.is_live:
            self.navigator.look_at(scale.left_s + page_s * (0.5 + pages))

    def refresh(self, stale_text: str) -> None:
        self._fit_gain()
        geometry = self.geometry_now
        hidden_px = round(geometry.lane_px * len(self._eeg.montage.channels) - geometry.plot.height())
        self.scroll_bar.setRange(0, hidden_px)
        self.scroll_bar.setPageStep(int(geometry.plot.height()))
        self.scroll_bar.setSingleStep(int(geometry.lane_px))
        self.scroll_bar.setVisible(hidden_px > 0)
        self.stale_text = stale_text
        timeline = self._time_base.timeline
        remarks_key = stale_text, self._marks.version, timeline.gaps, timeline.test_signals
        if remarks_key != self._remarks_key or not self._picture.is_current(geometry, self.navigator.span_s):
            self._remarks_key = remarks_key
            self.update()

    def _fit_gain(self) -> None:
        if self._fitted:
            geometry = self.geometry_now
            end_s = min(geometry.scale.right_s, self.navigator.span_s)
            self._fitted.follow(geometry.scale.left_s, end_s, 10 * geometry.lane_px / self.navigator.pixels_per_cm)

    def _follow_cursor(self) -> None:
        """Panning the trend leaves the cursor, and so the page, where it is."""
        if self._cursor_s != self.navigator.cursor_s:
            self._cursor_s = self.navigator.cursor_s
            self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        colours = theme()
        geometry = self.geometry_now
        plot, scale = geometry.plot, geometry.scale
        self._picture.bring_up_to_date(geometry, self.navigator.span_s)
        problem = self._picture.problem
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture.pixmap)
            channels = self._eeg.montage.channels
            timeline = self._time_base.timeline
            draw_remarks(painter, geometry, channels, timeline, self._contacts, self._marks.drawn, colours)
            if lanes := self.other_lanes:
                self._others.draw(painter, lanes)
                plot = plot.united(lanes.box)
            time_drawing.draw_time_axis(
                painter, QRectF(0, plot.bottom(), plot.right(), _AXIS_PX), scale, self._time_base.clock, colours
            )
            if self.navigator.cursor_s is not None:
                drawing.draw_vertical(painter, plot, scale.x(self.navigator.cursor_s), faded(colours.past, 0.6))
                if self.navigator.can_be_live:
                    painter.setPen(QColor(colours.past))
                    painter.drawRect(plot.adjusted(0, 0, -1, -1))
            if edges := self._edges_to_draw():
                edges.draw(painter, geometry, colours)
            if self.caliper:
                self.caliper.draw(painter, geometry, colours)
            if message := problem or (self.stale_text if self.navigator.is_live else ""):
                painter.fillRect(plot, faded(colours.window, 0.85))
                drawing.draw_text(painter, plot, message, colours.text, 15 if problem else 24, drawing.CENTRE, True)

    def show_edges(self, edges: SeizureEdges | None) -> None:
        if edges != self.edges:
            self.edges = edges
            self.update()

    def _edges_to_draw(self) -> SeizureEdges | None:
        held = self._held
        return held.edges.with_edge_moved(held.from_s, held.to_s) if held and held.to_s is not None else self.edges

    def _drag_edge(self, held: _HeldEdge, moved_px: float) -> None:
        if held.to_s is not None or abs(moved_px) > _EDGE_DRAG_FROM_PX:
            scale = self.geometry_now.scale
            latest_s = min(scale.right_s, self.navigator.span_s)
            held.to_s = round(min(max(held.from_s + moved_px * scale.seconds_per_px, scale.left_s), latest_s), 1)
            self.update()

    def measure(self, on: bool) -> None:
        self.measuring = on
        self.caliper = None
        self.setCursor(Qt.CursorShape.CrossCursor if on else Qt.CursorShape.ArrowCursor)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        scale = self.geometry_now.scale
        centre_s = (scale.left_s + scale.right_s) / 2
        self._pressed = (event.position(), centre_s, self.scroll_bar.value())
        self._dragging = False
        edge_s = self.edges.edge_at(scale, event.position().x()) if self.edges and not self.measuring else None
        self._held = _HeldEdge(self.edges, edge_s) if self.edges and edge_s is not None else None
        if self.measuring and self.navigator.is_live:
            self.turn_pages(-1e-9)  # A moving trace cannot be measured.

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            return
        start, centre_s, scrolled_px = self._pressed
        if self._held:
            self._drag_edge(self._held, event.position().x() - start.x())
            return
        if self.measuring:
            self.caliper = Caliper.between(self.geometry_now, len(self._eeg.montage.channels), start, event.position())
            self.update()
            return
        moved = start - event.position()
        self.scroll_bar.setValue(round(scrolled_px + moved.y()))
        self._dragging |= abs(moved.x()) > _DRAG_FROM_PX
        if self._dragging:
            self.navigator.look_at(centre_s + moved.x() * self.geometry_now.scale.seconds_per_px)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held = self._held
        if self._pressed and self._is_beside_others(self._pressed[0]) and self._is_beside_others(event.position()):
            self.others_tapped.emit()
        self._pressed = None
        self._held = None
        if held and held.to_s is not None:
            is_onset = held.from_s == held.edges.start_s
            self.edges_dragged.emit(held.to_s if is_onset else None, None if is_onset else held.to_s)
            self.update()

    def _is_beside_others(self, point: QPointF) -> bool:
        """On their names or their scales."""
        lanes = self.other_lanes
        return (
            lanes is not None
            and point.y() >= lanes.box.top()
            and not lanes.box.left() <= point.x() <= lanes.box.right()
        )

    def wheelEvent(self, event: QWheelEvent) -> None:
        angle = event.angleDelta()
        if self.scroll_bar.maximum() and abs(angle.y()) > abs(angle.x()):
            self.scroll_bar.setValue(self.scroll_bar.value() - angle.y() // 2)
        else:
            self.turn_pages(-(angle.x() or angle.y()) / 1200)
