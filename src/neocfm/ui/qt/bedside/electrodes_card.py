"""The electrodes on the nurse's screen: a word, and a small head that shows which one to look at."""

from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from neocfm.app.review.contacts import Contacts, ElectrodeReading, contact_symbol
from neocfm.app.review.glance import electrodes_glance
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.head_drawing import draw_head
from neocfm.ui.qt.common.theme import faded, theme
from neocfm.ui.qt.electrodes.electrode_head import places_on_head

_WORDS_PX = 58
_FEW = 6


class ElectrodesCard(QWidget):
    """Shows the worst contact in words, over each electrode's sign in its place."""

    tapped = Signal()

    def __init__(self, contacts: Contacts) -> None:
        super().__init__()
        self._contacts = contacts
        self.glance = electrodes_glance(contacts, None)
        self._places = places_on_head(contacts.labels)

    def refresh(self, time_s: float | None) -> None:
        glance = electrodes_glance(self._contacts, time_s)
        if glance != self.glance:
            self.glance = glance
            self.setAccessibleName(f"{glance.word} {glance.where}")
            self.update()

    def mouseReleaseEvent(self, _event: QMouseEvent) -> None:
        self.tapped.emit()

    def paintEvent(self, _event: QPaintEvent) -> None:
        colours = theme()
        ink = colours.contact(self.glance.grade)
        width = self.width() - 14
        radius = min(self.width(), self.height() - _WORDS_PX) / 2.35
        centre = QPointF(self.width() / 2, self.height() - 1.08 * radius)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.plot))
            painter.fillRect(QRectF(0, 0, 6, self.height()), QColor(ink))
            drawing.draw_text(painter, QRectF(10, 4, width, 30), self.glance.word, ink, 20, drawing.CENTRE, True)
            drawing.draw_text(painter, QRectF(10, 34, width, 22), self.glance.where, colours.text, 16, drawing.CENTRE)
            draw_head(painter, centre, radius, colours)
            for reading in self.glance.readings:
                if reading.label in self._places:
                    self._draw_electrode(painter, reading, centre, radius)

    def _draw_electrode(self, painter: QPainter, reading: ElectrodeReading, centre: QPointF, head_px: float) -> None:
        few = len(self._places) <= _FEW
        x, y = self._places[reading.label]
        place = centre + QPointF(x, -y) * head_px
        radius = head_px * (0.25 if few else 0.13)
        ink = theme().contact(reading.grade)
        painter.setPen(QPen(QColor(ink), 2))
        painter.setBrush(faded(ink, 0.2))
        painter.drawEllipse(place, radius, radius)
        box = QRectF(place.x() - radius, place.y() - radius, 2 * radius, 2 * radius)
        drawing.draw_text(painter, box, contact_symbol(reading.grade), ink, int(1.3 * radius), drawing.CENTRE, True)
