"""The bedside window."""

from dataclasses import replace

from PySide6.QtGui import QCloseEvent

from neocfm.app.clock_time import duration_text
from neocfm.app.monitoring.monitor import Monitor
from neocfm.app.preferences import Preferences
from neocfm.device.events import LinkState
from neocfm.text import tr
from neocfm.ui.qt.controls import button, label, row, set_role, show_text, yielding_label
from neocfm.ui.qt.dialogs.base import Question
from neocfm.ui.qt.dialogs.electrodes_dialog import ElectrodesDialog
from neocfm.ui.qt.windows.recording_window import RecordingWindow


class MonitorWindow(RecordingWindow):
    def __init__(self, monitor: Monitor, preferences: Preferences, kept: bool = True) -> None:
        """`kept` is false for a demo whose study is deleted afterwards."""
        assert monitor.recording
        # A comparison left over from the last baby would push one side's trend off the screen.
        preferences.trend = replace(preferences.trend, algorithms=preferences.trend.algorithms[:1])
        super().__init__(monitor.recording, preferences, live=True)
        self.monitor, self._kept = monitor, kept
        self.close_when_finished = False
        if not kept:
            monitor.notices.clear()
        self.banner = yielding_label(role="alarm", wrap=True)
        self.status = label()
        self.electrodes_button = button(tr("Electrodes"), lambda: ElectrodesDialog(self, self.board, monitor).ask())
        self.live_button = button(tr("Live"), self.navigator.go_live)
        self.live_button.setFixedWidth(140)
        self.stop_button = button(tr("Stop"), self._stop_or_close)
        self.header.addWidget(self.status)
        self.header.addLayout(row(self.more_button, self.stop_button))
        self.left_tools.addWidget(button(tr("Note"), self.add_note))
        self.banners.addWidget(self.banner)
        self.left_tools.addWidget(self.electrodes_button)
        self.right_tools.addWidget(self.live_button)
        self.bind("Esc", self.navigator.go_live)
        self.refresh()

    def current_span_s(self) -> float:
        return self.monitor.span_s

    def card_moment(self) -> tuple[float | None, str]:
        if self.monitor.finished.is_set():
            return super().card_moment()
        if not self.monitor.receiving:
            return None, tr("No data from the headbox")
        return self.navigator.span_s, tr("Now (last 2 min)")

    def refresh(self) -> None:
        monitor, finished = self.monitor, self.monitor.finished.is_set()
        # This comes first, so that a fault in a view cannot hide the state of the recording.
        show_text(self.banner, self._problem())
        self._refresh_status()
        if finished and self.navigator.can_be_live:
            self.navigator.end_live(monitor.span_s)
            self.live_button.hide()
        self.stop_button.setText(tr("Close") if finished else tr("Stop"))
        self.stop_button.setEnabled(finished or not monitor.stopping)
        self.live_button.setText(tr("Live") if self.navigator.is_live else tr("Back to live"))
        self.live_button.setEnabled(not self.navigator.is_live)
        set_role(self.live_button, "" if self.navigator.is_live else "primary")
        while monitor.notices:
            self.tell(monitor.notices.popleft())
        if finished and self.close_when_finished:
            self.close()
            return
        super().refresh()

    def _refresh_status(self) -> None:
        monitor = self.monitor
        if monitor.finished.is_set():
            role, text = "heading", tr("■ Stopped")
        elif monitor.stopping:
            role, text = "heading", tr("Closing the study…")
        elif not monitor.receiving or monitor.storage_problem:
            role, text = "heading", tr("○ Not recording")
        else:
            role, text = "recording", tr("● REC {time}", time=self.board.clock.time_text(monitor.span_s))
        set_role(self.status, role)
        self.status.setText(f"{text}   {duration_text(monitor.span_s)}")

    def _problem(self) -> str:
        monitor, link = self.monitor, self.monitor.link
        if monitor.error:
            return tr("Recording has failed. {cause}", cause=monitor.error)
        if monitor.storage_problem:
            return tr("The recording is not being stored. {cause}", cause=monitor.storage_problem)
        if monitor.receiving or monitor.stopping or monitor.finished.is_set():
            return ""
        advice = (
            link.detail if link.state is LinkState.REFUSED else tr("Check its cable; the monitor reconnects by itself.")
        )
        return tr("No data from the headbox for {time}. {advice}", time=duration_text(monitor.silence_s), advice=advice)

    def _stop_or_close(self) -> None:
        if self.monitor.finished.is_set():
            self.close()
        else:
            self._ask_to_stop(then_close=False)

    def _ask_to_stop(self, then_close: bool) -> None:
        def stop() -> None:
            self.close_when_finished |= then_close
            self.monitor.stop()

        if not self._kept:
            stop()
            return
        path = self.monitor.request.study_path
        text = tr("The study will be closed, and cannot be continued afterwards. It is saved as {path}.", path=path)
        Question(self, tr("Stop recording?"), text, tr("Stop recording"), tr("Keep recording")).ask(stop)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.monitor.finished.is_set():
            super().closeEvent(event)
            return
        event.ignore()
        if self.monitor.stopping:
            self.close_when_finished = True
        else:
            self._ask_to_stop(then_close=True)
