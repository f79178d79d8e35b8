"""The workspace's tabs."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QCheckBox, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from neocfm.app.findings.event_numbers import number
from neocfm.app.qeeg.analysis import Qeeg, Quantity, from_powers
from neocfm.app.recordings.clock_time import Clock
from neocfm.dsp.arrays import Array
from neocfm.dsp.qeeg.cordance import BANDS_HZ, STRETCH_S
from neocfm.dsp.qeeg.half_waves import RHYTHMS
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.controls import STRETCH, Choice, column, holding, label, row
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.qeeg.map_drawing import ColourScale, band_title, draw_bands, draw_row, quantity_title
from neocfm.ui.qt.qeeg.solid_head_view import SolidHeadView

_FRAME_S, _FRAMES = 4, 7


class Canvas(QWidget):
    """A widget that a function draws."""

    def __init__(self, draw: Callable[[QPainter, QRectF], None]) -> None:
        super().__init__()
        self._draw = draw

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._draw(painter, QRectF(self.rect()))


def _table(columns: Sequence[str], rows: dict[str, Sequence[str]]) -> QTableWidget:
    table = QTableWidget(len(rows), len(columns))
    table.setHorizontalHeaderLabels(list(columns))
    table.setVerticalHeaderLabels(list(rows))
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    for line, texts in enumerate(rows.values()):
        for position, text in enumerate(texts):
            table.setItem(line, position, item := QTableWidgetItem(text))
            item.setTextAlignment(drawing.CENTRE)
    return table


def cordance_cells(result: Qeeg, name: str) -> list[str]:
    if result.cordance is None:
        return []
    values = result.cordance[:, result.montage.electrodes.index(name)]
    return ["–" if np.isnan(value) else f"{value:.0f}" for value in values]


def cordance_page(result: Qeeg) -> QWidget:
    maps = Canvas(lambda painter, box: draw_bands(painter, box, result, Quantity.CORDANCE, theme()))
    if result.cordance is None:
        return maps
    rows: dict[str, Sequence[str]] = {name: cordance_cells(result, name) for name in result.montage.electrodes}
    caution = label(
        tr("Blue is discordant, and red concordant. Cordance was developed in adults, and is a research measure."),
        "muted",
        wrap=True,
    )
    return holding(row((column((maps, 1), caution), 5), (_table(list(map(tr, BANDS_HZ)), rows), 2), margin=4))


class MapsPage(QWidget):
    """One map in two and three dimensions, and a row of frames around the cursor."""

    def __init__(self, result: Qeeg, clock: Clock) -> None:
        super().__init__()
        self._result = result
        self._clock = clock
        self._time_s = 0
        self._at = lru_cache(maxsize=256)(self._measure)
        quantities = {each: quantity_title(each) for each in Quantity if result.values(each) is not None}
        self.quantity = Choice(quantities, Quantity.RELATIVE, tr("Quantity"))
        self.band = Choice(dict(enumerate(map(band_title, BANDS_HZ))), 2, tr("Band"))
        self.over_time = QCheckBox(tr("Row of frames"))
        self.follow = QCheckBox(tr("Follow the cursor"))
        self.flat = Canvas(self._draw_flat)
        self.solid = SolidHeadView()
        self.frames = Canvas(self._draw_frames)
        choices = column(
            self.quantity,
            self.band,
            self.follow,
            self.over_time,
            label(tr("Play the EEG to animate."), "muted"),
            STRETCH,
        )
        self.setLayout(row(choices, (self.flat, 1), (self.solid, 1), (self.frames, 2), margin=4))
        for signal in (self.quantity.activated, self.band.activated, self.follow.toggled, self.over_time.toggled):
            signal.connect(self._redraw)
        self._redraw()

    def move_to(self, time_s: float) -> None:
        if int(time_s) != self._time_s:
            self._time_s = int(time_s)
            if self.follow.isChecked() or self.over_time.isChecked():
                self._redraw()

    @property
    def values(self) -> Array:
        whole = self._result.values(self.quantity.value())
        assert whole is not None
        values: Array = (self._at(self.quantity.value(), self._time_s) if self.follow.isChecked() else whole)[
            self.band.value()
        ]
        return values

    @property
    def _frame_s(self) -> int:
        return STRETCH_S if self.quantity.value() is Quantity.CORDANCE else _FRAME_S

    def _measure(self, quantity: Quantity, middle_s: int) -> Array:
        montage = self._result.montage
        left_out = self._result.left_out
        start_s = middle_s - self._frame_s // 2
        return (
            montage.cordance_at(start_s, left_out)
            if quantity is Quantity.CORDANCE
            else from_powers(quantity, montage.powers_uv2(start_s, start_s + _FRAME_S, left_out))
        )

    def _redraw(self) -> None:
        for widget in (self.flat, self.solid, self.frames):
            widget.setVisible((widget is self.frames) == self.over_time.isChecked())
            widget.update()
        electrodes, values = self._result.mapped(self.quantity.value(), self.values)
        self.solid.show_values(electrodes, values, ColourScale.fitting(self.quantity.value(), values))

    def _draw(self, painter: QPainter, box: QRectF, maps: dict[str, Array]) -> None:
        electrodes, values = self._result.mapped(self.quantity.value(), np.array(list(maps.values())))
        draw_row(painter, box, electrodes, dict(zip(maps, values, strict=True)), self.quantity.value(), theme())

    def _draw_flat(self, painter: QPainter, box: QRectF) -> None:
        around = tr("{seconds} s around {time}", seconds=self._frame_s, time=self._clock.time_text(self._time_s))
        caption = f"{self.band.currentText()}, {around if self.follow.isChecked() else tr('analysed stretch')}"
        self._draw(painter, box, {caption: self.values})

    def _draw_frames(self, painter: QPainter, box: QRectF) -> None:
        step_s = self._frame_s
        first_s = max(self._time_s // step_s - _FRAMES // 2, 0) * step_s
        maps = {
            ("▼ " if start_s <= self._time_s < start_s + step_s else "") + self._clock.time_text(start_s): self._at(
                self.quantity.value(), start_s + step_s // 2
            )[self.band.value()]
            for start_s in range(first_s, first_s + _FRAMES * step_s, step_s)
        }
        self._draw(painter, box, maps)


def rhythm_cells(result: Qeeg, name: str) -> list[str]:
    if name in result.left_out:
        return [tr("left out")] * len(RHYTHMS)
    return [
        f"{each.percent:.0f} %, {number(each.amplitude_uv, 'µV')}, {each.frequency_hz:.1f} Hz" if each.percent else "–"
        for each in result.figures[name].rhythms.values()
    ]


class RhythmsPage(QWidget):
    """The table of each electrode's rhythms. Tap an electrode's row to see which rhythm follows which."""

    def __init__(self, result: Qeeg) -> None:
        super().__init__()
        self._result = result
        self.table = _table(list(map(tr, RHYTHMS)), {name: rhythm_cells(result, name) for name in result.figures})
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.succession = Canvas(self._draw_succession)
        self.table.itemSelectionChanged.connect(self.succession.update)
        self.table.selectRow(list(result.figures).index("O1") if "O1" in result.figures else 0)
        self.setLayout(row((self.table, 5), (self.succession, 2), margin=4))

    def _draw_succession(self, painter: QPainter, box: QRectF) -> None:
        name = list(self._result.figures)[max(self.table.currentRow(), 0)]
        colours = theme()
        figures = self._result.figures[name]
        scale = ColourScale(0, 70)
        drawing.draw_text(
            painter,
            QRectF(box.left(), 0, box.width(), 20),
            tr("{name}: row followed by column, %", name=name),
            colours.text,
            14,
            drawing.CENTRE,
            True,
        )
        width, height = (box.width() - 56) / 4, (box.height() - 84) / 4
        for index, rhythm in enumerate(map(tr, RHYTHMS)):
            drawing.draw_text(
                painter, QRectF(52 + index * width, 22, width, 18), rhythm, colours.muted, 13, drawing.CENTRE
            )
            drawing.draw_text(
                painter, QRectF(0, 42 + index * height, 48, height), rhythm, colours.muted, 13, drawing.RIGHT
            )
        for (line, position), percent in np.ndenumerate(figures.succession_percent):
            cell = QRectF(52 + position * width, 42 + line * height, width - 2, height - 2)
            painter.fillRect(cell, QColor(int(scale.rgb(percent))))
            drawing.draw_text(
                painter, cell, f"{percent:.0f}", "#000000" if percent > 40 else "#ffffff", 16, drawing.CENTRE
            )
        dominant = tr("Dominant: {frequency}", frequency=number(figures.rhythms[figures.dominant].frequency_hz, "Hz"))
        low_hz, high_hz = figures.moment_range_hz
        if not figures.rhythms[figures.dominant].percent:
            check = tr("No waves are large enough to count")
        elif figures.agrees_with_spectrum:
            check = tr("One clear rhythm: the spectrum gives {low:.1f}–{high:.1f} Hz", low=low_hz, high=high_hz)
        else:
            check = tr("Mixed rhythms: the spectrum gives {low:.1f}–{high:.1f} Hz", low=low_hz, high=high_hz)
        for index, text in enumerate((dominant, check)):
            drawing.draw_text(
                painter,
                QRectF(0, box.height() - 40 + 18 * index, box.width(), 18),
                text,
                colours.text,
                13,
                drawing.CENTRE,
            )
