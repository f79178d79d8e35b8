"""The background thread that keeps what is on screen up to date with a recording."""

import logging
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial

from neocfm.app.engine.storage import give_back_pages
from neocfm.app.recordings.recording import Recording, Timeline
from neocfm.errors import describe

_log = logging.getLogger(__name__)
_IDLE_S = 0.25
_GIVE_BACK_EVERY_S = 1.0


class Job(ABC):
    """Work in short steps. A job that fails stops, with its `error` set, and the others go on."""

    error = ""

    @abstractmethod
    def follow(self, timeline: Timeline) -> bool:
        """Take in what is new. True if more is waiting."""

    def catch_up(self) -> bool:
        """Do one piece of the history. True if more is waiting."""
        return False

    def rest(self) -> None:  # noqa: B027
        """End any threads that `catch_up` has started. Its next call goes on from there."""

    @property
    def progress(self) -> float:
        return 1.0


class Worker:
    """Runs jobs on one recording in a thread of its own, until it is closed."""

    def __init__(self, recording: Recording) -> None:
        self.timeline = recording.timeline()
        self.paused = False
        self._recording = recording
        self._jobs: Sequence[Job] = ()
        self._catching_up: Job | None = None
        self._own_error = ""
        self._wake = threading.Event()
        self._closing = False
        self._gave_back_at_s = time.monotonic()
        self._thread = threading.Thread(target=self._run, name="analysis", daemon=True)
        self._thread.start()

    @property
    def error(self) -> str:
        return self._own_error or next((job.error for job in self._jobs if job.error), "")

    @property
    def progress(self) -> float:
        shares = [job.progress for job in self._jobs if not job.error]
        return sum(shares) / len(shares) if shares else 1.0

    def run_jobs(self, jobs: Sequence[Job]) -> None:
        self._jobs = tuple(jobs)
        self._wake.set()

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._closing:
            self._wake.clear()
            # Reading a study's timeline takes as long as a good part of a step.
            if self._recording.can_grow or self._catching_up is None:
                self._read_timeline()
            jobs = [job for job in self._jobs if not job.error]
            busy = [self._step(job, partial(job.follow, self.timeline)) for job in jobs]
            busy.append(self._catch_up(jobs))
            self._give_back_memory()
            if not any(busy):
                self._wake.wait(_IDLE_S)
        self._turn_to(None)

    def _read_timeline(self) -> None:
        try:
            self.timeline = self._recording.timeline()
            self._own_error = ""
        except Exception as error:
            self._own_error = describe(error)

    def _catch_up(self, jobs: Sequence[Job]) -> bool:
        """Fills in history for one job at a time, in the order given. True if more may be waiting."""
        behind = next((job for job in jobs if job.progress < 1 and not job.error), None)
        if self.paused or behind is None:
            self._turn_to(None)
            return False
        self._turn_to(behind)
        return self._step(behind, behind.catch_up) or behind.progress == 1

    def _turn_to(self, job: Job | None) -> None:
        """Only one job has threads at a time, which bounds their memory."""
        if self._catching_up is not None and self._catching_up is not job:
            self._catching_up.rest()
        self._catching_up = job

    def _give_back_memory(self) -> None:
        if time.monotonic() - self._gave_back_at_s >= _GIVE_BACK_EVERY_S:
            self._gave_back_at_s = time.monotonic()
            give_back_pages()

    def _step(self, job: Job, work: Callable[[], bool]) -> bool:
        try:
            return not self._closing and work()
        except Exception as error:
            # The error comes first, since the log may have to wait for the disk.
            job.error = describe(error)
            _log.exception("An analysis job failed")
            return False
