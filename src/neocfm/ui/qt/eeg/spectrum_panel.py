"""The spectrum at the cursor or of the selected stretch, with another kept beside it for comparison."""

import html

import numpy as np
import pyqtgraph
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from neocfm.app.review.stretch_spectrum import Spectrum, SpectrumMeter, band_texts, stretch_around
from neocfm.app.review.time_base import TimeBase
from neocfm.dsp.spectral import welch
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, Choice, button, column, label, row, toggle, yielding_label
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.eeg.eeg_drawing import side_colour
from neocfm.ui.qt.timeline.navigator import Navigator

_SHOWN = welch.in_band(0.5, 65)
_MOST_OVERLAID = 4


class SpectrumPanel(QWidget):
    """Shows a spectrum as curves, beside a table of its bands."""

    def __init__(self, time_base: TimeBase, navigator: Navigator, meter: SpectrumMeter) -> None:
        super().__init__()
        self._time_base = time_base
        self._navigator = navigator
        self._meter = meter
        self.shown: Spectrum | None = None
        self.kept: Spectrum | None = None
        self._channels: object = None
        self._drawn: object = None
        self.title = yielding_label(role="plain", wrap=True)
        self.channel = Choice({}, name=tr("Channel in the table"))
        self.with_artefact = QCheckBox(tr("With artefact"))
        self.keep_button = toggle(tr("Keep to compare"), self._keep)
        self.close_button = button(tr("Back to EEG"), lambda: None)
        self.plot = pyqtgraph.PlotWidget(enableMenu=False)
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.setMinimumHeight(100)
        self.cells = [[label() for _ in range(3)] for _ in welch.BANDS_HZ]
        bar = row((self.title, 1), self.with_artefact, self.keep_button, self.channel, self.close_button)
        self.setLayout(
            column(bar, (row((self.plot, 3), (column(self._table(), STRETCH), 2), spacing=16), 1), spacing=4)
        )

    def _table(self) -> QGridLayout:
        table = QGridLayout()
        table.setVerticalSpacing(3)
        for position, text in enumerate((tr("Power, µV²"), tr("Share, %"), tr("Dominant, Hz")), 1):
            table.addWidget(label(text, "muted"), 0, position)
        for line, ((name, band), cells) in enumerate(zip(welch.BANDS_HZ.items(), self.cells, strict=True), 1):
            for position, cell in enumerate([label("{} {:g}–{:g}".format(tr(name), *band)), *cells]):
                table.addWidget(cell, line, position)
        return table

    def refresh(self) -> None:
        if not self.isVisible():
            return
        navigator = self._navigator
        # Live, the last spectrum stays until the next is ready. Otherwise it would describe the wrong stretch.
        moving_on = navigator.is_live and not navigator.selection_s
        if moving_on:
            self.shown = self._meter.result or self.shown
        self._list_channels()
        span_s = navigator.selection_s or stretch_around(navigator.moment_s, navigator.span_s, navigator.is_live)
        self._meter.measure(span_s, self.with_artefact.isChecked())
        if not moving_on:
            self.shown = self._meter.result
        problem = self._meter.problem
        key = (id(self.shown), id(self.kept), self.channel.currentIndex(), theme(), problem)
        if key != self._drawn:
            self._drawn = key
            self._draw(problem)

    def _list_channels(self) -> None:
        channels = self._meter.channels
        if channels != self._channels:
            self._channels = channels
            self.channel.offer({index: channel.title for index, channel in enumerate(channels)}, 0)

    def _keep(self, on: bool) -> None:
        self.kept = self.shown if on else None
        self.refresh()

    def _draw(self, problem: str) -> None:
        index = self.channel.value()
        shown = self._if_same_channels(self.shown)
        kept = self._if_same_channels(self.kept)
        self._write_title(shown, kept, index, problem)
        self._prepare_plot()
        channel_count = len(self._meter.channels)
        overlaid = range(channel_count) if channel_count <= _MOST_OVERLAID and not kept else [index]
        if shown:
            for each in overlaid:
                self._draw_curve(shown, each, Qt.PenStyle.SolidLine, named=True)
        if kept:
            self._draw_curve(kept, index, Qt.PenStyle.DashLine, named=kept is shown)
        cells = [cell for line in self.cells for cell in line]
        for cell, text, earlier in zip(cells, band_texts(shown, index), band_texts(kept, index), strict=True):
            cell.setText(f"{text} ({earlier})" if kept else text)

    def _if_same_channels(self, spectrum: Spectrum | None) -> Spectrum | None:
        return spectrum if spectrum and spectrum.channels == self._meter.channels else None

    def _write_title(self, shown: Spectrum | None, kept: Spectrum | None, index: int, problem: str) -> None:
        clock = self._time_base.clock
        stretch = shown.describe(index, clock) if shown else problem or tr("computing…")
        lines = [tr("Spectrum: {stretch}", stretch=stretch)]
        if kept:
            lines.append(tr("Kept (dashed, in brackets): {stretch}", stretch=kept.describe(index, clock)))
        self.title.setText("\n".join(lines))

    def _draw_curve(self, spectrum: Spectrum, index: int, style: Qt.PenStyle, named: bool) -> None:
        channel = spectrum.channels[index]
        width_px = 2 if index == self.channel.value() else 1
        pen = pyqtgraph.mkPen(side_colour(channel, theme()), width=width_px, style=style)
        density_db = 10 * np.log10(spectrum.density[index, _SHOWN] + 1e-10)
        name = html.escape(channel.name) if named else None
        self.plot.plot(welch.FREQUENCIES_HZ[_SHOWN], density_db, pen=pen, name=name)

    def _prepare_plot(self) -> None:
        colours = theme()
        self.plot.clear()
        self.plot.setBackground(colours.plot)
        self.plot.addLegend(offset=(-4, 2), colCount=_MOST_OVERLAID).setLabelTextColor(colours.text)
        self.plot.showGrid(x=True, y=True, alpha=0.2)
        self.plot.setRange(xRange=(0, 65), yRange=(-30, 35), padding=0)
        for side, text in (("left", "dB µV²/Hz"), ("bottom", "Hz")):
            self.plot.getAxis(side).setTextPen(colours.text)
            self.plot.setLabel(side, text, color=colours.muted)
