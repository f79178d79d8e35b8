"""The recorder: all that must go on whatever happens to a window. It has no Qt, and is a live study's only writer."""

import json
import time
from collections import deque
from collections.abc import Callable

from neocfm.app.alarms.limits import Limits
from neocfm.app.alarms.sounder import Sounder
from neocfm.app.monitoring.awake import KeepAwake
from neocfm.app.monitoring.pipeline import Pipeline
from neocfm.app.monitoring.recorder_journal import RecorderJournal
from neocfm.app.monitoring.remote import messages
from neocfm.app.monitoring.remote.server import Server
from neocfm.app.monitoring.remote.tickets import Ticket, publish_ticket, withdraw_ticket
from neocfm.app.monitoring.request import MonitorRequest
from neocfm.app.monitoring.watch import Watch
from neocfm.device.clock import steady_s
from neocfm.errors import CfmError, describe
from neocfm.text import tr

_THREAD_STUCK_S = 5.0
# Opening a port that is a URL can take many seconds.
_DRIVER_STUCK_S = 30.0


class Recorder:
    """Starts recording when it is made. `report` gets the lines for a terminal, and must not wait."""

    def __init__(
        self,
        request: MonitorRequest,
        limits: Limits,
        report: Callable[[str], None] = lambda _text: None,
        with_window: bool = False,
    ) -> None:
        self.ticket = Ticket()
        self.watch: Watch | None = None
        self._first_limits = limits
        self._report = report
        self._with_window = with_window
        self._notices: deque[str] = deque(maxlen=10)
        self._closers: list[Callable[[], None]] = []
        self.pipeline = Pipeline(request, self._tell)

    @property
    def limits(self) -> Limits:
        return self.watch.limits if self.watch else self._first_limits

    @property
    def responsive(self) -> bool:
        """False if a thread that must never wait has stopped. One that waits for the disk does not count."""
        now_s = time.monotonic()
        pipeline = self.pipeline
        if self.watch is None or pipeline.closing:
            return True
        oldest_step_s = min(self.watch.ticked_at_s, pipeline.stepped_at_s)
        return now_s - oldest_step_s < _THREAD_STUCK_S and now_s - pipeline.driver_stepped_at_s < _DRIVER_STUCK_S

    @property
    def summary(self) -> str:
        """For the terminal, once the pipeline has finished."""
        assert self.pipeline.recording
        timeline = self.pipeline.recording.timeline()
        counters = self.pipeline.link.counters
        return (
            f"Study closed with {timeline.duration_s:.1f} s recorded. Gaps: {len(timeline.gaps)}; "
            f"frames: {counters.frames}; resends: {counters.resends}; CRC errors: {counters.crc_errors}."
        )

    def begin_watching(self) -> bool:
        """Call this once the pipeline has started. False if it was stopped first. Raises what went wrong."""
        study = self.pipeline.wait_until_started()
        if study is None:
            return False
        sounder = Sounder() if self._with_window else None
        self._journal = RecorderJournal(study, self.pipeline.storer)
        self.watch = Watch(self.pipeline, self._journal, self._first_limits, sounder, self._report)
        if sounder:
            self._closers.append(sounder.close)
        self._closers.append(KeepAwake(self._with_window, self._warn_of_sleep).release)
        self._closers.append(self.watch.close)
        self._listen()
        return True

    def close(self) -> None:
        """Call this once the pipeline has finished."""
        while self._closers:
            self._closers.pop()()

    def _listen(self) -> None:
        study_path = self.pipeline.request.study_path
        try:
            server = Server(self._answer)
            self.ticket = server.ticket
            self._closers.append(lambda: withdraw_ticket(study_path, server.ticket))
            self._closers.append(server.close)
            publish_ticket(study_path, server.ticket)
        except OSError as error:
            self._tell(tr("Other windows cannot add notes to this study: {cause}.", cause=describe(error)))

    def _tell(self, text: str) -> None:
        self._notices.append(text)
        self._report(text)

    def _warn_of_sleep(self) -> None:
        if self.pipeline.recording and not self.pipeline.recording.simulated:
            self._tell(tr("The computer could not be kept awake; make sure that it never sleeps."))

    def _answer(self, question: messages.Question) -> messages.Answer | None:
        assert self.watch
        match question:
            case messages.Hello():
                return messages.Welcome(self.ticket.proof, self.watch.limits)
            case messages.Poll(sample):
                return self._news(self.watch, sample)
            case messages.AddEntry():
                return self._add_entry(question)
            case messages.KeepMark(mark):
                self.watch.clerk.file(mark)
            case messages.Acknowledge(seen):
                self.watch.acknowledge(list(seen))
            case messages.PauseAudio(paused):
                self.watch.pause_audio(paused)
            case messages.PlayTestSound():
                self.watch.test_sound()
            case messages.AskDevice(request):
                self.pipeline.ask(request)
            case messages.SetLimits(limits):
                self.watch.limits = limits
        return None

    def _news(self, watch: Watch, sample: int) -> messages.News:
        if not self.responsive:
            raise ConnectionAbortedError("Old news must not look live.")
        pipeline = self.pipeline
        assert pipeline.recording
        # The status is taken first, so that "finished" never comes before the last samples.
        status = messages.Status(
            at_s=steady_s(),
            now_s=pipeline.now_s,
            link=pipeline.link,
            alarms=watch.display(),
            receiving=pipeline.receiving,
            storage_problem=pipeline.storer.problem,
            stopping=pipeline.stopping,
            finished=pipeline.finished.is_set() and not pipeline.crashed,
        )
        notices = tuple(self._notices.popleft() for _ in range(len(self._notices)))
        return messages.News(status, pipeline.recording.piece_from(sample), notices)

    def _add_entry(self, question: messages.AddEntry) -> messages.Saved | messages.NotSaved:
        try:
            self._journal.add(question.kind, question.key, json.loads(question.body))
        except CfmError as error:
            return messages.NotSaved(str(error))
        return messages.Saved()
