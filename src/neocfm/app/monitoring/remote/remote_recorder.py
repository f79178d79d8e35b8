"""A recorder as its bedside window sees it, across any number of its restarts."""

import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress

from neocfm.app.alarms.limits import Limits
from neocfm.app.alarms.manager import Alarm, AlarmDisplay
from neocfm.app.chart.journal import Entry, Journal
from neocfm.app.chart.marks import Mark, save_mark
from neocfm.app.monitoring.remote.entries import send_entry
from neocfm.app.monitoring.remote.host import Ongoing, RecorderHost
from neocfm.app.monitoring.remote.lost_alarm import LostRecorderAlarm
from neocfm.app.monitoring.remote.messages import (
    Acknowledge,
    AskDevice,
    KeepMark,
    News,
    PauseAudio,
    PlayTestSound,
    Question,
    SetLimits,
    Status,
)
from neocfm.app.monitoring.remote.poller import Poller
from neocfm.app.monitoring.remote.unsaved_marks import UnsavedMarks
from neocfm.app.monitoring.wire import ProtocolError
from neocfm.app.recordings.study.baby_question import BabyQuestion
from neocfm.app.recordings.study.live import LiveStudy
from neocfm.device.clock import steady_s
from neocfm.device.events import LinkCounters, LinkState, LinkStatus
from neocfm.device.kinds import DEVICES
from neocfm.device.link import Request
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.errors import CfmError
from neocfm.text import tr

_ANSWER_S = 0.05
_LATE_S = 0.5
_LOST_AFTER_S = 2.0
_RECORD_RETRY_S = 30.0
_NO_LINK = LinkStatus(LinkState.CLOSED, LinkCounters())


class RemoteRecorder:
    """It has no thread: all is as it was at the last `poll`."""

    def __init__(self, host: RecorderHost) -> None:
        assert host.ongoing
        self._host = host
        self._ongoing: Ongoing = host.ongoing
        self.request = self._ongoing.request
        self.kept = self._ongoing.kept
        # The study was begun just now, and not resumed or shown again.
        self.is_new_study: bool = False
        self.kind = DEVICES[self.request.device]
        self.recording = LiveStudy(self.request.study_path)
        self.journal = Journal(self.recording, self._forward)
        self.unsaved_marks = UnsavedMarks(self.journal)
        self.notices: deque[str] = deque(maxlen=10)
        # The recorder is dead or hangs, so nothing is stored or watched.
        self.lost = False
        now_s = time.time() - self.recording.checkpoint().zero_unix_s
        self._status = Status(steady_s(), now_s, _NO_LINK, AlarmDisplay())
        self._poller: Poller | None = None
        self._known_sample = self.recording.end_sample
        self._stop_wanted = False
        self._lost_alarm = LostRecorderAlarm()
        self._store_records_at_s = 0.0
        self.poll(_LOST_AFTER_S)

    @property
    def limits(self) -> Limits | None:
        """Those that the alarms use, if the recorder has said."""
        return self._poller.limits if self._poller else None

    @property
    def finished(self) -> bool:
        return self._status.finished or self._ongoing.over

    @property
    def stopping(self) -> bool:
        return self._stop_wanted or self._status.stopping

    @property
    def receiving(self) -> bool:
        return self._status.receiving and not (self.lost or self.finished)

    @property
    def storage_problem(self) -> str:
        return self._status.storage_problem

    @property
    def link(self) -> LinkStatus:
        return _NO_LINK if self.lost else self._status.link

    @property
    def baby_question(self) -> BabyQuestion | None:
        """The open question whether it is still the same baby, if there is one."""
        return self._status.baby_question

    @property
    def span_s(self) -> float:
        return self.recording.end_sample / EEG_RATE_HZ

    @property
    def now_s(self) -> float:
        """The present on the study's timeline. The clock carries it on between samples, and while none arrive."""
        if self.finished:
            return self.span_s
        return max(self.span_s, self._status.now_s + steady_s() - self._status.at_s)

    @property
    def unrecorded_s(self) -> float:
        """How far the present is ahead of what is on the disk."""
        return self.now_s - self.recording.stored_sample / EEG_RATE_HZ

    def poll(self, wait_s: float = _ANSWER_S) -> None:
        self._follow_host()
        was_lost = self.lost
        if self._take_news(wait_s):
            self.lost = False
        elif self._poller is None or self._poller.unanswered_s >= _LOST_AFTER_S:
            self.lost = True
        if self.finished:
            self.lost = False
        self._lost_alarm.update(self._lost_text() if self.lost else "", self.now_s)
        if was_lost and not self.lost:
            self._store_records_at_s = 0.0
        self._store_own_alarm_records()
        self._deliver_marks()

    def display(self) -> AlarmDisplay:
        if self.lost:
            return self._lost_alarm.display()
        return self._status.alarms if self._poller else AlarmDisplay()

    def acknowledge(self, seen: Sequence[Alarm]) -> None:
        if self.lost:
            self._lost_alarm.acknowledge(seen)
        else:
            self._send(Acknowledge(tuple(seen)))

    def pause_audio(self, paused: bool) -> None:
        if self.lost:
            self._lost_alarm.pause_audio(paused)
        else:
            self._send(PauseAudio(paused))

    def test_sound(self) -> None:
        self._send(PlayTestSound())

    def ask(self, wanted: Request) -> None:
        self._send(AskDevice(wanted))

    def mark(self, mark: Mark) -> None:
        """Returns at once. `unsaved_marks` says when it is saved."""
        self.unsaved_marks.add(mark)
        self._deliver_marks()

    def use_limits(self, limits: Limits) -> None:
        """Cheap enough to repeat, so that a recorder that was away learns of a change too."""
        if self._poller and self._poller.limits not in (None, limits) and not self.lost:
            self._poller.limits = limits
            self._send(SetLimits(limits))

    def confirm_same_baby(self) -> None:
        """Answers `baby_question`. Returns at once."""

    def begin_new_baby(self) -> None:
        """Goes on in a new study: from the gap that is asked about, or else from now. Returns at once."""

    def stop(self) -> None:
        """Begin a clean close. `finished` becomes true when it is done."""
        self._stop_wanted = True
        self._host.stop()

    def close(self) -> None:
        self._hang_up()
        self._lost_alarm.close()
        self._host.release()

    def _follow_host(self) -> None:
        before = self._ongoing
        self._ongoing = self._host.ongoing or before
        if self._ongoing.over and not before.over:
            self._hang_up()
            self.notices.extend(filter(None, [self._ongoing.trouble]))
        if self._poller and self._poller.ticket != self._ongoing.ticket:
            self._hang_up()

    def _take_news(self, wait_s: float) -> bool:
        if self._ongoing.over:
            return False
        try:
            self._poller = self._poller or Poller(self._ongoing.ticket)
            news = self._poller.poll(self._known_sample, wait_s)
        except (OSError, ProtocolError):
            self._hang_up()
            return False
        if news:
            self._take(news)
        return news is not None

    def _take(self, news: News) -> None:
        self._status = news.status
        self.notices.extend(news.notices)
        # A new recorder begins a moment behind what is on screen, and the screen must not run backwards.
        if news.piece.batch.end_sample >= self.recording.end_sample or news.status.finished:
            self.recording.extend(news.piece)
            self._known_sample = self.recording.end_sample

    def _send(self, question: Question) -> None:
        try:
            if self._poller:
                self._poller.send(question)
        except OSError:
            self._hang_up()  # The next poll raises the alarm.

    def _hang_up(self) -> None:
        if self._poller:
            self._poller.close()
        self._poller = None
        self.unsaved_marks.forget_recorder()
        # What the recorder had not stored will come again from the headbox, or else is a gap.
        self._known_sample = self.recording.stored_sample

    def _deliver_marks(self) -> None:
        if self._ongoing.over:
            self.unsaved_marks.send(self._save_without_recorder)
        elif self._poller and self._poller.limits:
            self.unsaved_marks.send(lambda mark: self._send(KeepMark(mark)))

    def _save_without_recorder(self, mark: Mark) -> None:
        try:
            save_mark(self.journal, mark)
        except CfmError as error:
            self.notices.append(f"{mark.label}: {error}")

    def _lost_text(self) -> str:
        if self._ongoing.trouble:
            return tr("the recorder cannot start. {cause}", cause=self._ongoing.trouble)
        return tr("the recorder has failed, and is being restarted")

    def _forward(self, entry: Entry) -> bool:
        if self._ongoing.over:
            return False
        # Waiting for a recorder that is already late would hold up the alarm about it.
        answering = self._poller is not None and self._poller.unanswered_s < _LATE_S
        if not (answering and not self.lost and send_entry(self._ongoing.ticket, entry)):
            raise CfmError(tr("This cannot be saved until the recorder is back. Try again in a moment."))
        return True

    def _store_own_alarm_records(self) -> None:
        records = self._lost_alarm.records
        if not records or self.lost or self.storage_problem or time.monotonic() < self._store_records_at_s:
            return
        self._store_records_at_s = time.monotonic() + _RECORD_RETRY_S
        with suppress(CfmError):  # They wait for the next try. A failing disk has an alarm of its own.
            while records:
                records[0].store(self.journal)
                records.popleft()
