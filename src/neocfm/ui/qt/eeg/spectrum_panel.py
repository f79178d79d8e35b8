"""The spectrum at the cursor or of the selected stretch, with another kept beside it for comparison."""

import html

import numpy as np
import pyqtgraph
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from neocfm.app.findings.event_numbers import number
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.review.board import Board
from neocfm.app.review.stretch_spectrum import Spectrum, SpectrumJob
from neocfm.dsp.spectral import welch
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, Choice, button, column, label, row, toggle, yielding_label
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.eeg.eeg_drawing import side_colour
from neocfm.ui.qt.timeline.navigator import Navigator

_AROUND_CURSOR_S = 30
_LIVE_EVERY_S = 2
_SHOWN = welch.in_band(0.5, 65)
_MOST_OVERLAID = 4


class SpectrumPanel(QWidget):
    def __init__(self, board: Board, navigator: Navigator) -> None:
        super().__init__()
        self._board, self._navigator = board, navigator
        self.shown: Spectrum | None = None
        self.kept: Spectrum | None = None
        self._job: SpectrumJob | None = None
        self._asked: object = None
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
        board = self._board
        # Live, the last spectrum stays until the next is ready. Otherwise it would describe the wrong stretch.
        moving_on = self._navigator.is_live and not self._navigator.selection_s
        if moving_on and self._job and self._job.result:
            self.shown = self._job.result
        asked = self._span_s(), self.with_artefact.isChecked(), board.states, board.journal.entries
        if asked != self._asked:
            if self._channels != board.channels:
                self._channels = board.channels
                self.channel.offer({index: channel.title for index, channel in enumerate(board.channels)}, 0)
            self._asked, self._job = asked, board.measure_spectrum(asked[0], asked[1])
        assert self._job
        if not moving_on:
            self.shown = self._job.result
        waiting = (
            tr("it needs the analysis that was cancelled; press Go on, or tick With artefact") * board.worker.paused
        )
        if (
            drawn := (id(self.shown), id(self.kept), self.channel.currentIndex(), theme(), self._job.error or waiting)
        ) != self._drawn:
            self._drawn = drawn
            self._draw(self._job.error or waiting)

    def _span_s(self) -> tuple[float, float]:
        navigator = self._navigator
        if navigator.selection_s:
            return navigator.selection_s
        end_s = min(max(navigator.moment_s + _AROUND_CURSOR_S / 2, _AROUND_CURSOR_S), navigator.span_s)
        end_s = (end_s - 2) // _LIVE_EVERY_S * _LIVE_EVERY_S if navigator.is_live else int(end_s)
        return max(end_s - _AROUND_CURSOR_S, 0), max(end_s, 0)

    def _keep(self, on: bool) -> None:
        self.kept = self.shown if on else None
        self.refresh()

    def _describe(self, spectrum: Spectrum, index: int) -> str:
        start_s, end_s = spectrum.span_s
        used = (
            tr("{percent:.0f} % used", percent=spectrum.used_percent[index])
            if spectrum.used_percent[index]
            else tr("only gaps or artefact")
        )
        return f"{self._board.clock.full_text(start_s)}, {duration_text(end_s - start_s)}, {used}"

    def _draw(self, error: str) -> None:
        index, channels = self.channel.value(), self._board.channels
        shown, kept = (each if each and each.channels == channels else None for each in (self.shown, self.kept))
        lines = [
            tr("Spectrum: {stretch}", stretch=self._describe(shown, index) if shown else error or tr("computing…"))
        ]
        lines += [tr("Kept (dashed, in brackets): {stretch}", stretch=self._describe(kept, index))] if kept else []
        self.title.setText("\n".join(lines))
        self._prepare_plot()
        overlaid = range(len(channels)) if len(channels) <= _MOST_OVERLAID and not kept else [index]
        for spectrum, style in ((shown, Qt.PenStyle.SolidLine), (kept, Qt.PenStyle.DashLine)):
            for each in overlaid if spectrum else ():
                assert spectrum
                pen = pyqtgraph.mkPen(
                    side_colour(channels[each], theme()), width=2 if each == index else 1, style=style
                )
                name = html.escape(channels[each].name) if spectrum is shown else None
                self.plot.plot(
                    welch.FREQUENCIES_HZ[_SHOWN],
                    10 * np.log10(spectrum.density[each, _SHOWN] + 1e-10),
                    pen=pen,
                    name=name,
                )
        now, before = (_band_texts(spectrum, index) for spectrum in (shown, kept))
        for cell, text, earlier in zip((cell for cells in self.cells for cell in cells), now, before, strict=True):
            cell.setText(f"{text} ({earlier})" if kept else text)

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


def _band_texts(spectrum: Spectrum | None, index: int) -> list[str]:
    if spectrum is None or not spectrum.used_percent[index]:
        return ["–"] * 3 * len(welch.BANDS_HZ)
    bands = welch.summarise_bands(spectrum.density[index])
    return [
        text for band in bands for text in (number(band.power_uv2), f"{band.percent:.0f}", f"{band.dominant_hz:.1f}")
    ]
