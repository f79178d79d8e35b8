"""The window for a finished study, a file from another system, or a study that another process is recording."""

import time
from collections.abc import Callable
from functools import partial

from neocfm.app.chart.journal import Journal
from neocfm.app.monitoring.remote.entries import forwarding_journal
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.preferences import Preferences
from neocfm.app.review.report_plan import saved_plan
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, label, row
from neocfm.ui.qt.qeeg.workspace import Workspace
from neocfm.ui.qt.trend.cleaning_bar import CleaningBar
from neocfm.ui.qt.windows.course_side import CourseSide
from neocfm.ui.qt.windows.recording_window import RecordingWindow

_STILL_GROWING_S = 5.0
# A recording that would be a sliver at the standard speed is shown whole instead.
_SHORT_S = 20 * 60
# The trends' and the raw EEG's shares of the window.
_SIZES_WITH_OTHER_SIGNALS = [5_200, 4_800]


class ReviewWindow(RecordingWindow):
    """Shows a recording at the cursor, with the tools for review at hand."""

    def __init__(self, recording: Recording, preferences: Preferences, journal: Journal | None = None) -> None:
        super().__init__(recording, preferences, journal=journal or forwarding_journal(recording))
        self._grew_at_s = -_STILL_GROWING_S
        self.workspace: Workspace | None = None
        self.course = CourseSide(self)
        self.cleaning_bar = CleaningBar(self.session.trends.cleaning, self.refresh)
        self.banners.addLayout(row((self.notices, 1), (self.cleaning_bar, 1)))
        self.status = label()
        self.header.addWidget(self.status)
        tools = self.tools()
        at_hand = (
            button(text, tools[text])
            for text in (tr("Go to"), tr("Select"), tr("Spectrum"), tr("Export"), tr("Report"))
        )
        self.header.addLayout(row(self.course.button, *at_hand, self.more_button, button(tr("Close"), self.close)))
        self.left_tools.addWidget(button(tr("Note"), self.add_note))
        if recording.impedance_labels:
            self.left_tools.addWidget(button(tr("Electrodes"), self.show_electrodes))
        if self.session.eeg.others.shown:
            self.splitter.setSizes(_SIZES_WITH_OTHER_SIGNALS)
        if self.navigator.span_s < _SHORT_S:
            self.navigator.fit_all()
        self.refresh()

    def show_on_screen(self) -> None:
        """Opens on an overview: the whole trend, the course, and the cards at the end."""
        super().show_on_screen()
        self.course.open()
        self.navigator.fit_all()
        self.navigator.look_at(self.navigator.span_s)

    def tools(self) -> dict[str, Callable[[], object]]:
        return super().tools() | {tr("From, To"): self.course.ask_for_times, tr("Maps and qEEG"): self._open_workspace}

    def _open_workspace(self) -> None:
        if self.workspace is None:
            session = self.session
            self.workspace = Workspace(
                session.recording,
                session.journal,
                session.time_base,
                session.contacts,
                self.navigator,
                self.tell,
                session.findings,
            )
            self.workspace.spikes_found.connect(session.marks.show_transients)
            self.workspace.close_button.clicked.connect(partial(self._show_workspace, False))
            self.upper_views.addWidget(self.workspace)
            planned = saved_plan(session.journal).qeeg
            self.workspace.awake_adult.setChecked(bool(planned and planned.awake_adult))
            self.workspace.analyse(planned.start_s if planned else None)
        self._show_workspace(True)

    def _show_workspace(self, shown: bool, *_checked: bool) -> None:
        assert self.workspace
        self.eeg.enlarge_button.setChecked(False)
        self.course.close()
        self.trends.setHidden(shown)
        self.workspace.setVisible(shown)
        if not shown and not self.navigator.selected_by_user:
            self.navigator.select(None)

    def refresh(self) -> None:
        if self.session.time_base.span_s > self.navigator.span_s:
            self._grew_at_s = time.monotonic()
        growing = time.monotonic() - self._grew_at_s < _STILL_GROWING_S
        self.status.setText(
            f"{tr('Still being recorded') if growing else tr('Review')}\n{duration_text(self.navigator.span_s)}"
        )
        super().refresh()
        self.cleaning_bar.refresh()
        self.course.refresh()
