"""The bedside window."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QCloseEvent

from neocfm.app.alarms.sounder import Sounder
from neocfm.app.chart.marks import USUAL_DURATION_S, Mark, MarkKind, kind_titles, save_mark
from neocfm.app.monitoring.pipeline import Monitor
from neocfm.app.monitoring.watch import Watch
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.review.electrodes_page import LinkState
from neocfm.app.review.preferences import Preferences
from neocfm.device.link import Request
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.alarms.alarm_bar import AlarmBar
from neocfm.ui.qt.common.controls import button, fix_width, label, row, set_role
from neocfm.ui.qt.common.dialog import Question
from neocfm.ui.qt.common.menu_dialog import MenuDialog
from neocfm.ui.qt.video.live_recording import LiveRecording
from neocfm.ui.qt.windows.recording_window import RecordingWindow


class MonitorWindow(RecordingWindow):
    def __init__(self, monitor: Monitor, preferences: Preferences, kept: bool = True) -> None:
        """`kept` is false for a demo whose study is deleted afterwards."""
        assert monitor.recording
        # A comparison left over from the last baby would push one side's trend off the screen.
        preferences.trend = replace(preferences.trend, algorithms=preferences.trend.algorithms[:1])
        watch = Watch(monitor, preferences, Sounder())
        try:
            super().__init__(monitor.recording, preferences, can_be_live=True)
        except BaseException:
            watch.close()
            raise
        self.monitor, self.watch, self._kept = monitor, watch, kept
        self.close_when_finished = False
        if not kept:
            monitor.notices.clear()
        self._build_bedside_controls()
        self.bind("Esc", self.navigator.go_live)
        self.bind("M", self._choose_kind_of_mark)
        self.refresh()

    def _build_bedside_controls(self) -> None:
        self.alarm_bar = AlarmBar(self.watch)
        self.status, self.sound_warning = label(), label(tr("No sound device:\nalarms are silent"), "problem")
        self.live_button = button(tr("Live"), self.navigator.go_live)
        fix_width(self.live_button, 124)
        self.stop_button = button(tr("Stop"), self._stop_or_close)
        self.other_headbox_button = button(
            tr("Same baby, new headbox"), lambda: self.monitor.ask(Request.ACCEPT_OTHER_DEVICE)
        )
        self.electrodes_button = button(tr("Electrodes"), self.show_electrodes)
        tools = self.tools()
        at_hand = (button(text, tools[text]) for text in (tr("Handover"), tr("Report")))
        self.video_badge = button(tr("● VIDEO"), self.open_video, "primary", tr("A camera is recording"))
        self.header.addWidget(self.sound_warning)
        self.header.addWidget(self.video_badge)
        self.header.addWidget(self.status)
        self.header.addLayout(row(*at_hand, self.more_button, self.stop_button))
        self.banners.addLayout(row((self.alarm_bar, 1), self.other_headbox_button))
        quick = {
            tr("Care"): MarkKind.CARE,
            tr("Feed"): MarkKind.FEEDING,
            tr("Drug"): MarkKind.DRUG,
            tr("Seizure"): MarkKind.CLINICAL_SEIZURE,
        }
        marks = (
            button(text, partial(self._mark, kind), name=tr("Mark: {kind}", kind=kind_titles()[kind]))
            for text, kind in quick.items()
        )
        self.left_tools.addLayout(row(*marks, button(tr("Mark…"), self._choose_kind_of_mark), spacing=2))
        self.left_tools.addWidget(self.electrodes_button)
        self.right_tools.addWidget(self.live_button)

    def open_video(self) -> None:
        self.video.open(LiveRecording(now_s=lambda: self.monitor.now_s, is_over=self.monitor.finished.is_set))

    def link_state(self) -> LinkState:
        return LinkState(self.monitor.link, self.monitor.request.port, self.monitor.receiving)

    def ask_device(self, request: Request) -> None:
        self.monitor.ask(request)

    def current_span_s(self) -> float:
        return self.monitor.span_s

    def title_moment_s(self) -> float:
        return self.monitor.now_s if self.navigator.can_be_live else super().title_moment_s()

    def card_moment(self) -> tuple[float | None, str]:
        if self.monitor.finished.is_set():
            return super().card_moment()
        if not self.monitor.receiving:
            return None, tr("No data from the headbox")
        return self.session.time_base.span_s, tr("Now (last 2 min)")

    def standing_notices(self) -> list[str]:
        drying = self.session.contacts.drying(self.monitor.span_s)
        warning = (
            [tr("Drying out: {names}. See Electrodes.", names=", ".join(drying))]
            if drying and self.monitor.receiving
            else []
        )
        return [
            *([tr(self.monitor.kind.caution)] if self.monitor.kind.caution else []),
            *warning,
            *super().standing_notices(),
        ]

    def refresh_status(self) -> None:
        self.alarm_bar.refresh()
        self._show_recording_state()
        monitor = self.monitor
        while monitor.notices:
            self.tell(monitor.notices.popleft())
        if monitor.finished.is_set() and self.navigator.can_be_live:
            self.navigator.end_live(monitor.span_s)
            self.live_button.hide()
        if monitor.finished.is_set() and self.close_when_finished:
            self.close()

    def refresh(self) -> None:
        finished, live = self.monitor.finished.is_set(), self.navigator.is_live
        self.stop_button.setText(tr("Close") if finished else tr("Stop"))
        self.stop_button.setEnabled(finished or not self.monitor.stopping)
        self.live_button.setText(tr("Live") if live else tr("Back to live"))
        self.live_button.setEnabled(not live)
        set_role(self.live_button, "" if live else "primary")
        super().refresh()

    def _show_recording_state(self) -> None:
        monitor = self.monitor
        if monitor.finished.is_set():
            role, text = "heading", tr("■ Stopped")
        elif monitor.stopping:
            role, text = "heading", tr("Closing the study…")
        elif not monitor.receiving or monitor.storage_problem:
            role, text = "heading", tr("○ Not recording")
        else:
            role, text = "recording", tr("● REC {time}", time=self.clock.time_text(monitor.span_s))
        set_role(self.status, role)
        length = (
            tr("for {time}", time=duration_text(monitor.silence_s)) if monitor.silent else duration_text(monitor.span_s)
        )
        self.status.setText(f"{text}\n{length}")
        self.sound_warning.setVisible(self.watch.display().sound_missing)
        self.video_badge.setVisible(self.video.recording)
        self.other_headbox_button.setVisible(monitor.link.other_headbox)

    def _choose_kind_of_mark(self) -> None:
        time_s = self.monitor.now_s
        actions: dict[str, Callable[[], object]] = {
            title: partial(self._mark, kind, time_s) for kind, title in kind_titles().items()
        }
        actions[kind_titles()[MarkKind.NOTE]] = lambda: self.edit_mark(Mark(time_s, MarkKind.NOTE), self.monitor.now_s)
        if not self.navigator.is_live:
            actions[tr("Note at the cursor")] = self.add_note
        MenuDialog(self, tr("Mark {time}", time=self.clock.time_text(time_s)), actions).ask()

    def _mark(self, kind: MarkKind, time_s: float | None = None) -> None:
        """A mark has the time of the press, even while the past is on screen or no signal arrives."""
        mark = Mark(self.monitor.now_s if time_s is None else time_s, kind, duration_s=USUAL_DURATION_S.get(kind, 0))
        try:
            mark = replace(mark, key=save_mark(self.session.journal, mark))
        except CfmError as error:
            self.tell(f"{mark.label} {self.clock.time_text(mark.onset_s)}: {error}")
            return
        text = tr("Marked: {label} at {time}.", label=mark.label, time=self.clock.time_text(mark.onset_s))
        self.notices.offer(text, tr("Add details or correct"), lambda: self.edit_mark(mark, self.monitor.now_s))

    def _stop_or_close(self) -> None:
        if self.monitor.finished.is_set():
            self.close()
        else:
            self._ask_to_stop(then_close=False)

    def _ask_to_stop(self, then_close: bool) -> None:
        def stop() -> None:
            self.close_when_finished |= then_close
            self.monitor.stop()
            self.stop_button.setEnabled(False)

        if not self._kept:
            stop()
            return
        path = self.monitor.request.study_path
        text = tr("The study will be closed, and cannot be continued afterwards. It is saved as {path}.", path=path)
        Question(self, tr("Stop recording?"), text, tr("Stop recording"), tr("Keep recording")).ask(stop)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.monitor.finished.is_set():
            self.watch.close()
            super().closeEvent(event)
            return
        event.ignore()
        if self.monitor.stopping:
            self.close_when_finished = True
        else:
            self._ask_to_stop(then_close=True)
