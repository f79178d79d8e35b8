"""The electrodes' contact at one moment, beside the plot: in a word, or in figures."""

from collections.abc import Hashable

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from neocfm.app.review.contacts import Contacts, ElectrodeReading, contact_symbol
from neocfm.app.review.electrode_trouble import Trouble
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import faded, theme
from neocfm.ui.qt.electrodes.electrode_head import places_on_head

_LARGEST_HEAD_PX = 64


class ImpedanceCard(QWidget):
    """Says how the worst electrode is, and where. A tap turns it to the impedances of the four worst, and back."""

    def __init__(self, contacts: Contacts) -> None:
        super().__init__()
        self._contacts = contacts
        self._caption = ""
        self._described: Hashable = None
        self._figures = False
        self._places = places_on_head(contacts.labels)
        self._troubles: dict[str, Trouble] = {}
        self.readings: list[ElectrodeReading] = []
        self.summary = contacts.summary(None)
        self.setMinimumHeight(52)

    def show_figures(self, shown: bool) -> None:
        self._figures = shown
        self.update()

    def refresh(self, time_s: float | None) -> None:
        key = (time_s, self._contacts.version)
        if key == self._described:
            return
        self._described = key
        readings = self._contacts.card_readings(time_s)
        caption = self._contacts.card_caption(time_s)
        troubles = self._contacts.troubles(time_s)
        summary = self._contacts.summary(time_s)
        if (readings, caption, troubles, summary) != (self.readings, self._caption, self._troubles, self.summary):
            self.readings = readings
            self._caption = caption
            self._troubles = troubles
            self.summary = summary
            self.setAccessibleName(f"{tr('Electrodes')}: {summary.word} {summary.detail}")
            self.update()

    def mouseReleaseEvent(self, _event: QMouseEvent) -> None:
        self.show_figures(not self._figures)

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self._figures:
                self._draw_figures(painter)
            else:
                self._draw_words(painter)

    def _draw_words(self, painter: QPainter) -> None:
        colours = theme()
        grade, word, detail = self.summary
        box = QRectF(self.rect()).adjusted(0, 2, 0, -2)
        painter.fillRect(box, QColor(colours.plot))
        head_px = min(box.height() - 6, _LARGEST_HEAD_PX)
        self._draw_head(painter, QPointF(6 + head_px / 2, box.center().y() + 2), head_px / 2.2)
        lines = [
            (tr("Electrodes"), colours.muted, 13, False),
            (f"{contact_symbol(grade)} {word}", colours.contact(grade), 24, True),
            *([(detail, colours.text, 16, False)] if detail else []),
        ]
        growth = min(box.height() / sum(1.25 * size_px for _, _, size_px, _ in lines), 1.2)
        line_box = box.adjusted(head_px + 12, 0, -2, 0)
        top = box.center().y() - growth * sum(1.2 * size_px for _, _, size_px, _ in lines) / 2
        for text, colour, size_px, bold in lines:
            fitting = min(growth, (line_box.width() - 6) / drawing.text_width(text, size_px, bold))
            line_box.setTop(top)
            line_box.setHeight(1.2 * growth * size_px)
            drawing.draw_text(painter, line_box, text, colour, max(int(size_px * fitting), 11), drawing.LEFT, bold)
            top = line_box.bottom()

    def _draw_head(self, painter: QPainter, centre: QPointF, radius: float) -> None:
        """Seen from above. An electrode in trouble is a large square among small dots."""
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(theme().muted))
        painter.drawEllipse(centre, radius, radius)
        painter.drawPolyline([centre + QPointF(x, y) * radius for x, y in ((-0.2, -0.98), (0, -1.2), (0.2, -0.98))])
        painter.setPen(Qt.PenStyle.NoPen)
        dot_px = radius * (0.17 if len(self._places) <= 4 else 0.08)
        for label, (x, y) in self._places.items():
            trouble = self._troubles.get(label, Trouble.NOT_MEASURED)
            place = centre + QPointF(x, -y) * radius
            painter.setBrush(QColor(theme().contact(trouble.grade)))
            if trouble > Trouble.NOT_MEASURED:
                painter.drawRect(
                    QRectF(place, place).adjusted(-1.6 * dot_px, -1.6 * dot_px, 1.6 * dot_px, 1.6 * dot_px)
                )
            else:
                painter.drawEllipse(place, dot_px, dot_px)

    def _draw_figures(self, painter: QPainter) -> None:
        colours = theme()
        width, height = self.width() / 2, (self.height() - 18) / 2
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
