"""Drawing that several views share. It works on any painter, so the screen and paper get the same picture."""

from functools import lru_cache
from pathlib import Path

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPixmap

from neocfm.app.clock_time import Clock
from neocfm.app.output import replacing
from neocfm.app.recording import Timeline
from neocfm.dsp.arrays import Array
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.theme import Theme, faded, font
from neocfm.ui.qt.views.navigator import TimeScale

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
_TICK_SPACING_PX = 96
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
    # No letter is much wider than the font is high, and measuring text costs as much as drawing it.
    if 1.1 * size_px * len(text) > box.width():
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(box, int(align) | _ONE_LINE, text)


def draw_line(painter: QPainter, line: QLineF, colour: str | QColor, width: float = 1) -> None:
    painter.setPen(QPen(QColor(colour), width))
    painter.drawLine(line)


def draw_vertical(painter: QPainter, plot: QRectF, x: float, colour: str | QColor, width: float = 1) -> None:
    if plot.left() <= x <= plot.right():
        draw_line(painter, QLineF(x, plot.top(), x, plot.bottom() - 1), colour, width)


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
    for tick_s in ticks:
        x = scale.x(tick_s)
        draw_line(painter, QLineF(x, box.top(), x, box.top() + 4), colours.muted)
        text, midnight = _tick_label(clock, round(tick_s, 3), step_s < 60)
        painter.setFont(font(14, midnight))
        half = painter.fontMetrics().horizontalAdvance(text) / 2 + 2
        if x - half > scale.left_px - 22 and x + half < box.right():
            draw_text(
                painter,
                QRectF(x - half, gutter.top(), 2 * half, gutter.height()),
                text,
                colours.text,
                14,
                CENTRE,
                midnight,
            )


@lru_cache(maxsize=256)
def _tick_label(clock: Clock, tick_s: float, seconds: bool) -> tuple[str, bool]:
    midnight = clock.start is not None and round(clock.second_of_day(tick_s)) % 86_400 == 0
    return clock.date_text(tick_s) if midnight else clock.time_text(tick_s, seconds), midnight


def rgb(colour: str) -> int:
    return QColor(colour).rgb() & 0xFFFFFF


def ink_image(strength: Array, column_rgb: Array) -> QImage:
    """`strength` has the shape (rows, columns), from 0 to 1, with row 0 at the bottom."""
    pixels: Array = np.empty(strength.shape, "<u4")
    pixels[:] = column_rgb
    np.multiply(strength[::-1], 255, out=pixels.view(np.uint8)[:, 3::4], casting="unsafe")
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_ARGB32).copy()


def per_column(reduce: np.ufunc, values: Array, edges: Array) -> Array:
    """`values` begins at `edges[0]`, and reaches one past `edges[-1]`."""
    reduced: Array = reduce.reduceat(values, edges - edges[0], axis=-1)[..., :-1]
    return reduced


def save_picture(picture: QImage | QPixmap, path: Path) -> None:
    with replacing(path) as draft:
        if not (picture.toImage() if isinstance(picture, QPixmap) else picture).save(str(draft), "PNG"):  # type: ignore[call-overload]
            raise CfmError(f"Cannot write the picture {path}.")
