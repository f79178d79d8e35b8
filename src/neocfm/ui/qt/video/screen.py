"""A picture, or the reason why there is none."""

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import theme


class VideoScreen(QWidget):
    """Shows a frame with its caption, or a text in its place."""

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.text = ""
        self.setMinimumHeight(110)

    def display(self, image: QImage | None, text: str) -> None:
        """With a picture, the text is its caption."""
        image = QImage() if image is None else image
        if (image.cacheKey(), text) != (self.image.cacheKey(), self.text):
            self.image = image
            self.text = text
            self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        box = QRectF(self.rect())
        with QPainter(self) as painter:
            painter.fillRect(box, QColor(theme().plot))
            if self.image.isNull():
                painter.setPen(QColor(theme().text))
                painter.drawText(box.adjusted(10, 0, -10, 0), drawing.CENTRE | Qt.TextFlag.TextWordWrap, self.text)
                return
            room = box.adjusted(0, 0, 0, -20)
            target = QRectF(
                room.topLeft(), QSizeF(self.image.size()).scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio)
            )
            target.moveCenter(room.center())
            painter.drawImage(target, self.image)
            drawing.draw_text(
                painter, box.adjusted(0, room.height(), 0, 0), self.text, theme().text, 13, drawing.CENTRE
            )
