"""Where pictures come from: a camera, or a simulation of one."""

import math
from collections.abc import Callable

from PySide6.QtCore import QObject, QRectF, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtMultimedia import QCamera, QCameraDevice, QMediaCaptureSession, QMediaDevices, QVideoFrame, QVideoSink

from neocfm.app.recordings.clock_time import Clock
from neocfm.text import tr
from neocfm.ui.qt.common import drawing

_WIDTH, _HEIGHT = 320, 240
_FRAME_MS = 80
STAMP_BITS, STAMP_HEIGHT = 32, 12


def cameras() -> list[QCameraDevice]:
    return QMediaDevices.videoInputs()


class Source(QObject):
    """The base of whatever gives pictures. `frame` carries a picture and its time in the study."""

    frame = Signal(QVideoFrame, float)
    failed = Signal(str)
    simulated = False

    def stop(self) -> None:
        raise NotImplementedError


class Camera(Source):
    """Gives the pictures of a real camera."""

    def __init__(self, device: QCameraDevice, now_s: Callable[[], float]) -> None:
        super().__init__()
        self._camera = QCamera(device, self)
        self._session = QMediaCaptureSession(self)
        self._sink = QVideoSink(self)
        # Enough to see a hand, at a fraction of the disk and the processor that full size takes.
        if formats := device.videoFormats():
            self._camera.setCameraFormat(min(formats, key=lambda each: abs(each.resolution().height() - 480)))
        self._session.setCamera(self._camera)
        self._session.setVideoSink(self._sink)
        self._sink.videoFrameChanged.connect(lambda picture: self.frame.emit(picture, now_s()))
        self._camera.errorOccurred.connect(lambda _error, text: self.failed.emit(text))
        QTimer.singleShot(0, self._camera, self._camera.start)

    def stop(self) -> None:
        self._camera.stop()


class SimulatedCamera(Source):
    """Gives pictures that show their own time."""

    simulated = True

    def __init__(self, clock: Clock, now_s: Callable[[], float]) -> None:
        super().__init__()
        self._clock = clock
        self._now_s = now_s
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._send_picture)
        self._timer.start()

    def _send_picture(self) -> None:
        time_s = self._now_s()
        self.frame.emit(QVideoFrame(stamped_picture(self._clock, time_s)), time_s)

    def stop(self) -> None:
        self._timer.stop()


def stamped_picture(clock: Clock, time_s: float) -> QImage:
    """It shows its own time: in figures, and along the top as hundredths of a second in binary."""
    picture = QImage(_WIDTH, _HEIGHT, QImage.Format.Format_RGB32)
    picture.fill(QColor("#203040"))
    with QPainter(picture) as painter:
        width = _WIDTH / STAMP_BITS
        for bit in range(STAMP_BITS):
            painter.fillRect(
                QRectF(bit * width, 0, width, STAMP_HEIGHT),
                QColor("white" if round(time_s * 100) >> bit & 1 else "black"),
            )
        painter.setBrush(QColor("#c2a6ff"))
        painter.drawEllipse(QRectF(140 + 110 * math.sin(time_s), 170, 40, 40))
        drawing.draw_text(painter, QRectF(0, 40, _WIDTH, 30), tr("SIMULATED CAMERA"), "white", 22, drawing.CENTRE, True)
        drawing.draw_text(painter, QRectF(0, 90, _WIDTH, 50), clock.time_text(time_s), "white", 40, drawing.CENTRE)
    return picture
