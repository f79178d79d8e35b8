"""One trend, with its state and margins beside it."""

from collections.abc import Hashable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from neocfm.app.findings.words import state_text
from neocfm.app.review.board import Board, Lane
from neocfm.app.review.margins import MARGIN_WINDOW_S, failing_electrodes, margins_at
from neocfm.dsp.states.kinds import NO_EEG, State
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.card import Card, Line
from neocfm.ui.qt.common.controls import row
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.timeline.navigator import GUTTER_PX, Navigator
from neocfm.ui.qt.timeline.time_plot import TimePlot
from neocfm.ui.qt.trend.band import Band
from neocfm.ui.qt.trend.trend_columns import TrendColumns
from neocfm.ui.qt.trend.trend_drawing import draw_amplitude_scale, draw_state_strip, draw_trend

_LOWEST_PX = 92
_STRIP_PX = 14


class TrendPlot(TimePlot):
    keeps_gutter = True

    def __init__(self, board: Board, navigator: Navigator, lane: Lane) -> None:
        super().__init__(board, navigator)
        self.lane, self._band = lane, Band(lane)
        self.setMinimumHeight(_LOWEST_PX)

    @property
    def plot(self) -> QRectF:
        return super().plot.adjusted(0, 0, 0, -_STRIP_PX)

    def content_key(self) -> Hashable:
        job, board = self.lane.job, self.board
        return (
            self.progress_key(job),
            self.progress_key(board.states),
            board.marks_version,
            board.preferences.impedance,
            self.impedance_key(),
            board.colours and self.progress_key(board.colours),
        )

    def draw(self, painter: QPainter) -> None:
        plot, columns = self.plot, TrendColumns(self.board, self._band, self.scale)
        draw_trend(painter, plot, columns, theme(), (1, self.devicePixelRatioF()))
        strip = QRectF(plot.left(), plot.bottom() + 1, plot.width(), _STRIP_PX - 1)
        draw_state_strip(painter, strip, columns.states, theme())

    def draw_gutter(self, painter: QPainter) -> None:
        colours, lane = theme(), self.lane
        draw_amplitude_scale(painter, self.plot, colours)
        box = QRectF(4, self.height() / 2 - 24, GUTTER_PX - 32, 22)
        drawing.draw_text(painter, box, lane.row.title, colours.text, 20 if len(lane.row.title) < 8 else 14, bold=True)
        drawing.draw_text(painter, box.translated(0, 22), lane.row.subtitle, colours.text, 15)
        if len(self.board.preferences.trend.algorithms) > 1:
            drawing.draw_text(painter, box.translated(0, 40), lane.settings.algorithm, colours.muted, 14)


def _rounded(amplitude_uv: float) -> str:
    """Near the limits of 5 and 10 µV, a whole number would hide which side the margin is on."""
    return f"{amplitude_uv:.1f}" if amplitude_uv < 10.5 else f"{amplitude_uv:.0f}"


class LaneWithCard(QWidget):
    def __init__(self, plot: TimePlot) -> None:
        super().__init__()
        self.plot, self.card = plot, Card()
        self._described: Hashable = None
        self.setLayout(row(self.plot, (self.card, 1)))

    def refresh(self, time_s: float | None, caption: str) -> None:
        """`time_s` is None when no current signal exists, and `caption` then says why."""
        self.plot.setFixedWidth(GUTTER_PX + self.plot.navigator.width_px)
        self.plot.refresh()
        if (key := (time_s, caption, self.plot.board.version)) == self._described:
            return
        self._described = key
        if time_s is None or self.plot.board.in_gap(time_s):
            self.show_unknown(caption if time_s is None else tr("No data here"))
        elif self.plot.board.in_test_signal(time_s):
            self.show_unknown(tr("Test signal, not EEG"))
        else:
            self.describe(time_s, caption)

    def show_unknown(self, reason: str) -> None:
        self.card.show_lines([Line(tr("Unknown"), theme().muted, 30, True), Line(reason, theme().text, 15)])

    def describe(self, time_s: float, caption: str) -> None:
        raise NotImplementedError


class TrendLane(LaneWithCard):
    def __init__(self, board: Board, navigator: Navigator, lane: Lane) -> None:
        super().__init__(TrendPlot(board, navigator, lane))
        self._lane = lane

    def describe(self, time_s: float, caption: str) -> None:
        board, lane, colours = self.plot.board, self._lane, theme()
        reading = board.reading_at(lane.row.indices, time_s)
        failing = failing_electrodes(board, lane.row, time_s)
        if failing and not (reading and reading.state is State.SEIZURE):
            self.show_unknown(tr("Check electrode {names}", names=", ".join(failing)))
            return
        if reading and reading.artefact >= NO_EEG:
            self.show_unknown(reading.detail)
            return
        if reading and reading.state is State.UNKNOWN and time_s < MARGIN_WINDOW_S <= board.timeline.span_s:
            # The margins here are those of the first two minutes, so their background goes with them.
            later = board.reading_at(lane.row.indices, MARGIN_WINDOW_S)
            if later and State.ARTEFACT < later.state < State.SEIZURE:
                reading, caption = later, tr("First 2 min")
        margins_uv = margins_at(board, lane, time_s)
        margins = Line("{}–{} µV".format(*map(_rounded, margins_uv)) if margins_uv else "", colours.text, 30, True)
        if reading is None:
            waiting = (
                state_text(State.UNKNOWN)
                if board.states.progress == 1 and not board.states.error
                else tr("State not computed")
            )
            behind = board.states.progress == 1 and not board.states.error and board.findings.length
            waiting = tr("Catching up") if behind else waiting
            self.card.show_lines([Line(waiting, colours.muted, 18, True), margins, Line(caption, colours.muted, 13)])
            return
        colour = colours.states[reading.state]
        headline = Line(reading.headline, colours.text if reading.state <= State.ARTEFACT else colour, 28, True)
        self.card.show_lines(
            [headline, margins, Line(reading.detail, colours.text), Line(caption, colours.muted, 13)], colour
        )
