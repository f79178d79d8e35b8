"""Each electrode's impedance on the trend's time axis."""

from collections.abc import Hashable

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from neocfm.app.recordings.recording import Timeline
from neocfm.app.review.contacts import Contacts, electrode_groups
from neocfm.app.review.time_base import TimeBase
from neocfm.app.trends.contact import Contact
from neocfm.dsp.arrays import Array
from neocfm.dsp.columns import per_column
from neocfm.dsp.steps import run_edges
from neocfm.text import tr
from neocfm.ui.qt.common import drawing, pictures
from neocfm.ui.qt.common.theme import Theme, theme
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import Navigator, TimeScale
from neocfm.ui.qt.timeline.time_plot import TimePlot

_LANE_PX = 14
_FULL_HEIGHT_KOHM = 25.0


def draw_impedance(
    painter: QPainter,
    plot: QRectF,
    contacts: Contacts,
    timeline: Timeline,
    scale: TimeScale,
    groups: dict[str, list[str]],
    colours: Theme,
    as_line: bool,
) -> None:
    """Each column shows its highest value, by both height and colour."""
    painter.fillRect(plot, QColor(colours.plot))
    step_s = contacts.impedance.step_for(scale.seconds_per_px, least_steps=2)
    edges = scale.column_edges(step_s)
    height = plot.height() / len(groups)
    palette = [0, *(pictures.argb(colours.contact(grade), 0.85) for grade in Contact)]
    row_count = max(int(height) - 1, 2)
    levels_kohm = np.arange(row_count, dtype=np.float32)[::-1, np.newaxis] * (_FULL_HEIGHT_KOHM / row_count)
    for index, electrodes in enumerate(groups.values()):
        worst_kohm = contacts.impedance.worst_kohm(electrodes, edges[0], edges[-1] + 1, step_s)
        kohm = per_column(np.fmax, worst_kohm, edges)
        lane = QRectF(plot.left(), plot.top() + index * height + 1, plot.width(), height - 1)
        grades = contacts.limits.grade(kohm)
        if as_line:
            _draw_line(painter, lane, kohm, grades, colours)
        else:
            bars = (kohm >= levels_kohm).view(np.uint8) * (grades + 1).astype(np.uint8)
            painter.drawImage(lane, pictures.indexed_image(bars, palette))
    time_drawing.draw_gaps(painter, plot, scale, timeline, colours)


def draw_electrode_names(painter: QPainter, plot: QRectF, groups: dict[str, list[str]], colours: Theme) -> None:
    height = plot.height() / len(groups)
    for index, name in enumerate(groups):
        box = QRectF(plot.left() - 44, plot.top() + index * height + 1, 40, height)
        drawing.draw_text(painter, box, name, colours.muted, int(min(height, 12)), drawing.RIGHT)


def _draw_line(painter: QPainter, lane: QRectF, kohm: Array, grades: Array, colours: Theme) -> None:
    x = lane.left() + np.arange(len(kohm)) + 0.5
    y = lane.bottom() - np.minimum(kohm.astype(float) / _FULL_HEIGHT_KOHM, 1) * lane.height()
    for first, end in zip(*run_edges(grades), strict=True):
        if grades[first] != Contact.UNKNOWN:
            joined = slice(first - int(first > 0 and grades[first - 1] != Contact.UNKNOWN), end)
            painter.setPen(QColor(colours.contact(Contact(grades[first]))))
            painter.drawPath(arrayToQPath(x[joined], y[joined], finiteCheck=False))


class ImpedancePlot(TimePlot):
    """Draws a lane for each electrode, or for the worst of each side."""

    keeps_gutter = True

    def __init__(self, time_base: TimeBase, navigator: Navigator, contacts: Contacts) -> None:
        super().__init__(time_base, navigator)
        self.as_line = False
        self._contacts = contacts
        self._groups = electrode_groups(contacts.labels)
        self.setFixedHeight(max(len(self._groups), 4) * _LANE_PX + 4)

    def content_key(self) -> Hashable:
        return self.growth_key(self._contacts.impedance.kohm.length), self._contacts.limits, self.as_line

    def draw(self, painter: QPainter) -> None:
        if self._groups:
            timeline = self.time_base.timeline
            draw_impedance(
                painter, self.plot, self._contacts, timeline, self.scale, self._groups, theme(), self.as_line
            )

    def draw_gutter(self, painter: QPainter) -> None:
        if not self._groups:
            return
        draw_electrode_names(painter, self.plot, self._groups, theme())
        box = QRectF(4, self.height() / 2 - 16, 80, 16)
        drawing.draw_text(painter, box, tr("Impedance"), theme().text)
        each = len(self._groups) == len(self._contacts.labels)
        drawing.draw_text(painter, box.translated(0, 16), "0–25 kΩ" if each else tr("worst"), theme().muted, 12)
