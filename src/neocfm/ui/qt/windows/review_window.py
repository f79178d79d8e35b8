"""The window for a recording that is not live here."""

from neocfm.app.preferences import Preferences
from neocfm.app.recording import Recording
from neocfm.text import tr
from neocfm.ui.qt.controls import button, label
from neocfm.ui.qt.windows.recording_window import RecordingWindow


class ReviewWindow(RecordingWindow):
    def __init__(self, recording: Recording, preferences: Preferences) -> None:
        super().__init__(recording, preferences, live=False)
        self.header.addWidget(label(tr("Review"), "heading"))
        self.header.addWidget(button(tr("Close"), self.close))
        self.refresh()
