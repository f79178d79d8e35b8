"""Sees one recording through, with as many recorder processes as it takes."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from neocfm.app.monitoring.babies.unit_limits import unit_limits
from neocfm.app.monitoring.remote.host import Ongoing
from neocfm.app.monitoring.supervision import messages
from neocfm.app.monitoring.supervision.child import Child
from neocfm.app.monitoring.supervision.retries import Retries
from neocfm.app.recordings.study.naming import new_study_path
from neocfm.app.recordings.study.writer import StudyClosedError
from neocfm.errors import describe

_log = logging.getLogger(__name__)
# Many tries fit into the headbox's 120 s.
_LONGEST_WAIT_S = 8.0
_TRIES_TO_CLOSE = 2


class RecorderKeeper:
    """It is done once `finished` or `refusal` is set and no process is left."""

    def __init__(
        self, order: messages.Record, kept: bool, spawn: Callable[[], Child], say: Callable[[str], None]
    ) -> None:
        self.ongoing: Ongoing | None = None
        self.finished: messages.Finished | None = None
        # Why the recording never began.
        self.refusal: messages.Failed | None = None
        self.quit: messages.Quit | None = None
        # More than one if it went on in a new baby's study.
        self.studies: list[Path] = []
        self._order = order
        self._kept = kept
        self._spawn = spawn
        self._say = say
        self._child: Child | None = None
        self._child_started = False
        self._failure: messages.Failed | None = None
        self._stop: messages.Stop | None = None
        self._failures_since_stop = 0
        self._released = False
        self._retries = Retries()

    @property
    def active(self) -> bool:
        return not (self.finished or self.refusal)

    @property
    def done(self) -> bool:
        return not self.active and self._child is None

    def next_baby(self) -> "RecorderKeeper":
        """For a new study beside this one, on the same port. Raises CfmError."""
        request = self._order.request
        path = new_study_path(str(request.study_path.absolute().parent))
        order = messages.Record(request.for_next_baby(path), unit_limits(self._say))
        return RecorderKeeper(order, self._kept, self._spawn, self._say)

    def stop(self, by_system: bool = False) -> None:
        if self._stop is None:
            self._stop = messages.Stop(by_system)
            self._retries.hurry()
            self._send(self._stop)

    def release(self) -> None:
        self.stop()
        if not self._released:
            self._released = True
            self._send(messages.Release())

    def kill(self) -> None:
        if self._child:
            self._child.kill()

    def step(self, passed_s: float) -> None:
        if self._child:
            self._look_after(self._child, passed_s)
        if self._child is None and self.active and self._retries.due:
            self._start_child()

    def _send(self, message: object) -> None:
        if self._child:
            self._child.send(message)

    def _start_child(self) -> None:
        self._retries.note_start()
        self._child_started = False
        self._failure = None
        try:
            self._child = self._spawn()
        except OSError as error:
            self._on_failure(messages.Failed(f"The recorder cannot be started: {describe(error)}."))
            return
        self._send(self._order)
        if self._stop:
            self._send(self._stop)
        if self._released:
            self._send(messages.Release())

    def _look_after(self, child: Child, passed_s: float) -> None:
        child.kill_if_silent(passed_s)
        for message in child.take_messages():
            self._handle(child, message)
        if child.gone:
            self._child = None
            if self.active:
                self._on_failure(self._failure or messages.Failed(child.cause))
            if self.ongoing and not self.active:
                self.ongoing = replace(self.ongoing, over=True)

    def _handle(self, child: Child, message: messages.FromRecorder) -> None:
        match message:
            case messages.RecorderAlive(usb_identity, limits, alarms):
                child.note_alive()
                request = replace(self._order.request, usb_identity=usb_identity, alarms=alarms)
                self._order = messages.Record(request, limits)
            case messages.Started():
                self._on_start(message)
            case messages.Finished():
                self.finished = message
            case messages.Failed():
                self._failure = message
            case messages.Said(text):
                self._say(text)
            case messages.Quit():
                self.quit = message

    def _on_start(self, started: messages.Started) -> None:
        self._child_started = True
        request = replace(started.ongoing.request, usb_identity=self._order.request.usb_identity)
        self._order = messages.Record(request, started.limits)
        self.ongoing = replace(started.ongoing, kept=self._kept)
        if request.study_path not in self.studies:
            self.studies.append(request.study_path)

    def _on_failure(self, failure: messages.Failed) -> None:
        self._failures_since_stop += self._stop is not None
        if self.ongoing is None:
            self._end_unbegun(failure)
        elif isinstance(failure.error, StudyClosedError):
            # The last recorder had closed the study, and failed before it could say so.
            self.finished = messages.Finished("Study closed.")
        elif self._failures_since_stop >= _TRIES_TO_CLOSE:
            self.finished = messages.Finished(error=f"The study could not be closed ({failure.text.rstrip('.')}).")
            self.ongoing = replace(self.ongoing, trouble=self.finished.error, over=True)
        else:
            self._plan_takeover(self.ongoing, failure.text)

    def _end_unbegun(self, failure: messages.Failed) -> None:
        if self._failure:
            self.refusal = failure
        elif self._stop:
            self.finished = messages.Finished()
        else:
            self.refusal = messages.Failed(f"The recorder failed before it began ({failure.text.rstrip('.')}).")

    def _plan_takeover(self, ongoing: Ongoing, cause: str) -> None:
        _log.error("The recorder failed, and is started again")
        self._retries.note_failure(self._child_started, _LONGEST_WAIT_S)
        if not self._child_started:
            if cause != ongoing.trouble and not self._stop:
                self._say(f"The recorder cannot start ({cause.rstrip('.')}), and is tried again.")
            self.ongoing = replace(ongoing, trouble=cause)
            return
        self._say(f"The recorder has failed ({cause.rstrip('.')}).")
        # What the user allowed at the start held for that moment. A recording that is under way asks nobody.
        request = replace(
            self._order.request,
            takes_over_after=cause.rstrip("."),
            expects_resume=True,
            replace_other_run=True,
            other_headbox=False,
            only_same_run=False,
            calibrate=False,
            reopen=False,
            same_baby=False,
        )
        self._order = replace(self._order, request=request)
