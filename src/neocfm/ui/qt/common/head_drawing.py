"""The outline of a head, seen from above."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import Theme


def draw_head(painter: QPainter, centre: QPointF, radius: float, colours: Theme) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colours.muted), max(radius / 90, 1)))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(centre, radius, radius)
    painter.drawPolyline([centre + QPointF(x, y) * radius for x, y in ((-0.13, -0.99), (0, -1.12), (0.13, -0.99))])
    for side, start_deg, letter in ((-1, 90, tr("L")), (1, -90, tr("R"))):
        painter.setPen(QPen(QColor(colours.muted), max(radius / 90, 1)))
        ear = QRectF(
            centre.x() + side * radius * 0.985 - radius * 0.08, centre.y() - radius * 0.17, radius * 0.16, radius * 0.34
        )
        painter.drawArc(ear, start_deg * 16, 180 * 16)
        corner = QRectF(centre.x() + side * radius * 0.92 - 15, centre.y() - radius * 1.02, 30, 24)
        drawing.draw_text(
            painter, corner, letter, colours.muted, int(min(max(radius / 7, 12), 22)), drawing.CENTRE, True
        )
