"""The handover's table: one column for each hour."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from neocfm.app.findings.words import state_text
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.review.handover import Hour
from neocfm.app.review.trend_rows import Row
from neocfm.dsp.states.kinds import State
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import Theme, faded, font

_TITLES_PX, _LINE_PX, _SIDE_PX = 124, 24, 44
_WIDEST_PX = 140


def table_height(sides: Sequence[Row]) -> int:
    return 5 * _LINE_PX + len(sides) * _SIDE_PX


def draw_hours(
    painter: QPainter, box: QRectF, hours: Sequence[Hour], sides: Sequence[Row], clock: Clock, colours: Theme
) -> None:
    below = box.top() + _LINE_PX + len(sides) * _SIDE_PX
    for index, side in enumerate(sides):
        drawing.draw_text(
            painter,
            QRectF(box.left(), box.top() + _LINE_PX + index * _SIDE_PX, _TITLES_PX, _SIDE_PX),
            side.title,
            colours.text,
            16,
            bold=True,
        )
    for index, title in enumerate((tr("Seizures"), tr("Seizure minutes"), tr("Drugs"), tr("Usable signal, %"))):
        drawing.draw_text(
            painter, QRectF(box.left(), below + index * _LINE_PX, _TITLES_PX, _LINE_PX), title, colours.text
        )
    width = min((box.width() - _TITLES_PX) / max(len(hours), 1), _WIDEST_PX)
    for position, hour in enumerate(hours):
        cell = QRectF(box.left() + _TITLES_PX + position * width, box.top(), width - 2, _LINE_PX)
        drawing.draw_text(
            painter, cell, clock.time_text(hour.start_s, False)[:6].strip(), colours.muted, 12 if width < 50 else 14
        )
        for index in range(len(sides)):
            _draw_side(
                painter,
                QRectF(cell.left(), cell.bottom() + index * _SIDE_PX, cell.width(), _SIDE_PX - 3),
                hour,
                index,
                colours,
            )
        seizure = colours.states[State.SEIZURE]
        figures = (
            (hour.seizures, seizure),
            (round(hour.seizure_min, 1 if hour.seizure_min < 10 else 0), seizure),
            (hour.drugs, colours.text),
        )
        texts = [(f"{value:g}", colour) if value else ("–", colours.muted) for value, colour in figures]
        for index, (text, colour) in enumerate([*texts, (f"{hour.usable_percent:.0f}", colours.text)]):
            drawing.draw_text(
                painter,
                cell.translated(0, below - box.top() + index * _LINE_PX),
                text,
                colour,
                14,
                drawing.CENTRE,
                colour == seizure,
            )


def _draw_side(painter: QPainter, cell: QRectF, hour: Hour, side: int, colours: Theme) -> None:
    """The commonest background in words, over a bar of every state's share."""
    state = hour.background(side)
    painter.fillRect(cell, faded(colours.states[state] if state else colours.muted, 0.25))
    text = state_text(state) if state else "?"
    painter.setFont(font(13, True))
    text = text if painter.fontMetrics().horizontalAdvance(text) < cell.width() - 2 else text[:3]
    drawing.draw_text(painter, cell.adjusted(0, 0, 0, -10), text, colours.text, 13, drawing.CENTRE, True)
    left = cell.left()
    for each in (each for each in State if each and hour.shares[side, each]):
        painter.fillRect(
            QRectF(left, cell.bottom() - 10, hour.shares[side, each] * cell.width(), 10), QColor(colours.states[each])
        )
        left += hour.shares[side, each] * cell.width()
