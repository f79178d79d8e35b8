"""Each electrode's contact in its place on the head, large enough to read while fixing a lead."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from neocfm.app.recordings.electrode_words import electrode_place
from neocfm.app.review.contacts import contact_symbol
from neocfm.app.trends.contact import Contact
from neocfm.dsp.arrays import Array
from neocfm.dsp.electrodes import BEDSIDE
from neocfm.dsp.head import flatten, position
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.head_drawing import draw_head
from neocfm.ui.qt.common.theme import faded, theme

_SPARE_ROW_PX = 64
_LEAST_RADIUS_FOR_WORDS_PX = 50


def places_on_head(labels: Sequence[str]) -> dict[str, Array]:
    """Of the electrodes that have a known place, with the head's radius as 1 and the nose towards +y."""
    positions = {label: position(label) for label in labels}
    places = {label: 0.82 * flatten(place) for label, place in positions.items() if place is not None}
    if set(places) == set(BEDSIDE):  # Drawn further apart than they are, for the sake of size.
        return {label: np.sign(place - [0, -0.1]) * [0.38, 0.37] - [0, 0.03] for label, place in places.items()}
    return places


class ElectrodeHead(QWidget):
    """Draws each electrode's reading on a head. Electrodes that have no known place stand in rows under the head."""

    def __init__(self, labels: Sequence[str]) -> None:
        super().__init__()
        self.readings: dict[str, tuple[str, Contact]] = {}
        self._places = places_on_head(labels)
        self._spare = [label for label in labels if label not in self._places]
        self.setMinimumSize(380, 340)

    def show_readings(self, readings: dict[str, tuple[str, Contact]]) -> None:
        if readings != self.readings:
            self.readings = readings
            self.setAccessibleName(", ".join(f"{label} {text}" for label, (text, _) in readings.items()))
            self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        across = self.width() // _SPARE_ROW_PX
        height = self.height() - _SPARE_ROW_PX * -(-len(self._spare) // across)
        centre = QPointF(self.width() / 2, height * 0.53)
        radius = max(min(self.width(), height) / 2.25, 1)
        closest = min((float(np.hypot(*(a - b))) for a, b in combinations(self._places.values(), 2)), default=1)
        with QPainter(self) as painter:
            draw_head(painter, centre, radius, theme())
            for label, (x, y) in self._places.items():
                self._draw_disc(painter, label, centre + QPointF(x, -y) * radius, radius * min(closest * 0.48, 0.35))
            for index, label in enumerate(self._spare):
                line, place = divmod(index, across)
                self._draw_disc(
                    painter, label, QPointF((place + 0.5) * _SPARE_ROW_PX, height + (line + 0.5) * _SPARE_ROW_PX), 30
                )

    def _draw_disc(self, painter: QPainter, label: str, centre: QPointF, radius: float) -> None:
        text, grade = self.readings.get(label, ("–", Contact.UNKNOWN))
        colour = theme().contact(grade)
        painter.setPen(QPen(QColor(colour), radius / (7 if grade >= Contact.BAD else 16)))
        painter.setBrush(faded(colour, 0.18))
        painter.drawEllipse(centre, radius, radius)
        for words, y, size, ink in self._lines(label, text, grade, radius):
            box = QRectF(centre + QPointF(-1.2 * radius, (y - 0.3) * radius), QSizeF(2.4 * radius, 0.6 * radius))
            drawing.draw_text(painter, box, words, ink, max(int(size * radius), 9), drawing.CENTRE, True)

    def _lines(self, label: str, text: str, grade: Contact, _radius: float) -> list[tuple[str, float, float, str]]:
        """Each with its offset from the disc's centre and its size, both in radii, and its colour."""
        colour = theme().contact(grade)
        return [
            (label, -0.56, 0.36, theme().text),
            (text, 0, 0.66, colour),
            (contact_symbol(grade), 0.58, 0.42, colour),
        ]


class PlainHead(ElectrodeHead):
    """Names each electrode's place, and has a word for its reading. Small discs have room only for a symbol."""

    def _lines(self, label: str, text: str, grade: Contact, radius: float) -> list[tuple[str, float, float, str]]:
        colour = theme().contact(grade)
        symbol = contact_symbol(grade)
        if radius < _LEAST_RADIUS_FOR_WORDS_PX:
            return [(label, -0.4, 0.55, theme().text), (symbol, 0.35, 0.8, colour)]
        place = electrode_place(label).capitalize()
        return [
            (label, -0.7, 0.22, theme().text),
            (place, -0.38, min(0.24, 2.7 / max(len(place), 1)), theme().text),
            (text, 0.06, min(0.4, 2.6 / len(text)), colour),
            (symbol, 0.56, 0.5, colour),
        ]
