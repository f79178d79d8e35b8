"""One trend with its margins beside it."""

from collections.abc import Hashable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from neocfm.app.analysis.board import Board, Lane
from neocfm.text import tr
from neocfm.ui.qt.controls import row
from neocfm.ui.qt.theme import theme
from neocfm.ui.qt.views import drawing
from neocfm.ui.qt.views.navigator import GUTTER_PX, Navigator
from neocfm.ui.qt.views.time_plot import TimePlot
from neocfm.ui.qt.views.trend_drawing import draw_trend

_LOWEST_PX = 78


class TrendPlot(TimePlot):
    def __init__(self, board: Board, navigator: Navigator, lane: Lane) -> None:
        super().__init__(board, navigator)
        self.lane = lane
        self.setMinimumHeight(_LOWEST_PX)

    def content_key(self) -> Hashable:
        job, board = self.lane.job, self.board
        return job.amplitudes_uv.version, job.started, job.error, board.worker.paused, board.preferences.impedance

    def draw(self, painter: QPainter) -> None:
        colours, lane = theme(), self.lane
        draw_trend(painter, self.plot, self.board, lane, self.scale, colours, self.devicePixelRatioF())
        box = QRectF(4, self.height() / 2 - 24, GUTTER_PX - 32, 22)
        drawing.draw_text(painter, box, lane.row.title, colours.text, 20 if len(lane.row.title) < 8 else 14, bold=True)
        drawing.draw_text(painter, box.translated(0, 22), lane.row.subtitle, colours.text, 15)
        if len(self.board.preferences.trend.algorithms) > 1:
            drawing.draw_text(painter, box.translated(0, 40), lane.job.settings.algorithm, colours.band, 14)


class MarginCard(QWidget):
    """`value` and `caption` are what it shows."""

    def __init__(self) -> None:
        super().__init__()
        self.value = self.caption = ""
        self._known = False

    def show_margins(self, margins_uv: tuple[float, float] | None, caption: str) -> None:
        value = "{}–{} µV".format(*map(_rounded, margins_uv)) if margins_uv else tr("Unknown")
        if (value, caption) != (self.value, self.caption):
            self.value, self.caption, self._known = value, caption, margins_uv is not None
            self.setAccessibleName(f"{value}, {caption}")
            self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        colours = theme()
        box = QRectF(self.rect()).adjusted(0, 2, 0, -2)
        size_px = int(min(box.height() * 0.45, box.width() * 1.4 / max(len(self.value), 8)))
        with QPainter(self) as painter:
            painter.fillRect(box, QColor(colours.plot))
            value_box = QRectF(box.left(), box.center().y() - size_px + 4, box.width(), size_px)
            drawing.draw_text(
                painter,
                value_box,
                self.value,
                colours.text if self._known else colours.muted,
                size_px,
                drawing.CENTRE,
                True,
            )
            caption_box = QRectF(box.left(), value_box.bottom() + 6, box.width(), 18)
            drawing.draw_text(
                painter, caption_box, self.caption, colours.muted if self._known else colours.text, 14, drawing.CENTRE
            )


def _rounded(amplitude_uv: float) -> str:
    """Near the limits of 5 and 10 µV, a whole number would hide which side the margin is on."""
    return f"{amplitude_uv:.1f}" if amplitude_uv < 10.5 else f"{amplitude_uv:.0f}"


class TrendLane(QWidget):
    def __init__(self, board: Board, navigator: Navigator, lane: Lane) -> None:
        super().__init__()
        self.plot, self.card = TrendPlot(board, navigator, lane), MarginCard()
        self.setLayout(row(self.plot, (self.card, 1)))

    def refresh(self, time_s: float | None, caption: str) -> None:
        """`time_s` is None when no current signal exists, and `caption` then says why."""
        board, lane = self.plot.board, self.plot.lane
        self.plot.setFixedWidth(GUTTER_PX + self.plot.navigator.width_px)
        self.plot.refresh()
        if time_s is None:
            self.card.show_margins(None, caption)
        elif failing := board.failing_electrodes(lane.row, time_s):
            self.card.show_margins(None, tr("Check electrode {names}", names=", ".join(failing)))
        elif margins_uv := board.margins_at(lane, time_s):
            self.card.show_margins(margins_uv, caption)
        else:
            computed = lane.job.progress == 1 and not lane.job.error
            self.card.show_margins(None, tr("Not enough signal") if computed else tr("Not computed yet"))
