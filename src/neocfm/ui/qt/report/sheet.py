"""Pages of flowing text and pictures on a printer or in a PDF."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPagedPaintDevice, QPainter, QTextLayout, QTextOption

from neocfm.text import disclaimer, tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import LIGHT, font

# One unit is a quarter of a millimetre, which is close to a pixel, so the screen's drawing code suits paper too.
UNITS_PER_CM = 40.0
_MARGIN, _BAND = 40.0, 26.0
_TEXT_PX = 13
_LINE_SPACING = 1.25


class Sheet:
    """Hands out room on the pages of a report. Every page carries the patient and the disclaimer."""

    def __init__(self, device: QPagedPaintDevice, painter: QPainter, title: str) -> None:
        self._device = device
        self.painter = painter
        self._title = title
        dots_per_unit = device.logicalDpiX() / 2.54 / UNITS_PER_CM
        painter.scale(dots_per_unit, dots_per_unit)
        self.width = device.width() / dots_per_unit - 2 * _MARGIN
        self._bottom = device.height() / dots_per_unit - 2 * _MARGIN - _BAND
        painter.translate(_MARGIN, _MARGIN)
        self.page_number = 0
        self._top = 0.0
        self.new_page()

    @property
    def page_height(self) -> float:
        return self._bottom - _BAND

    def leave_first_page(self) -> None:
        if self.page_number == 1:
            self.new_page()

    def new_page(self) -> None:
        if self.page_number:
            self._device.newPage()
        self.page_number = self.page_number + 1
        self._top = _BAND
        head = QRectF(0, 0, self.width, 18)
        foot = QRectF(0, self._bottom + 8, self.width, 18)
        drawing.draw_text(self.painter, head, self._title, LIGHT.text, 13, bold=True)
        drawing.draw_line(self.painter, QLineF(head.bottomLeft(), head.bottomRight()), LIGHT.border)
        drawing.draw_text(
            self.painter,
            foot,
            f"neocfm. {disclaimer()}. " + tr("Print at 100 % to keep the scales true."),
            LIGHT.muted,
            12,
        )
        drawing.draw_text(
            self.painter, foot, tr("Page {number}", number=self.page_number), LIGHT.muted, 12, drawing.RIGHT
        )

    def finish(self) -> None:
        foot = QRectF(0, self._bottom + 8, self.width - 70, 18)
        drawing.draw_text(self.painter, foot, tr("End of the report."), LIGHT.muted, 12, drawing.RIGHT)

    def need(self, height: float) -> None:
        if self._top + height > self._bottom and self._top > _BAND:
            self.new_page()

    def take(self, height: float) -> QRectF:
        self.need(height)
        self._top += height
        return QRectF(0, self._top - height, self.width, height)

    def heading(self, text: str, keep_with: float = 40) -> None:
        self.need(34 + keep_with)
        drawing.draw_text(self.painter, self.take(34).adjusted(0, 8, 0, 0), text, LIGHT.text, 17, bold=True)

    def entries(
        self, rows: Sequence[tuple[str, str]], indent: float = 190, size_px: int = _TEXT_PX, bold: bool = False
    ) -> None:
        """Titles, each with a text of any length beside it."""
        for title, text in rows:
            for index, line in enumerate(wrapped(text, self.width - indent, size_px, bold)):
                box = self.take(line_height(size_px))
                if title and not index:
                    self.write(QPointF(0, box.top()), title, size_px, bold, LIGHT.muted)
                self.write(QPointF(indent, box.top()), line, size_px, bold)
            self._top += 3

    def frame(self, box: QRectF) -> None:
        self.painter.setPen(QColor(LIGHT.border))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        self.painter.drawRect(box)

    def write(self, corner: QPointF, line: str, size_px: int, bold: bool = False, colour: str = LIGHT.text) -> None:
        """One line, from its top left corner. It is never shortened."""
        self.painter.setPen(QColor(colour))
        self.painter.setFont(font(size_px, bold))
        self.painter.drawText(corner + QPointF(0, size_px), line)


def line_height(size_px: int) -> float:
    return size_px * _LINE_SPACING


def wrapped(text: str, width: float, size_px: int, bold: bool = False) -> list[str]:
    lines = []
    for paragraph in text.expandtabs(4).splitlines() or [""]:
        layout = QTextLayout(paragraph, font(size_px, bold))
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        layout.beginLayout()
        units = paragraph.encode("utf-16-le", "replace")  # Qt counts in these.
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width * 0.97)
            lines.append(units[2 * line.textStart() : 2 * (line.textStart() + line.textLength())].decode("utf-16-le"))
        layout.endLayout()
    return lines
