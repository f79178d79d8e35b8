"""A map on a head that can be turned by dragging."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from neocfm.dsp.arrays import Array
from neocfm.dsp.head import flatten
from neocfm.dsp.qeeg.maps import FEWEST_FOR_A_MAP, MAP_RADIUS, interpolate_map
from neocfm.dsp.qeeg.solid_head import FIRST_EYE, SKULL, VIEW_RADIUS, Rendering, render, view_axes
from neocfm.text import tr
from neocfm.ui.qt.common import drawing, pictures
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.qeeg.map_drawing import ColourScale, draw_value, placed

_TEXTURE_PX, _RENDERED_PX, _WHILE_TURNING_PX = 200, 360, 180
_SKIN, _EYE = (196, 196, 200), (70, 70, 76)


class SolidHeadView(QWidget):
    """Shows a map on a head, and turns it when dragged."""

    def __init__(self) -> None:
        super().__init__()
        self.turn_deg = 115.0
        self.tilt_deg = 25.0
        self._sites: dict[str, tuple[Array, float]] = {}
        self._scale = ColourScale(0, 1)
        self._pointer: QPointF | None = None
        self._rendered: tuple[object, Rendering] | None = None

    def show_values(self, electrodes: Sequence[str], values: Array, scale: ColourScale) -> None:
        self._sites = {} if np.isnan(values).any() else placed(electrodes, values)
        self._scale = scale
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pointer is not None:
            moved = event.position() - self._pointer
            self._pointer = event.position()
            self.turn_deg = self.turn_deg - moved.x() * 0.6
            self.tilt_deg = min(max(self.tilt_deg + moved.y() * 0.6, -10), 90)
            self.update()

    def mouseReleaseEvent(self, _event: QMouseEvent) -> None:
        self._pointer = None
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        axes = view_axes(self.turn_deg, self.tilt_deg)
        side = min(self.width(), self.height() - 18)
        key = self.turn_deg, self.tilt_deg, _RENDERED_PX if self._pointer is None else _WHILE_TURNING_PX
        if self._rendered is None or self._rendered[0] != key:
            self._rendered = key, render(axes, key[2])
        rendering = self._rendered[1]
        box = QRectF((self.width() - side) / 2, 0, side, side)
        with QPainter(self) as painter:
            painter.setRenderHints(QPainter.RenderHint.SmoothPixmapTransform | QPainter.RenderHint.Antialiasing)
            painter.drawImage(box, pictures.ink_image(rendering.part[::-1] >= 0, self._colours(rendering)))
            self._draw_electrodes(painter, box, axes)
            drawing.draw_text(
                painter,
                QRectF(0, self.height() - 18, self.width(), 18),
                tr("Drag to turn"),
                theme().muted,
                13,
                drawing.CENTRE,
            )

    def _colours(self, rendering: Rendering) -> Array:
        colours = np.where((rendering.part >= FIRST_EYE)[..., np.newaxis], _EYE, _SKIN)
        if len(self._sites) >= FEWEST_FOR_A_MAP:
            texture = interpolate_map(
                tuple(self._sites), np.array([value for _, value in self._sites.values()]), _TEXTURE_PX
            )
            flat = flatten(rendering.direction) / MAP_RADIUS
            scalp = (rendering.part == 0) & (np.linalg.norm(flat, axis=-1) <= 1)
            column, row = np.rint((flat[scalp] * [1, -1] + 1) / 2 * (_TEXTURE_PX - 1)).astype(np.intp).T
            colours[scalp] = self._scale.channels(texture[row, column])
        packed: Array = (colours * rendering.light[..., np.newaxis]).astype(np.uint32) @ np.array([65_536, 256, 1])
        return packed

    def _draw_electrodes(self, painter: QPainter, box: QRectF, axes: Array) -> None:
        for name, (site, value) in self._sites.items():
            x, y, _ = axes @ (site * SKULL) * box.width() / 2 / VIEW_RADIUS
            point = box.center() + QPointF(x, -y)
            if site / SKULL @ axes[2] < 0.25:
                continue
            if len(self._sites) < FEWEST_FOR_A_MAP:
                draw_value(painter, point, box.width() / 15, name, value, self._scale)
            else:
                ink = "#000000" if self._scale.channels(np.array(value)).mean() > 125 else "#ffffff"
                drawing.draw_text(painter, QRectF(point.x() - 20, point.y() - 8, 40, 16), name, ink, 12, drawing.CENTRE)
