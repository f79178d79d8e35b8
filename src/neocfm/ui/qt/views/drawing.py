"""Drawing that several views share. It works on any painter, so the screen and paper get the same picture."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPagedPaintDevice, QPainter, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from neocfm.app.clock_time import Clock
from neocfm.app.output import replacing
from neocfm.app.recording import Timeline
from neocfm.dsp.arrays import Array
from neocfm.dsp.steps import run_edges
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.theme import Theme, faded, font
from neocfm.ui.qt.views.navigator import TimeScale

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
_TICK_SPACING_PX = 96
# More boxes than this are quicker as a picture.
_MOST_BOXES = 40
# Digits are equally wide, so all times of one form are measured once.
_AS_ZEROS = str.maketrans("123456789", "0" * 9)
_ONE_LINE = int(Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip)


def draw_text(
    painter: QPainter,
    box: QRectF,
    text: str,
    colour: str,
    size_px: int = 13,
    align: Qt.AlignmentFlag = LEFT,
    bold: bool = False,
) -> None:
    painter.setPen(QColor(colour))
    painter.setFont(font(size_px, bold))
    if text_width(text, size_px, bold) > box.width() - 1 or not _on_screen(painter):
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(box, int(align) | _ONE_LINE, text)


def _on_screen(painter: QPainter) -> bool:
    return not isinstance(painter.device(), QPagedPaintDevice)


@lru_cache(maxsize=1024)
def text_width(text: str, size_px: int, bold: bool = False) -> float:
    """On screen. Measuring text costs as much as drawing it."""
    return QFontMetricsF(font(size_px, bold)).horizontalAdvance(text)


def draw_labels(
    painter: QPainter, labels: Iterable[tuple[float, str]], row: QRectF, colour: str, size_px: int, bold: bool = False
) -> None:
    """Many short texts in one row, each from its own x. This is several times faster than `draw_text`."""
    painter.setPen(QColor(colour))
    painter.setFont(font(size_px, bold))
    metrics = painter.fontMetrics()
    baseline = row.center().y() + (metrics.ascent() - metrics.descent()) / 2
    for x, text in labels:
        painter.drawText(QPointF(x, baseline), text)


def fill_columns(painter: QPainter, box: QRectF, numbers: Array, inks: Sequence[QColor]) -> None:
    """Column c of the box gets `inks[numbers[c] - 1]`, or nothing for 0."""
    starts, ends = run_edges(numbers)
    if len(starts) > _MOST_BOXES:
        rows = np.empty((max(round(box.height()), 1), len(numbers)), np.uint8)
        rows[:] = numbers
        painter.drawImage(box, indexed_image(rows, [0, *(ink.rgba() for ink in inks)]))
        return
    left, top, height = box.left(), box.top(), box.height()
    for first, end, number in zip(starts.tolist(), ends.tolist(), numbers[starts].tolist(), strict=True):
        if number:
            painter.fillRect(QRectF(left + first, top, end - first, height), inks[number - 1])


def draw_line(painter: QPainter, line: QLineF, colour: str | QColor, width: float = 1) -> None:
    painter.setPen(QPen(QColor(colour), width))
    painter.drawLine(line)


def draw_vertical(painter: QPainter, plot: QRectF, x: float, colour: str | QColor, width: float = 1) -> None:
    if plot.left() <= x <= plot.right():
        draw_line(painter, QLineF(x, plot.top(), x, plot.bottom() - 1), colour, width)


def draw_verticals(painter: QPainter, plot: QRectF, xs: Iterable[float], colour: str, width: float = 1) -> None:
    left, right, top, bottom = plot.left(), plot.right(), plot.top(), plot.bottom() - 1
    painter.setPen(QPen(QColor(colour), width))
    painter.drawLines([QLineF(x, top, x, bottom) for x in xs if left <= x <= right])


def span_box(plot: QRectF, scale: TimeScale, start_s: float, end_s: float, least_px: float = 1) -> QRectF:
    left = scale.x(start_s)
    return QRectF(left, plot.top(), max(scale.x(end_s) - left, least_px), plot.height()).intersected(plot)


def hatch(painter: QPainter, box: QRectF, colours: Theme) -> None:
    painter.fillRect(box, faded(colours.muted, 0.14))
    # Lines, since a patterned brush would print as a coarse picture.
    painter.save()
    painter.setClipRect(box, Qt.ClipOperation.IntersectClip)
    painter.setPen(QPen(faded(colours.muted, 0.5), 1))
    painter.drawLines(
        [
            QLineF(x, box.bottom(), x + box.height(), box.top())
            for x in range(int(box.left() - box.height()), int(box.right()), 9)
        ]
    )
    painter.restore()


def draw_gaps(painter: QPainter, plot: QRectF, scale: TimeScale, timeline: Timeline, colours: Theme) -> None:
    """And the test signals, which are no EEG either."""
    for calibration in timeline.test_signals:
        box = span_box(plot, scale, calibration.start_s, calibration.end_s, least_px=2)
        painter.fillRect(box, faded(colours.mark, 0.2))
        if box.width() > 150 and box.height() > 60:
            draw_text(
                painter, box.adjusted(0, box.height() - 24, 0, 0), tr("Test signal, not EEG"), colours.text, 14, CENTRE
            )
    for gap in timeline.gaps:
        if gap.end_s > scale.left_s and gap.start_s < scale.right_s:
            box = span_box(plot, scale, gap.start_s, gap.end_s, least_px=2)
            hatch(painter, box, colours)
            if box.width() > 70 and box.height() > 30:
                long_text = tr("No data (length estimated)") if gap.estimated and box.width() > 220 else tr("No data")
                draw_text(painter, box.adjusted(0, 0, 0, -box.height() / 2), long_text, colours.text, 14, CENTRE)


@lru_cache(maxsize=8)
def time_ticks(clock: Clock, scale: TimeScale) -> tuple[int, list[float]]:
    return clock.ticks(scale.left_s, scale.right_s, _TICK_SPACING_PX * scale.seconds_per_px)


def draw_time_axis(
    painter: QPainter, box: QRectF, scale: TimeScale, clock: Clock, colours: Theme, with_date: bool = True
) -> None:
    """The date stands in the gutter, and again at each midnight."""
    gutter = QRectF(box.left() + 4, box.top() + 3, scale.left_px - box.left() - 8, box.height() - 3)
    draw_text(painter, gutter, clock.date_text(scale.left_s) * with_date, colours.muted)
    step_s, ticks = time_ticks(clock, scale)
    draw_verticals(painter, QRectF(box.left(), box.top(), box.width(), 5), map(scale.x, ticks), colours.muted)
    times: list[tuple[float, str]] = []
    dates, right = times.copy(), box.right()
    for tick_s in ticks:
        text, midnight = _tick_label(clock, round(tick_s, 3), step_s < 60)
        x, half = scale.x(tick_s), text_width(text.translate(_AS_ZEROS), 14, midnight) / 2
        if x - half > scale.left_px - 20 and x + half + 2 < right:
            (dates if midnight else times).append((x - half, text))
    draw_labels(painter, times, gutter, colours.text, 14)
    if dates:
        draw_labels(painter, dates, gutter, colours.text, 14, bold=True)


@lru_cache(maxsize=256)
def _tick_label(clock: Clock, tick_s: float, seconds: bool) -> tuple[str, bool]:
    midnight = clock.start is not None and round(clock.second_of_day(tick_s)) % 86_400 == 0
    return clock.date_text(tick_s) if midnight else clock.time_text(tick_s, seconds), midnight


def blank_picture(widget: QWidget, colour: QColor) -> QPixmap:
    picture = QPixmap(widget.size() * widget.devicePixelRatioF())
    picture.setDevicePixelRatio(widget.devicePixelRatioF())
    picture.fill(colour)
    return picture


def rgb(colour: str) -> int:
    return QColor(colour).rgb() & 0xFFFFFF


def ink_image(strength: Array, column_rgb: Array) -> QImage:
    """`strength` has the shape (rows, columns), from 0 to 1, with row 0 at the bottom."""
    pixels: Array = np.empty(strength.shape, "<u4")
    pixels[:] = column_rgb
    np.multiply(strength[::-1], 255, out=pixels.view(np.uint8)[:, 3::4], casting="unsafe")
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_ARGB32).copy()


def argb(colour: str, opacity: float) -> int:
    return round(255 * opacity) << 24 | rgb(colour)


def indexed_image(indices: Array, palette_argb: Sequence[int]) -> QImage:
    """`indices` are bytes in the shape (rows, columns), with row 0 at the top."""
    rows, columns = indices.shape
    image = QImage(indices.data, columns, rows, columns, QImage.Format.Format_Indexed8)
    image.setColorTable(list(palette_argb))
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def per_column(reduce: np.ufunc, values: Array, edges: Array) -> Array:
    """`values` begins at `edges[0]`, and reaches one past `edges[-1]`."""
    reduced: Array = reduce.reduceat(values, edges - edges[0], axis=-1)[..., :-1]
    return reduced


def count_per_column(mask: Array, edges: Array) -> Array:
    """As `per_column`, and much faster where few values are true."""
    found, starts = mask.nonzero()[0], edges[:-1] - edges[0]
    counts: Array = found.searchsorted(np.maximum(edges[1:] - edges[0], starts + 1)) - found.searchsorted(starts)
    return counts


def save_picture(picture: QImage | QPixmap, path: Path) -> None:
    with replacing(path) as draft:
        if not (picture.toImage() if isinstance(picture, QPixmap) else picture).save(str(draft), "PNG"):  # type: ignore[call-overload]
            raise CfmError(f"Cannot write the picture {path}.")
