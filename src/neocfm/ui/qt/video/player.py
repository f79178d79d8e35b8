"""Shows the picture of any moment. It follows the cursor, so video and EEG cannot drift apart."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QUrl, Signal
from PySide6.QtGui import QImage
from PySide6.QtMultimedia import QMediaPlayer, QVideoFrame, QVideoSink

from neocfm.app.chart.video import Clip

_SEEK_TIMEOUT_S = 0.5
_READY = (
    QMediaPlayer.MediaStatus.LoadedMedia,
    QMediaPlayer.MediaStatus.BufferingMedia,
    QMediaPlayer.MediaStatus.BufferedMedia,
    QMediaPlayer.MediaStatus.EndOfMedia,
)


class VideoPlayer(QObject):
    """Fetches the frames of clips.

    `picture` carries a frame, and the times in the recording at which it begins and ends.
    """

    picture = Signal(QImage, float, float)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._player = QMediaPlayer(self)
        self._sink = QVideoSink(self)
        self._player.setVideoSink(self._sink)
        self._clip: Clip | None = None
        self._wanted_ms = 0
        self._asked_ms = -1
        self._asked_at_s = 0.0
        self._sink.videoFrameChanged.connect(self._on_frame)
        self._player.mediaStatusChanged.connect(self._seek)

    @property
    def problem(self) -> str:
        return self._player.errorString()

    def show(self, clip: Clip, time_s: float) -> None:
        self._wanted_ms = int((time_s - clip.start_s) * 1000)
        if clip != self._clip:
            self._clip = clip
            self._asked_ms = -1
            self._asked_at_s = 0.0
            self._player.setSource(QUrl())
            self._player.setSource(QUrl.fromLocalFile(clip.path.absolute()))
        self._seek()

    def close(self) -> None:
        self._clip = None
        self._player.setSource(QUrl())

    def _seek(self) -> None:
        """One seek at a time, and always to the newest wish, so that playing cannot build up a queue."""
        busy = time.monotonic() - self._asked_at_s < _SEEK_TIMEOUT_S
        if self._player.mediaStatus() in _READY and self._wanted_ms != self._asked_ms and not busy:
            self._asked_ms = self._wanted_ms
            self._asked_at_s = time.monotonic()
            self._player.pause()
            self._player.setPosition(self._wanted_ms)

    def _on_frame(self, frame: QVideoFrame) -> None:
        if self._clip and frame.isValid():
            self._asked_at_s = 0.0
            self.picture.emit(
                frame.toImage(),
                self._clip.start_s + frame.startTime() / 1e6,
                self._clip.start_s + frame.endTime() / 1e6,
            )


def measure_duration(parent: QObject, path: Path, done: Callable[[float], None], failed: Callable[[str], None]) -> None:
    player = QMediaPlayer(parent)

    def on_status(status: QMediaPlayer.MediaStatus) -> None:
        if status in (QMediaPlayer.MediaStatus.LoadedMedia, QMediaPlayer.MediaStatus.InvalidMedia):
            player.deleteLater()
            if player.hasVideo() and player.duration() > 0:
                done(player.duration() / 1000)
            else:
                failed(player.errorString())

    player.mediaStatusChanged.connect(on_status)
    player.setSource(QUrl.fromLocalFile(path.absolute()))
