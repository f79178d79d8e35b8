"""Draws a page of raw EEG, negative up, with its scale bars."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from neocfm.app.chart.marks import MarkIndex
from neocfm.app.recordings.channels import Channel, side_text
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.recording import Timeline
from neocfm.app.review.contacts import Contacts
from neocfm.app.review.raw_eeg import EegPage
from neocfm.app.trends.contact import Contact
from neocfm.dsp.arrays import EEG_RATE_HZ, true_runs
from neocfm.dsp.electrodes import Side
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import Theme, faded
from neocfm.ui.qt.events.mark_drawing import draw_marks
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import TimeScale

_BAR_STEPS_UV = (5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
# Beyond this a trace only hides the others, and is slow to draw.
_LARGEST_SWING_LANES = 4


@dataclass(frozen=True)
class PageGeometry:
    """Where a page's times, channels and microvolts lie on the painter."""

    plot: QRectF
    scale: TimeScale
    lane_px: float
    px_per_uv: float
    scrolled_px: float = 0

    def baseline(self, index: int) -> float:
        return self.plot.top() + (index + 0.5) * self.lane_px - self.scrolled_px

    def lane(self, index: int) -> QRectF:
        return QRectF(self.plot.left(), self.baseline(index) - self.lane_px / 2, self.plot.width(), self.lane_px)

    def visible_lanes(self, count: int) -> range:
        first, end = self.scrolled_px / self.lane_px, (self.scrolled_px + self.plot.height()) / self.lane_px
        return range(int(first), min(math.ceil(end), count))


def side_colour(channel: Channel, colours: Theme) -> str:
    return {Side.LEFT: colours.left, Side.RIGHT: colours.right}.get(channel.side, colours.text)


def draw_channel_names(
    painter: QPainter, geometry: PageGeometry, channels: Sequence[Channel], colours: Theme, with_sides: bool = False
) -> None:
    plot = geometry.plot
    size_px = int(min(15, geometry.lane_px))
    with _clipped(painter, plot.adjusted(-plot.left(), 0, 0, 0)):
        for index in geometry.visible_lanes(len(channels)):
            box = QRectF(4, geometry.lane(index).top(), plot.left() - 10, geometry.lane_px)
            channel = channels[index]
            name = f"{side_text(channel.side)} {channel.name}" if with_sides else channel.name
            drawing.draw_text(painter, box, name, side_colour(channel, colours), size_px, drawing.RIGHT)


def draw_signal(
    painter: QPainter,
    geometry: PageGeometry,
    page: EegPage,
    clock: Clock,
    contacts: Contacts,
    colours: Theme,
    pen_px: float = 0,
) -> None:
    """All that is fixed to its time, and so can be scrolled, from where `page` begins.

    A pen of 0 is one device pixel wide, which is many times faster than any other.
    """
    plot, scale = geometry.plot, geometry.scale
    first_second = int(page.start_s) - 1
    grades = contacts.limits.grade(contacts.impedance.kohm.window(first_second, int(scale.right_s) + 1))
    grades_by_label = dict(zip(contacts.labels, grades.tolist(), strict=True))
    with _clipped(painter, plot):
        painter.fillRect(plot, QColor(colours.plot))
        _, ticks_s = clock.ticks(page.start_s, scale.right_s, 1)
        drawing.draw_verticals(painter, plot, map(scale.x, ticks_s), colours.grid)
        for index in geometry.visible_lanes(len(page.channels)):
            channel = page.channels[index]
            own = [grades_by_label[name] for name in channel.electrodes if name in grades_by_label]
            _draw_contact_ticks(painter, geometry.lane(index), scale, first_second, own, colours)
            painter.setPen(QPen(QColor(side_colour(channel, colours)), pen_px))
            _draw_trace(painter, geometry, page, index)


def draw_remarks(
    painter: QPainter,
    geometry: PageGeometry,
    channels: Sequence[Channel],
    timeline: Timeline,
    contacts: Contacts,
    marks: MarkIndex,
    colours: Theme,
) -> None:
    """Gaps, failed electrodes and marks. Their words stay in view as the signal moves."""
    plot, scale = geometry.plot, geometry.scale
    first_second = int(scale.left_s) - 1
    time_drawing.draw_gaps(painter, plot, scale, timeline, colours)
    failed = contacts.impedance.kohm.window(first_second, int(scale.right_s) + 1) > contacts.limits.alarm_kohm
    if failed.any():
        spans = {name: true_runs(row) for name, row in zip(contacts.labels, failed, strict=True)}
        with _clipped(painter, plot):
            for index in geometry.visible_lanes(len(channels)):
                _mark_failed(painter, geometry.lane(index), scale, first_second, spans, channels[index], colours)
    draw_marks(painter, plot, scale, marks, colours)


@contextmanager
def _clipped(painter: QPainter, box: QRectF) -> Iterator[None]:
    painter.save()
    painter.setClipRect(box, Qt.ClipOperation.IntersectClip)
    try:
        yield
    finally:
        painter.restore()


def _draw_trace(painter: QPainter, geometry: PageGeometry, page: EegPage, index: int) -> None:
    eeg_uv = page.eeg_uv[index]
    x = geometry.scale.x(page.start_s) + np.arange(len(eeg_uv)) / (EEG_RATE_HZ * geometry.scale.seconds_per_px)
    swing_px = _LARGEST_SWING_LANES * max(geometry.lane_px, 40)
    y = geometry.baseline(index) + np.minimum(np.maximum(eeg_uv * geometry.px_per_uv, -swing_px), swing_px)
    for first, end in true_runs(np.isfinite(y)):
        painter.drawPath(arrayToQPath(x[first:end], y[first:end], finiteCheck=False))


def _draw_contact_ticks(
    painter: QPainter, lane: QRectF, scale: TimeScale, first_second: int, grades: list[list[int]], colours: Theme
) -> None:
    """Under the trace, a tick for each second shows its worse electrode. Poorer contact makes a longer tick."""
    top = lane.bottom() - 3
    inks = _contact_inks(colours)
    for second, grade in enumerate(map(max, zip(*grades, strict=True)), first_second):
        if grade:
            painter.fillRect(QRectF(scale.x(second + 0.5) - 2 * grade, top, 4 * grade, 2), inks[grade])


@cache
def _contact_inks(colours: Theme) -> list[QColor]:
    return [QColor(colours.contact(grade)) for grade in Contact]


def _mark_failed(
    painter: QPainter,
    lane: QRectF,
    scale: TimeScale,
    first_second: int,
    spans: dict[str, list[tuple[int, int]]],
    channel: Channel,
    colours: Theme,
) -> None:
    """A clipped electrode gives a straight line, which must never pass for a flat EEG."""
    for electrode in channel.electrodes:
        for first, end in spans.get(electrode, ()):
            box = time_drawing.span_box(lane, scale, first_second + first, first_second + end)
            painter.fillRect(box, faded(colours.muted, 0.22))
            if box.width() > 60:
                text = tr("✕ Electrode {name}", name=electrode)
                align = drawing.LEFT if electrode == channel.electrodes[0] else drawing.RIGHT
                drawing.draw_text(
                    painter, QRectF(box.left() + 4, box.top(), box.width() - 8, 16), text, colours.text, 12, align
                )


def draw_scale_bars(painter: QPainter, box: QRectF, geometry: PageGeometry, colours: Theme) -> None:
    """In a box of their own beside the page, so that they hide no signal."""
    fitting = [step for step in _BAR_STEPS_UV if step * geometry.px_per_uv <= min(box.height() - 44, 60)]
    bar_uv = fitting[-1] if fitting else _BAR_STEPS_UV[0]
    bar_s = next(
        (step for step in (1, 0.5, 0.2, 0.1) if step / geometry.scale.seconds_per_px <= box.width() - 12), 0.05
    )
    left = box.left() + 8
    bottom = box.bottom() - 20
    top = bottom - bar_uv * geometry.px_per_uv
    right = left + bar_s / geometry.scale.seconds_per_px
    drawing.draw_line(painter, QLineF(left, top, left, bottom), colours.text, 2)
    drawing.draw_line(painter, QLineF(left, bottom, right, bottom), colours.text, 2)
    drawing.draw_text(painter, QRectF(left + 6, top, box.width() - 14, bottom - top), f"{bar_uv} µV", colours.text)
    drawing.draw_text(painter, QRectF(left, bottom + 3, box.width() - 8, 16), f"{bar_s:g} s", colours.text)
    drawing.draw_text(painter, QRectF(left - 4, top - 20, box.width() - 4, 16), tr("neg. up"), colours.muted, 12)
