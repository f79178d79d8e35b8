"""The electrodes' impedance at one moment, in figures beside the plot."""

from collections.abc import Hashable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from neocfm.app.review.contacts import Contacts, ElectrodeReading, contact_symbol
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import faded, theme


class ImpedanceCard(QWidget):
    """Shows four electrodes as they sit on the head, seen from above. Of more, it shows the four worst."""

    def __init__(self, contacts: Contacts) -> None:
        super().__init__()
        self._contacts = contacts
        self._caption = ""
        self._described: Hashable = None
        self.readings: list[ElectrodeReading] = []

    def refresh(self, time_s: float | None) -> None:
        key = (time_s, self._contacts.version)
        if key == self._described:
            return
        self._described = key
        readings = self._contacts.card_readings(time_s)
        caption = self._contacts.card_caption(time_s)
        if readings != self.readings or caption != self._caption:
            self.readings = readings
            self._caption = caption
            self.setAccessibleName(", ".join(f"{reading.label} {reading.text}" for reading in readings))
            self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        colours = theme()
        width, height = self.width() / 2, (self.height() - 18) / 2
        with QPainter(self) as painter:
            drawing.draw_text(
                painter,
                QRectF(0, self.height() - 16, self.width(), 16),
                self._caption,
                colours.muted,
                13,
                drawing.CENTRE,
            )
            for index, (label, text, grade) in enumerate(self.readings):
                box = QRectF(index % 2 * width, 2 + index // 2 * height, width, height).adjusted(1, 1, -1, -1)
                painter.fillRect(box, faded(colours.contact(grade), 0.16))
                box.adjust(6, 0, -6, 0)
                drawing.draw_text(painter, box.adjusted(0, 0, -box.width() * 0.66, 0), label, colours.text, 15)
                drawing.draw_text(
                    painter, box, f"{text} {contact_symbol(grade)}", colours.contact(grade), 19, drawing.RIGHT, True
                )
