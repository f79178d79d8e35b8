"""Head maps in two dimensions, with their colour bar."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from pyqtgraph import colormap
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from neocfm.app.findings.event_numbers import number
from neocfm.app.qeeg.analysis import Qeeg, Quantity
from neocfm.dsp.arrays import Array
from neocfm.dsp.head import flatten, position
from neocfm.dsp.qeeg.cordance import BANDS_HZ
from neocfm.dsp.qeeg.maps import FEWEST_FOR_A_MAP, MAP_RADIUS, interpolate_map
from neocfm.text import disclaimer, tr
from neocfm.ui.qt.common import drawing, pictures
from neocfm.ui.qt.common.head_drawing import draw_head
from neocfm.ui.qt.common.theme import LIGHT, Theme

_CAPTION_PX, _BAR_PX = 20, 34


def quantity_title(quantity: Quantity) -> str:
    return {
        Quantity.AMPLITUDE: tr("Amplitude, µV"),
        Quantity.ABSOLUTE: tr("Absolute power, µV²"),
        Quantity.RELATIVE: tr("Relative power, %"),
        Quantity.CORDANCE: tr("Cordance"),
    }[quantity]


def band_title(band: str) -> str:
    return "{} {}–{} Hz".format(tr(band), *BANDS_HZ[band])


@cache
def _table(diverging: bool) -> Array:
    table: Array = colormap.get("CET-D1A" if diverging else "viridis").getLookupTable(nPts=257, alpha=False)
    return table.astype(np.uint32)


@dataclass(frozen=True)
class ColourScale:
    """The range of values that a map's colours cover."""

    low: float
    high: float

    @classmethod
    def fitting(cls, quantity: Quantity, values: Array) -> "ColourScale":
        """Cordance diverges from 0. The others begin at 0, so that small differences look small."""
        return (
            cls(-100, 100)
            if quantity is Quantity.CORDANCE
            else cls(0, float(np.fmax.reduce(values, axis=None, initial=1e-3)))
        )

    def channels(self, values: Array) -> Array:
        """Red, green and blue on a new last axis."""
        colours: Array = _table(self.low < 0)[
            np.rint(np.interp(values, (self.low, self.high), (0, 256))).astype(np.intp)
        ]
        return colours

    def rgb(self, values: Array) -> Array:
        packed: Array = self.channels(values) @ np.array([65_536, 256, 1])
        return packed


def placed(electrodes: Sequence[str], values: Array) -> dict[str, tuple[Array, float]]:
    sites = {name: position(name) for name in electrodes}
    return {
        name: (site, float(value))
        for (name, site), value in zip(sites.items(), values, strict=True)
        if site is not None
    }


def draw_value(painter: QPainter, centre: QPointF, radius: float, name: str, value: float, scale: ColourScale) -> None:
    """One electrode's own value, where there is no map between electrodes."""
    fill = QColor(int(scale.rgb(np.array(value))))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(fill)
    painter.drawEllipse(centre, radius, radius)
    for text, offset in ((name, -1), (number(value), 0)):
        box = QRectF(centre.x() - 1.5 * radius, centre.y() + offset * radius * 0.7, 3 * radius, radius * 0.7)
        drawing.draw_text(
            painter,
            box,
            text,
            "#000000" if fill.lightness() > 110 else "#ffffff",
            max(int(radius * 0.6), 8),
            drawing.CENTRE,
        )


def draw_map(
    painter: QPainter,
    box: QRectF,
    electrodes: Sequence[str],
    values: Array,
    scale: ColourScale,
    colours: Theme,
    sharpness: float = 1,
) -> None:
    radius = min(box.width() / 2.35, box.height() / 2.25)
    centre = box.center() + QPointF(0, box.height() * 0.02)
    sites = placed(electrodes, values)
    points = {
        name: centre + QPointF(*(flatten(site) * [1, -1])) * (radius / MAP_RADIUS) for name, (site, _) in sites.items()
    }
    smooth = len(sites) >= FEWEST_FOR_A_MAP
    painter.save()
    if np.isnan(values).any():
        drawing.draw_text(painter, box, tr("No data"), colours.muted, 13, drawing.CENTRE)
        points = {}
    elif smooth:
        size = max(round(2 * radius * sharpness), 16)
        grid = interpolate_map(tuple(sites), np.array([value for _, value in sites.values()]), size)
        inside = np.clip((1 - np.hypot(*np.meshgrid(*[np.linspace(-1, 1, size)] * 2))) * size / 2, 0, 1)
        painter.drawImage(
            QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius),
            pictures.ink_image(inside, scale.rgb(grid)),
        )
    draw_head(painter, centre, radius, colours)
    for name, point in points.items():
        if not smooth:
            draw_value(painter, point, radius * 0.17, name, sites[name][1], scale)
            continue
        ink = "#000000" if QColor(int(scale.rgb(np.array(sites[name][1])))).lightness() > 110 else "#ffffff"
        drawing.draw_text(
            painter,
            QRectF(point.x() - 20, point.y() - 8, 40, 16),
            name if radius > 70 else "·",
            ink,
            11,
            drawing.CENTRE,
        )
    painter.restore()


def draw_colour_bar(painter: QPainter, box: QRectF, scale: ColourScale, title: str, colours: Theme) -> None:
    bar = QRectF(box.center().x() - min(box.width() / 2 - 8, 150), box.top() + 2, min(box.width() - 16, 300), 10)
    shades = scale.rgb(np.linspace(scale.low, scale.high, 64))
    for index, shade in enumerate(shades.tolist()):
        painter.fillRect(bar.adjusted(index * bar.width() / len(shades), 0, 0, 0), QColor(shade))
    for text, align in ((f"{scale.low:g}", drawing.LEFT), (title, drawing.CENTRE), (number(scale.high), drawing.RIGHT)):
        drawing.draw_text(painter, QRectF(bar.left(), bar.bottom() + 2, bar.width(), 16), text, colours.text, 12, align)


def draw_row(
    painter: QPainter,
    box: QRectF,
    electrodes: Sequence[str],
    maps: dict[str, Array],
    quantity: Quantity,
    colours: Theme,
    sharpness: float = 1,
    one_scale: bool = True,
) -> None:
    """Maps side by side, each under its caption."""
    width = box.width() / len(maps)
    height = min(box.height(), width + _CAPTION_PX + _BAR_PX)
    top = box.center().y() - height / 2
    shared = ColourScale.fitting(quantity, np.array(list(maps.values())))
    for index, (caption, values) in enumerate(maps.items()):
        cell = QRectF(box.left() + index * width, top, width, height)
        scale = shared if one_scale else ColourScale.fitting(quantity, values)
        drawing.draw_text(
            painter, QRectF(cell.left(), top, width, _CAPTION_PX), caption, colours.text, 14, drawing.CENTRE
        )
        draw_map(painter, cell.adjusted(0, _CAPTION_PX, 0, -_BAR_PX), electrodes, values, scale, colours, sharpness)
        if not one_scale:
            draw_colour_bar(painter, cell.adjusted(0, height - _BAR_PX, 0, 0), scale, quantity_title(quantity), colours)
    if one_scale:
        draw_colour_bar(
            painter,
            QRectF(box.left(), top + height - _BAR_PX, box.width(), _BAR_PX),
            shared,
            quantity_title(quantity),
            colours,
        )


def draw_bands(
    painter: QPainter, box: QRectF, result: Qeeg, quantity: Quantity, colours: Theme, sharpness: float = 1
) -> None:
    if (values := result.values(quantity)) is None:
        drawing.draw_text(painter, box, result.notes[-1], colours.text, 14, drawing.CENTRE)
        return
    electrodes, values = result.mapped(quantity, values)
    maps = dict(zip(map(band_title, BANDS_HZ), values, strict=True))
    draw_row(painter, box, electrodes, maps, quantity, colours, sharpness, one_scale=quantity is Quantity.CORDANCE)


def all_maps_picture(result: Qeeg) -> QImage:
    picture = QImage(1300, 300 * len(Quantity) + 24, QImage.Format.Format_RGB32)
    picture.fill(QColor(LIGHT.plot))
    with QPainter(picture) as painter:
        for index, quantity in enumerate(Quantity):
            draw_bands(painter, QRectF(0, 300 * index + 4, picture.width(), 292), result, quantity, LIGHT)
        footer = tr("SIMULATED DATA. ") * result.montage.recording.simulated + f"neocfm. {disclaimer()}."
        drawing.draw_text(painter, QRectF(8, picture.height() - 24, 900, 20), footer, LIGHT.muted)
    return picture
