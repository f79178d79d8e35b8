"""What the colours mean, and how the trend was made."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from neocfm.app.findings.words import state_text
from neocfm.app.review.board import Board
from neocfm.app.review.preferences import TrendView
from neocfm.dsp.spectral.rhythms import NEUTRAL, RHYTHM_NAMES, Colouring
from neocfm.dsp.states.kinds import State
from neocfm.dsp.trend_settings import Algorithm
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import Theme, font, theme
from neocfm.ui.qt.timeline import time_drawing

_STATES = (State.NORMAL, State.DISCONTINUOUS, State.BURST_SUPPRESSION, State.DEPRESSION, State.SEIZURE, State.ARTEFACT)


def method_text(view: TrendView) -> str:
    parts = [" + ".join(view.algorithms), tr("{name} filter", name=view.filter)]
    if (view.sample_ms, view.epoch_ms) != (TrendView.sample_ms, TrendView.epoch_ms):
        parts.append(tr("sample {sample} ms, epoch {epoch} ms", sample=view.sample_ms, epoch=view.epoch_ms))
    if Algorithm.FFT in view.algorithms:
        parts.append("fft {:g}–{:g} Hz".format(*view.band_hz))
    return " · ".join(parts)


Entries = list[tuple[str | None, str]]
ROW_PX = 20


def legend_rows(view: TrendView, colours: Theme) -> list[tuple[str, Entries]]:
    """Each with its title. The strip under the band always shows the state, so that row is always there."""
    states: Entries = [(colours.states[state], state_text(state)) for state in _STATES]
    states += [(colours.states[State.UNKNOWN], tr("Not judged")), (None, tr("No data"))]
    if view.colouring is Colouring.STATE:
        return [("", states)]
    rhythms: Entries = [
        (colour, f"{name.replace('-', '–')} Hz")
        for colour, name in zip(colours.rhythms, RHYTHM_NAMES[:NEUTRAL], strict=False)
    ]
    if view.colouring is Colouring.DOMINANT:
        return [(tr("Band: dominant rhythm"), rhythms), (tr("Strip"), states)]
    return [(tr("Band: what stands out"), [*rhythms, (colours.rhythms[NEUTRAL], tr("Nothing"))]), (tr("Strip"), states)]


def draw_legend(painter: QPainter, box: QRectF, view: TrendView, colours: Theme) -> None:
    for index, (title, entries) in enumerate(legend_rows(view, colours)):
        x, top = box.left() + 4, box.top() + index * ROW_PX
        if title:
            x += _draw_words(painter, x, top, title + ":", colours.muted) + 8
        for colour, text in entries:
            swatch = QRectF(x, top + 3, 18, 14)
            if colour:
                painter.fillRect(swatch, QColor(colour))
            else:
                time_drawing.hatch(painter, swatch, colours)
            x += _draw_words(painter, x + 22, top, text, colours.text) + 33
    drawing.draw_text(
        painter, QRectF(x, top, box.right() - x, ROW_PX), method_text(view), colours.muted, 13, drawing.RIGHT
    )


def _draw_words(painter: QPainter, x: float, top: float, text: str, colour: str) -> float:
    painter.setFont(font(13))
    width = painter.fontMetrics().horizontalAdvance(text) + 2
    drawing.draw_text(painter, QRectF(x, top, width, ROW_PX), text, colour)
    return width


class Legend(QWidget):
    def __init__(self, board: Board) -> None:
        super().__init__()
        self._board = board

    def refresh(self) -> None:
        self.setFixedHeight(ROW_PX * len(legend_rows(self._board.preferences.trend, theme())))
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            draw_legend(painter, QRectF(self.rect()), self._board.preferences.trend, theme())
