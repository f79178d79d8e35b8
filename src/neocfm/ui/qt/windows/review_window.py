"""The window for a finished study, a file from another system, or a study that another process is recording."""

import time

from neocfm.app.clock_time import duration_text
from neocfm.app.preferences import Preferences
from neocfm.app.recording import Recording
from neocfm.text import tr
from neocfm.ui.qt.controls import button, label, row
from neocfm.ui.qt.windows.recording_window import RecordingWindow

_STILL_GROWING_S = 5.0
# A recording that would be a sliver at the standard speed is shown whole instead.
_SHORT_S = 20 * 60


class ReviewWindow(RecordingWindow):
    def __init__(self, recording: Recording, preferences: Preferences) -> None:
        super().__init__(recording, preferences)
        self._grew_at_s = -_STILL_GROWING_S
        self.status = label()
        self.header.addWidget(self.status)
        tools = self.tools()
        at_hand = (
            button(text, tools[text])
            for text in (tr("Go to"), tr("Select"), tr("Spectrum"), tr("Export"), tr("Report"))
        )
        self.header.addLayout(row(*at_hand, self.more_button, button(tr("Close"), self.close)))
        self.left_tools.addWidget(button(tr("Note"), self.add_note))
        if recording.impedance_labels:
            self.left_tools.addWidget(button(tr("Electrodes"), self.show_electrodes))
        if self.navigator.span_s < _SHORT_S:
            self.navigator.fit_all()
        self.refresh()

    def refresh(self) -> None:
        if self.board.timeline.span_s > self.navigator.span_s:
            self._grew_at_s = time.monotonic()
        growing = time.monotonic() - self._grew_at_s < _STILL_GROWING_S
        self.status.setText(
            f"{tr('Still being recorded') if growing else tr('Review')}\n{duration_text(self.navigator.span_s)}"
        )
        super().refresh()
