"""Impedance per electrode: over time, and now."""

from collections.abc import Hashable, Sequence

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from neocfm.app.recordings.channels import side_text
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.review.board import Board
from neocfm.app.trends.contact import Contact
from neocfm.dsp.arrays import Array
from neocfm.dsp.columns import per_column
from neocfm.dsp.electrodes import Side, side_of
from neocfm.dsp.steps import run_edges
from neocfm.text import tr
from neocfm.ui.qt.common import drawing, pictures
from neocfm.ui.qt.common.theme import Theme, faded, theme
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import Navigator, TimeScale
from neocfm.ui.qt.timeline.time_plot import TimePlot

_LANE_PX = 14
_MOST_LANES = 6
_FULL_HEIGHT_KOHM = 25.0
_SYMBOLS = ("?", "✓", "✓", "!", "✕", "✕")


def contact_symbol(grade: Contact) -> str:
    return _SYMBOLS[grade]


def impedance_text(kohm: float, grade: Contact) -> str:
    if grade is Contact.UNKNOWN:
        return "–"
    if grade is Contact.OFF:
        return tr("off")
    return f"{kohm:.1f}" if kohm < 20 else f"{kohm:.0f}"


def electrode_groups(labels: Sequence[str]) -> dict[str, list[str]]:
    """A lane for each electrode, or if there are many, one for the worst of each side."""
    if len(labels) <= _MOST_LANES:
        return {label: [label] for label in labels}
    sides = {side: [label for label in labels if side_of(label) is side] for side in Side}
    return {side_text(side) or tr("Mid"): members for side, members in sides.items() if members}


def draw_impedance(
    painter: QPainter,
    plot: QRectF,
    board: Board,
    scale: TimeScale,
    groups: dict[str, list[str]],
    colours: Theme,
    as_line: bool,
) -> None:
    """Each column shows its highest value, by both height and colour."""
    painter.fillRect(plot, QColor(colours.plot))
    edges = scale.column_edges(step_s := board.impedance.step_for(scale.seconds_per_px, least_steps=2))
    height = plot.height() / len(groups)
    palette = [0, *(pictures.argb(colours.contact(grade), 0.85) for grade in Contact)]
    row_count = max(int(height) - 1, 2)
    levels_kohm = np.arange(row_count, dtype=np.float32)[::-1, np.newaxis] * (_FULL_HEIGHT_KOHM / row_count)
    for index, electrodes in enumerate(groups.values()):
        worst_kohm = board.impedance.worst_kohm(electrodes, edges[0], edges[-1] + 1, step_s)
        kohm = per_column(np.fmax, worst_kohm, edges)
        lane = QRectF(plot.left(), plot.top() + index * height + 1, plot.width(), height - 1)
        grades = board.preferences.impedance.grade(kohm)
        if as_line:
            _draw_line(painter, lane, kohm, grades, colours)
        else:
            bars = (kohm >= levels_kohm).view(np.uint8) * (grades + 1).astype(np.uint8)
            painter.drawImage(lane, pictures.indexed_image(bars, palette))
    time_drawing.draw_gaps(painter, plot, scale, board.timeline, colours)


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
    keeps_gutter = True

    def __init__(self, board: Board, navigator: Navigator) -> None:
        super().__init__(board, navigator)
        self._groups = electrode_groups(board.impedance.labels)
        self.setFixedHeight(max(len(self._groups), 4) * _LANE_PX + 4)

    def content_key(self) -> Hashable:
        return self.impedance_key(), self.board.preferences.impedance, self.board.preferences.trend

    def draw(self, painter: QPainter) -> None:
        if self._groups:
            as_line = self.board.preferences.trend.impedance_as_line
            draw_impedance(painter, self.plot, self.board, self.scale, self._groups, theme(), as_line)

    def draw_gutter(self, painter: QPainter) -> None:
        if not self._groups:
            return
        draw_electrode_names(painter, self.plot, self._groups, theme())
        box = QRectF(4, self.height() / 2 - 16, 80, 16)
        drawing.draw_text(painter, box, tr("Impedance"), theme().text)
        each = len(self._groups) == len(self.board.impedance.labels)
        drawing.draw_text(painter, box.translated(0, 16), "0–25 kΩ" if each else tr("worst"), theme().muted, 12)


class ImpedanceCard(QWidget):
    """Four electrodes as they sit on the head, seen from above. Of more, the four worst."""

    def __init__(self, board: Board) -> None:
        super().__init__()
        self._board, self._age = board, ""
        self._described: Hashable = None
        self.readings: list[tuple[str, str, Contact]] = []

    def refresh(self, time_s: float | None) -> None:
        if (key := (time_s, self._board.version)) == self._described:
            return
        job, self._described = self._board.impedance, key
        kohm = np.full(len(job.labels), np.nan) if time_s is None else job.latest_kohm(time_s)
        grades = [Contact(grade) for grade in self._board.preferences.impedance.grade(kohm)]
        shown = sorted(np.argsort(-np.nan_to_num(kohm), kind="stable")[:4])
        left, right = ([i for i in shown if side_of(job.labels[i]) is side] for side in (Side.LEFT, Side.RIGHT))
        if len(left) == len(right) == 2:
            shown = [left[0], right[0], left[1], right[1]]
        readings = [(job.labels[index], impedance_text(kohm[index], grades[index]), grades[index]) for index in shown]
        ages_s = [age for age in job.ages_s(time_s or 0) if age is not None]
        age = tr("kΩ, {time} ago", time=duration_text(max(ages_s))) if ages_s else tr("kΩ: not measured yet")
        if (readings, age) != (self.readings, self._age):
            self.readings, self._age = readings, age
            self.setAccessibleName(", ".join(f"{label} {text}" for label, text, _ in readings))
            self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        colours = theme()
        count = len(self._board.impedance.labels)
        caption = tr("Impedance, kΩ") if count <= 4 else tr("kΩ, worst 4 of {count}", count=count)
        caption = self._age if self._board.recording.impedance_on_request else caption
        width, height = self.width() / 2, (self.height() - 18) / 2
        with QPainter(self) as painter:
            drawing.draw_text(
                painter, QRectF(0, self.height() - 16, self.width(), 16), caption, colours.muted, 13, drawing.CENTRE
            )
            for index, (label, text, grade) in enumerate(self.readings):
                box = QRectF(index % 2 * width, 2 + index // 2 * height, width, height).adjusted(1, 1, -1, -1)
                painter.fillRect(box, faded(colours.contact(grade), 0.16))
                box.adjust(6, 0, -6, 0)
                drawing.draw_text(painter, box.adjusted(0, 0, -box.width() * 0.66, 0), label, colours.text, 15)
                drawing.draw_text(
                    painter, box, f"{text} {contact_symbol(grade)}", colours.contact(grade), 19, drawing.RIGHT, True
                )
