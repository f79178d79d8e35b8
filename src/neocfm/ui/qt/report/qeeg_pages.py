"""The quantitative analysis in the report."""

from PySide6.QtCore import QRectF

from neocfm.app.qeeg.analysis import Qeeg, Quantity
from neocfm.app.qeeg.finding import stretch_text, write_finding
from neocfm.app.recordings.clock_time import Clock
from neocfm.dsp.qeeg.cordance import BANDS_HZ
from neocfm.dsp.qeeg.half_waves import RHYTHMS
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import LIGHT
from neocfm.ui.qt.qeeg.map_drawing import draw_bands
from neocfm.ui.qt.qeeg.pages import cordance_cells, rhythm_cells
from neocfm.ui.qt.report.sheet import Sheet

_MAPS_HEIGHT = 220
_SHARPNESS = 3.1
_WIDTHS = (50, *[178] * len(RHYTHMS), *[54] * len(BANDS_HZ))


def draw_qeeg(sheet: Sheet, result: Qeeg, clock: Clock, awake_adult: bool) -> None:
    sheet.heading(tr("Quantitative EEG, for research"), 200)
    cautions = " ".join([*result.notes, tr("Cordance was developed in adults, and is a research measure.")])
    sheet.entries(
        [
            (tr("Finding"), write_finding(result, awake_adult)),
            (tr("Analysed"), stretch_text(result, clock)),
            (tr("Cautions"), cautions),
        ],
        110,
    )
    for quantity in (Quantity.CORDANCE, Quantity.ABSOLUTE, Quantity.RELATIVE):
        if result.values(quantity) is not None:
            draw_bands(
                sheet.painter, sheet.take(_MAPS_HEIGHT + 8).adjusted(0, 8, 0, 0), result, quantity, LIGHT, _SHARPNESS
            )
    sheet.heading(tr("Rhythms and cordance"), 18 * (len(result.montage.electrodes) + 1))
    _draw_line(sheet, ["", *map(tr, RHYTHMS), *(() if result.cordance is None else map(tr, BANDS_HZ))])
    for name in result.montage.electrodes:
        _draw_line(sheet, [name, *rhythm_cells(result, name), *cordance_cells(result, name)])


def _draw_line(sheet: Sheet, texts: list[str]) -> None:
    box = sheet.take(18)
    left = 0.0
    for text, width in zip(texts, _WIDTHS, strict=False):
        drawing.draw_text(sheet.painter, QRectF(left, box.top(), width, 18), text, LIGHT.text, 12, drawing.CENTRE)
        left += width
