"""Pictures: made from arrays, kept for a widget, and saved."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from neocfm.app.system.safe_writing import replacing
from neocfm.dsp.arrays import Array
from neocfm.dsp.steps import run_edges
from neocfm.errors import CfmError

# More boxes than this are quicker as a picture.
_MOST_BOXES = 40


def blank_picture(widget: QWidget, colour: QColor) -> QPixmap:
    picture = QPixmap(widget.size() * widget.devicePixelRatioF())
    picture.setDevicePixelRatio(widget.devicePixelRatioF())
    picture.fill(colour)
    return picture


def rgb(colour: str) -> int:
    return QColor(colour).rgb() & 0xFFFFFF


def argb(colour: str, opacity: float) -> int:
    return round(255 * opacity) << 24 | rgb(colour)


def ink_image(strength: Array, column_rgb: Array) -> QImage:
    """`strength` has the shape (rows, columns), from 0 to 1, with row 0 at the bottom."""
    pixels: Array = np.empty(strength.shape, "<u4")
    pixels[:] = column_rgb
    np.multiply(strength[::-1], 255, out=pixels.view(np.uint8)[:, 3::4], casting="unsafe")
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_ARGB32).copy()


def indexed_image(indices: Array, palette_argb: Sequence[int]) -> QImage:
    """`indices` are bytes in the shape (rows, columns), with row 0 at the top."""
    rows, columns = indices.shape
    image = QImage(indices.data, columns, rows, columns, QImage.Format.Format_Indexed8)
    image.setColorTable(list(palette_argb))
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def fill_columns(painter: QPainter, box: QRectF, numbers: Array, inks: Sequence[QColor]) -> None:
    """Column c of the box gets `inks[numbers[c] - 1]`, or nothing for 0."""
    starts, ends = run_edges(numbers)
    if len(starts) > _MOST_BOXES:
        rows = np.empty((max(round(box.height()), 1), len(numbers)), np.uint8)
        rows[:] = numbers
        painter.drawImage(box, indexed_image(rows, [0, *(ink.rgba() for ink in inks)]))
        return
    left = box.left()
    top = box.top()
    height = box.height()
    for first, end, number in zip(starts.tolist(), ends.tolist(), numbers[starts].tolist(), strict=True):
        if number:
            painter.fillRect(QRectF(left + first, top, end - first, height), inks[number - 1])


def save_picture(picture: QImage | QPixmap, path: Path) -> None:
    with replacing(path) as draft:
        if not (picture.toImage() if isinstance(picture, QPixmap) else picture).save(str(draft), "PNG"):  # type: ignore[call-overload]
            raise CfmError(f"Cannot write the picture {path}.")
