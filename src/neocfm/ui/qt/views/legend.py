"""What the colours mean, and how the trend was made."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from neocfm.app.analysis.board import Board
from neocfm.app.preferences import TrendView
from neocfm.dsp.trend_settings import Algorithm
from neocfm.text import tr
from neocfm.ui.qt.theme import font, theme
from neocfm.ui.qt.views import drawing


def method_text(view: TrendView) -> str:
    parts = [" + ".join(view.algorithms), tr("{name} filter", name=view.filter)]
    if (view.sample_ms, view.epoch_ms) != (TrendView.sample_ms, TrendView.epoch_ms):
        parts.append(tr("sample {sample} ms, epoch {epoch} ms", sample=view.sample_ms, epoch=view.epoch_ms))
    if Algorithm.FFT in view.algorithms:
        parts.append("fft {:g}–{:g} Hz".format(*view.band_hz))
    return " · ".join(parts)


class Legend(QWidget):
    def __init__(self, board: Board) -> None:
        super().__init__()
        self._board = board
        self.setFixedHeight(20)

    def paintEvent(self, _event: QPaintEvent) -> None:
        colours = theme()
        entries: list[tuple[str | None, str]] = [(colours.band, tr("aEEG: stronger where it stays longer"))]
        if self._board.impedance.labels:
            entries.append((colours.muted, tr("✕ Electrode failed: do not trust")))
        entries.append((None, tr("No data")))
        x = 4.0
        with QPainter(self) as painter:
            for colour, text in entries:
                swatch = QRectF(x, 3, 18, 14)
                if colour:
                    painter.fillRect(swatch, QColor(colour))
                else:
                    drawing.hatch(painter, swatch, colours)
                painter.setFont(font(13))
                width = painter.fontMetrics().horizontalAdvance(text) + 2
                drawing.draw_text(painter, QRectF(x + 23, 0, width, 20), text, colours.text)
                x += width + 38
            rest = QRectF(x, 0, self.width() - x, 20)
            drawing.draw_text(
                painter, rest, method_text(self._board.preferences.trend), colours.muted, 13, drawing.RIGHT
            )
