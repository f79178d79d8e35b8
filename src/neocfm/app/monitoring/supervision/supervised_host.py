"""The supervisor as a window process sees it."""

import threading
import time
from queue import SimpleQueue

from neocfm.app.alarms.limits import Limits
from neocfm.app.monitoring.remote.host import Ongoing, Progress
from neocfm.app.monitoring.request import MonitorRequest
from neocfm.app.monitoring.supervision import messages
from neocfm.app.monitoring.supervision.pipes import pipes_to_supervisor
from neocfm.device.link import ANSWER_TIMEOUT_S

_POLL_S = 0.1


class SupervisedHost:
    """A RecorderHost. Any thread may call in."""

    def __init__(self) -> None:
        self.ongoing: Ongoing | None = None
        self.next_baby_refusal = ""
        self.quitting = False
        self._plans: SimpleQueue[messages.WindowPlan] = SimpleQueue()
        self._refusal: messages.Failed | None = None
        self._prepared_share: float | None = None
        self._answered = threading.Event()
        self._released = False
        self._pipes = pipes_to_supervisor(messages.ToWindow, self._on_message)

    def wait_for_plan(self) -> messages.WindowPlan:
        return self._plans.get()

    def start(self, request: MonitorRequest, limits: Limits, progress: Progress) -> None:
        self._begin(messages.Record(request, limits), progress)

    def start_demo(self, scenario: str, limits: Limits, progress: Progress) -> None:
        self._begin(messages.RecordDemo(scenario, limits), progress)

    def stop(self) -> None:
        self.send(messages.Stop())

    def start_next_baby(self) -> None:
        self.next_baby_refusal = ""
        self.send(messages.NextBaby())

    def release(self) -> None:
        self._released = True
        self.ongoing = None
        self.send(messages.Release())

    def send(self, message: messages.FromWindow) -> None:
        self._pipes.send(message)

    def close(self) -> None:
        self._pipes.close()

    def _begin(self, wish: messages.Record | messages.RecordDemo, progress: Progress) -> None:
        self._refusal = None
        self._prepared_share = 0.0 if isinstance(wish, messages.RecordDemo) else None
        self._answered.clear()
        self._released = False
        self.send(wish)
        try:
            self._wait_for_answer(progress)
        except BaseException:
            self.release()
            raise
        if self._refusal:
            raise self._refusal.error

    def _wait_for_answer(self, progress: Progress) -> None:
        began_s = time.monotonic()
        while not self._answered.wait(_POLL_S):
            waited_share = min((time.monotonic() - began_s) / ANSWER_TIMEOUT_S, 1)
            progress(waited_share if self._prepared_share is None else self._prepared_share)

    def _on_message(self, message: messages.ToWindow) -> None:
        match message:
            case messages.WindowPlan():
                self._plans.put(message)
            case Ongoing() if not self._released:
                self.ongoing = message
                self._answered.set()
            case messages.Preparing(share):
                self._prepared_share = share
            case messages.Failed():
                self._refusal = message
                self.next_baby_refusal = message.text
                self._answered.set()
            case messages.Quit():
                self.quitting = True
