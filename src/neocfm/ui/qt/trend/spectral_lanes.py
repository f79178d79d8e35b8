"""The spectrogram and the relative band powers, on the trend's time axis."""

from collections.abc import Hashable
from functools import cache

import numpy as np
from pyqtgraph import colormap
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from neocfm.app.review.extra_trends import Extra
from neocfm.app.review.shown_extras import BAND_SHARES, ShownExtras
from neocfm.app.review.shown_marks import ShownMarks
from neocfm.app.review.time_base import TimeBase
from neocfm.app.review.trend_rows import Row
from neocfm.app.trends.spectra import SPECTROGRAM_HZ, SPECTRUM_STEP_S, Spectral
from neocfm.dsp.arrays import Array
from neocfm.dsp.spectral.welch import BANDS_HZ
from neocfm.text import tr
from neocfm.ui.qt.common import drawing, pictures
from neocfm.ui.qt.common.card import Line
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import Navigator
from neocfm.ui.qt.trend.curve_lane import ExtraPlot, draw_range, draw_title
from neocfm.ui.qt.trend.lane_with_card import LaneWithCard

_RANGE_DB = (-20.0, 25.0)
_MOST_STEPS_A_COLUMN = 8


@cache
def _viridis() -> Array:
    table: Array = colormap.get("viridis").getLookupTable(nPts=256, alpha=False).astype(np.uint32) @ np.array(
        [65_536, 256, 1]
    )
    return table


def _band_colours() -> list[str]:
    return [theme().rhythms[index] for index in (1, 2, 3, 5)]


class SpectralPlot(ExtraPlot):
    """Draws one row's spectrogram, or its stacked band powers."""

    def __init__(
        self, time_base: TimeBase, navigator: Navigator, extra: Extra, extras: ShownExtras, marks: ShownMarks, row: Row
    ) -> None:
        super().__init__(time_base, navigator, extra, extras, marks)
        self.row = row

    def draw(self, painter: QPainter) -> None:
        colours = theme()
        plot = self.plot
        painter.fillRect(plot, QColor(colours.plot))
        steps = self.scale.column_samples(SPECTRUM_STEP_S, _MOST_STEPS_A_COLUMN)
        if self.extra is Extra.SPECTROGRAM:
            density_db = self.extras.mean_spectra(self.row, slice(Spectral.DENSITY_DB, None), steps)
            shades = np.interp(np.nan_to_num(density_db), _RANGE_DB, (0, 255)).astype(np.intp)
            painter.drawImage(plot, pictures.ink_image(np.isfinite(density_db), _viridis()[shades[::-1]]))
            draw_range(painter, plot, *SPECTROGRAM_HZ, colours)
        else:
            tops = np.cumsum(self.extras.mean_spectra(self.row, BAND_SHARES, steps), axis=0)
            levels = np.linspace(100, 0, int(plot.height()), endpoint=False)[:, np.newaxis, np.newaxis]
            bands = np.minimum((levels > tops).sum(axis=1), len(BANDS_HZ) - 1)
            strength = np.broadcast_to(np.isfinite(tops[0]), bands.shape)
            painter.drawImage(
                plot, pictures.ink_image(strength, np.array(list(map(pictures.rgb, _band_colours())))[bands])
            )
            draw_range(painter, plot, 0, 100, colours)
        time_drawing.draw_gaps(painter, plot, self.scale, self.time_base.timeline, colours)
        kind = tr("spectrum, Hz") if self.extra is Extra.SPECTROGRAM else tr("bands, %")
        draw_title(painter, plot, f"{self.row.title} {self.row.subtitle} {kind}", colours)


class SpectralLane(LaneWithCard):
    """A spectral plot, with its colour bar or its bands' shares on the card."""

    def __init__(self, plot: SpectralPlot) -> None:
        super().__init__(plot)
        self._plot = plot
        if plot.extra is Extra.SPECTROGRAM:
            self.card.picture = _draw_colour_bar

    def card_key(self) -> Hashable:
        return self._plot.extras.version

    def describe(self, time_s: float, caption: str) -> None:
        if self._plot.extra is Extra.BAND_SHARES:
            texts = self._plot.extras.band_share_texts(self._plot.row, time_s)
            lines = [Line(text, colour, 15) for text, colour in zip(texts, _band_colours(), strict=True)]
            # The slowest band is lowest, as in the plot.
            self.card.show_lines(lines[::-1])


def _draw_colour_bar(painter: QPainter, box: QRectF) -> None:
    bar = QRectF(box.left() + 6, box.center().y() - 16, box.width() - 18, 14)
    painter.drawImage(bar, pictures.ink_image(np.ones((1, 256)), _viridis()))
    labels = bar.translated(0, 18)
    for text, align in (
        (f"{_RANGE_DB[0]:g}", drawing.LEFT),
        ("dB µV²/Hz", drawing.CENTRE),
        (f"{_RANGE_DB[1]:g}", drawing.RIGHT),
    ):
        drawing.draw_text(painter, labels, text, theme().text, 13, align)
