"""The video panel. Without the `video` extra it says what to install."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from neocfm.app.chart.video import VideoLibrary
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.time_base import TimeBase
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, column, label, row, show_text, yielding_label
from neocfm.ui.qt.timeline.navigator import Navigator
from neocfm.ui.qt.video.live_recording import LiveRecording

if TYPE_CHECKING:
    from neocfm.ui.qt.video.controls import VideoControls


class VideoPanel(QWidget):
    """Loads the video controls when they are first wanted."""

    def __init__(
        self,
        recording: Recording,
        videos: VideoLibrary,
        time_base: TimeBase,
        navigator: Navigator,
        tell: Callable[[str], None],
    ) -> None:
        super().__init__()
        self._recording = recording
        self._videos = videos
        self._time_base = time_base
        self._navigator = navigator
        self._tell = tell
        self.controls: VideoControls | None = None
        self.advice = yielding_label(wrap=True)
        self._body = column(row((label(tr("Video"), "heading"), 1), button(tr("Hide"), self.hide)), (self.advice, 1))
        self.setLayout(self._body)
        self.setFixedWidth(330)

    @property
    def recording(self) -> bool:
        return self.controls is not None and self.controls.recording

    def open(self, live: LiveRecording | None) -> None:
        """With `live` it offers a camera, and without it, attaching a file."""
        try:
            from neocfm.ui.qt.video.controls import VideoControls
        except ImportError as error:
            show_text(self.advice, _what_to_install(error))
        else:
            if self.controls is None:
                self.controls = VideoControls(
                    self._recording, self._videos, self._time_base, self._navigator, live, self._tell
                )
                self._body.addWidget(self.controls, 1)
            self.controls.list_cameras()
            self.advice.hide()
        self.show()


def _what_to_install(error: ImportError) -> str:
    if isinstance(error, ModuleNotFoundError):
        return tr(
            "Video is an optional extra. To add it, run:\n\n"
            "pipx inject neocfm PySide6-Addons\n\nor, in a clone:\n\npip install '.[video]'"
        )
    return tr(
        "Video needs system libraries ({cause}). On Debian or Ubuntu, run:\n\n"
        "sudo apt-get install libpulse0 libva2 libva-drm2",
        cause=error,
    )
