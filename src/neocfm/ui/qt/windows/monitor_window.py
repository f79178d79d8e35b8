"""The bedside window. It only shows: the recording and its alarms are another process's."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QCloseEvent

from neocfm.app.alarms.limits import Limits
from neocfm.app.chart.marks import USUAL_DURATION_S, Mark, MarkKind, kind_titles
from neocfm.app.monitoring.remote.remote_recorder import RemoteRecorder
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.review.electrodes_page import LiveLink
from neocfm.app.review.findings_page import findings_page
from neocfm.app.review.preferences import Preferences
from neocfm.device.link import Request
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.text import tr
from neocfm.ui.qt.alarms.alarm_bar import AlarmBar
from neocfm.ui.qt.common.controls import button, fix_width, label, row, set_role
from neocfm.ui.qt.common.dialog import Question
from neocfm.ui.qt.common.menu_dialog import MenuDialog
from neocfm.ui.qt.events.quick_marks import QuickMarks
from neocfm.ui.qt.trend.findings_dialog import FindingsDialog
from neocfm.ui.qt.video.live_recording import LiveRecording
from neocfm.ui.qt.windows.course_side import CourseSide
from neocfm.ui.qt.windows.recording_window import RecordingWindow


class MonitorWindow(RecordingWindow):
    """Shows a recording as it grows, with its alarms, and takes the marks and wishes of those at the cot."""

    def __init__(self, recorder: RemoteRecorder, preferences: Preferences) -> None:
        preferences.trend = preferences.trend.as_judged()
        # Another window may have changed the settings since the recording began. This baby's stay.
        if recorder.limits:
            preferences.limits = recorder.limits.states
            preferences.impedance = recorder.limits.impedance
        super().__init__(recorder.recording, preferences, can_be_live=True, journal=recorder.journal)
        self.recorder = recorder
        self.close_when_finished = False
        self.course = CourseSide(self)
        self._build_bedside_controls()
        self.trends.findings_wanted.disconnect()
        self.trends.findings_wanted.connect(self._show_findings_of_cards)
        self.bind("Esc", self.navigator.go_live)
        self.bind("M", self._choose_kind_of_mark)
        self.refresh()

    def _build_bedside_controls(self) -> None:
        self.alarm_bar = AlarmBar(self.recorder.acknowledge, self.recorder.pause_audio)
        self.status = label()
        self.sound_warning = label(tr("No sound device:\nalarms are silent"), "problem")
        self.live_button = button(tr("Live"), self.navigator.go_live)
        fix_width(self.live_button, 124)
        self.stop_button = button(tr("Stop"), self._stop_or_close)
        self.other_headbox_button = button(
            tr("Same baby, new headbox"), lambda: self.recorder.ask(Request.ACCEPT_OTHER_DEVICE)
        )
        self.electrodes_button = button(tr("Electrodes"), self.show_electrodes)
        tools = self.tools()
        at_hand = (button(text, tools[text]) for text in (tr("Handover"), tr("Report")))
        self.video_badge = button(tr("● VIDEO"), self.open_video, "primary", tr("A camera is recording"))
        self.header.addWidget(self.sound_warning)
        self.header.addWidget(self.video_badge)
        self.header.addWidget(self.status)
        self.header.addLayout(row(self.course.button, *at_hand, self.more_button, self.stop_button))
        self.banners.addLayout(row((self.alarm_bar, 1), self.other_headbox_button))
        self.left_tools.addWidget(QuickMarks(self._mark, self._choose_kind_of_mark))
        self.left_tools.addWidget(self.electrodes_button)
        self.right_tools.addWidget(self.live_button)

    def tools(self) -> dict[str, Callable[[], object]]:
        return super().tools() | {tr("From, To"): self.course.ask_for_times}

    def _show_findings_of_cards(self) -> None:
        """The cards stay with the present while the cursor is in the past."""
        session = self.session
        card_s, _ = self.card_moment()
        time_s = self.recorder.now_s if card_s is None else card_s
        age_known = session.baby.postmenstrual_weeks(time_s) is not None
        page = findings_page(session.findings, time_s, self.clock, age_known, session.preferences.changed_limits_text())
        FindingsDialog(self, page).present()

    def open_video(self) -> None:
        self.video.open(LiveRecording(now_s=lambda: self.recorder.now_s, is_over=lambda: self.recorder.finished))

    def live_link(self) -> LiveLink:
        return LiveLink(self.recorder.link, self.recorder.request.port, self.recorder.receiving)

    def ask_device(self, request: Request) -> None:
        self.recorder.ask(request)

    def current_span_s(self) -> float:
        return self.recorder.span_s

    def title_moment_s(self) -> float:
        return self.recorder.now_s if self.navigator.can_be_live else super().title_moment_s()

    def card_moment(self) -> tuple[float | None, str]:
        if self.recorder.finished:
            return super().card_moment()
        if self.recorder.lost:
            return None, tr("Not monitoring")
        if self.recorder.stopping and not self.recorder.receiving:
            return None, tr("Closing the study")
        if not self.recorder.receiving:
            return None, tr("No data from the headbox")
        return self.session.time_base.span_s, tr("Now")

    def standing_notices(self) -> list[str]:
        notices = []
        if unsaved := self.recorder.unsaved_marks.overdue:
            marks = ", ".join(map(self._mark_text, unsaved))
            notices.append(tr("NOT SAVED YET: {marks}. It is kept, so do not enter it again.", marks=marks))
        if self.recorder.kind.caution:
            notices.append(tr(self.recorder.kind.caution))
        if self.recorder.receiving and (drying := self.session.contacts.drying(self.recorder.span_s)):
            notices.append(tr("Drying out: {names}. See Electrodes.", names=", ".join(drying)))
        return notices + super().standing_notices()

    def fetch_news(self) -> bool:
        recorder = self.recorder
        before = recorder.receiving, recorder.lost, recorder.finished
        recorder.poll()
        recorder.use_limits(self._limits)
        self._announce_saved_marks()
        return before != (recorder.receiving, recorder.lost, recorder.finished)

    def refresh_status(self) -> None:
        recorder = self.recorder
        self.alarm_bar.show_alarms(recorder.display())
        self._show_recording_state()
        while recorder.notices:
            self.tell(recorder.notices.popleft())
        if recorder.finished and self.navigator.can_be_live:
            self.navigator.end_live(recorder.span_s)
            self.live_button.hide()
        if recorder.finished and self.close_when_finished:
            self.close()

    def refresh(self) -> None:
        finished = self.recorder.finished
        live = self.navigator.is_live
        self.stop_button.setText(tr("Close") if finished else tr("Stop"))
        self.stop_button.setEnabled(finished or not self.recorder.stopping)
        self.live_button.setText(tr("Live") if live else tr("Back to live"))
        self.live_button.setEnabled(not live)
        set_role(self.live_button, "" if live else "primary")
        super().refresh()
        self.course.refresh()

    @property
    def _limits(self) -> Limits:
        return Limits(self.session.preferences.limits, self.session.preferences.impedance)

    def _show_recording_state(self) -> None:
        recorder = self.recorder
        role = "heading"
        length = duration_text(recorder.span_s)
        if recorder.finished:
            text = tr("■ Stopped")
        elif recorder.stopping:
            text = tr("Closing the study…")
        elif recorder.storage_problem or not recorder.receiving:
            text = tr("○ Not recording")
            length = tr("for {time}", time=duration_text(recorder.unrecorded_s))
        else:
            role = "recording"
            text = tr("● REC {time}", time=self.clock.time_text(recorder.span_s))
        set_role(self.status, role)
        self.status.setText(f"{text}\n{length}")
        self.sound_warning.setVisible(recorder.display().sound_missing)
        self.video_badge.setVisible(self.video.recording)
        self.other_headbox_button.setVisible(recorder.link.other_headbox)

    def _choose_kind_of_mark(self) -> None:
        time_s = self.recorder.now_s
        actions: dict[str, Callable[[], object]] = {
            title: partial(self._mark, kind, time_s) for kind, title in kind_titles().items()
        }
        actions[kind_titles()[MarkKind.NOTE]] = lambda: self.edit_mark(Mark(time_s, MarkKind.NOTE), self.recorder.now_s)
        if not self.navigator.is_live:
            actions[tr("Note at the cursor")] = self.add_note
        MenuDialog(self, tr("Mark {time}", time=self.clock.time_text(time_s)), actions).ask()

    def _mark(self, kind: MarkKind, time_s: float | None = None) -> None:
        """A mark has the time of the press, even while the past is on screen or no signal arrives."""
        onset_s = self.recorder.now_s if time_s is None else time_s
        self.recorder.mark(Mark(onset_s, kind, duration_s=USUAL_DURATION_S.get(kind, 0)))

    def _announce_saved_marks(self) -> None:
        for mark in self.recorder.unsaved_marks.take_saved():
            text = tr("Marked: {mark}.", mark=self._mark_text(mark))
            self.notices.offer(text, tr("Add details or correct"), partial(self._correct, mark))

    def _correct(self, mark: Mark) -> None:
        self.edit_mark(mark, self.recorder.now_s)

    def _mark_text(self, mark: Mark) -> str:
        return tr("{label} at {time}", label=mark.label, time=self.clock.time_text(mark.onset_s))

    def _stop_or_close(self) -> None:
        if self.recorder.finished:
            self.close()
        else:
            self._ask_to_stop(then_close=False)

    def _ask_to_stop(self, then_close: bool) -> None:
        def stop() -> None:
            self.close_when_finished |= then_close
            self.recorder.stop()
            self.stop_button.setEnabled(False)

        if not self.recorder.kept:
            stop()
            return
        path = self.recorder.request.study_path
        text = tr("The study will be closed, and cannot be continued afterwards. It is saved as {path}.", path=path)
        if self.recorder.storage_problem:
            unsaved = duration_text(self.recorder.span_s - self.recorder.recording.stored_sample / EEG_RATE_HZ)
            text = tr(
                "The last {time} are NOT SAVED. They are lost if you stop before the disk works again.", time=unsaved
            )
        Question(self, tr("Stop recording?"), text, tr("Stop recording"), tr("Keep recording")).ask(stop)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.recorder.finished:
            super().closeEvent(event)
            self.recorder.close()
            return
        event.ignore()
        if self.recorder.stopping:
            self.close_when_finished = True
        else:
            self._ask_to_stop(then_close=True)
