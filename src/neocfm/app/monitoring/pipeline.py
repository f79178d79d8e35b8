"""The pipeline thread: from the driver's ring buffer into the study, and only then an ACK."""

import importlib
import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from neocfm.app.monitoring.batcher import Batcher
from neocfm.app.monitoring.trend_keeper import TrendKeeper
from neocfm.app.recordings.recording import to_sample
from neocfm.app.recordings.study.batch import Batch
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.recordings.study.writer import StudyWriter
from neocfm.device.clock import steady_s, wall_minus_steady_s
from neocfm.device.driver import Driver
from neocfm.device.events import (
    Drained,
    Event,
    Failed,
    LinkStatus,
    Notice,
    RunProposed,
    RunResumed,
    RunStarted,
    Samples,
)
from neocfm.device.kinds import DEVICES
from neocfm.device.link import LinkSetup, Request
from neocfm.device.port import Port
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.errors import CfmError, describe

_log = logging.getLogger(__name__)
_WAIT_S = 0.1
STALE_AFTER_S = 2.0
_PIPELINE_GRACE_S = 5.0
_COMMIT_EVERY_S = 1.0
# A device that runs faster than life must be acknowledged well before its 120 s are full.
_COMMIT_EVERY_SAMPLES = 20 * EEG_RATE_HZ
# While the disk fails, up to 256 MiB of EEG waits in memory. After that, the headbox's buffer is the last resort.
_MOST_UNSAVED_VALUES = 2**26


@dataclass(frozen=True)
class MonitorRequest:
    port: str
    study_path: Path
    baud: int | None = None
    duration_s: float | None = None
    replace_other_run: bool = True
    other_headbox: bool = False
    only_same_run: bool = False
    device: str = "headbox"
    inputs: tuple[str, ...] = ()


class Monitor:
    """Starts recording when it is made. `report` is called from the pipeline thread."""

    def __init__(self, request: MonitorRequest, report: Callable[[str], None] = lambda _text: None) -> None:
        self.request, self.kind = request, DEVICES[request.device]
        self.recording: StudyRecording | None = None
        self.error: CfmError | None = None
        self.storage_problem = ""
        self.resumed_at_s = 0.0
        self.started, self.finished = threading.Event(), threading.Event()
        self.notices: deque[str] = deque(maxlen=10)
        self._report = report
        self.stopping = False
        self._unix_minus_steady_s = wall_minus_steady_s()
        self._limit_sample = None if request.duration_s is None else to_sample(request.duration_s)
        self._batcher: Batcher | None = None
        self._keeper: TrendKeeper | None = None
        self._keeper_failed = self._drained = False
        self._committed_at_s = self._samples_at_s = steady_s()
        self._writer = StudyWriter(request.study_path)
        try:
            setup = self._link_setup()
            self._driver = Driver(Port(setup.port, setup.baud), self.kind.make_link(setup, time.monotonic()))
        except BaseException:
            self._writer.close()
            raise
        threading.Thread(target=self._run, name="pipeline", daemon=True).start()

    @property
    def link(self) -> LinkStatus:
        return self._driver.status

    @property
    def silence_s(self) -> float:
        """How long ago the newest samples arrived. A busy moment in the pipeline is no silence, but a hang is."""
        return steady_s() - min(self._driver.samples_at_s, self._samples_at_s + _PIPELINE_GRACE_S)

    @property
    def receiving(self) -> bool:
        return self.silence_s < STALE_AFTER_S and not self.finished.is_set()

    @property
    def silent(self) -> bool:
        """Samples should be arriving, and are not."""
        return not (self.receiving or self.stopping or self.finished.is_set())

    @property
    def span_s(self) -> float:
        unsaved = self.recording.unsaved if self.recording else None
        return unsaved.end_sample / EEG_RATE_HZ if unsaved else 0.0

    @property
    def now_s(self) -> float:
        """The present on the study's timeline. The clock carries it on between samples, and while none arrive."""
        batcher = self._batcher
        if batcher is None or self.finished.is_set():
            return self.span_s
        return max(self.span_s, steady_s() + self._unix_minus_steady_s - batcher.checkpoint.zero_unix_s)

    def wait_until_started(self, timeout_s: float | None = None) -> StudyRecording | None:
        """The live recording, or None if it is not there yet. Raises what went wrong."""
        if not self.started.wait(timeout_s):
            return None
        if self.error:
            raise self.error
        return self.recording

    def ask(self, wanted: Request) -> None:
        self._driver.request(wanted)

    def stop(self) -> None:
        """Begin a clean close. `finished` is set when it is done."""
        if not self.stopping:
            self.stopping = True
            self._driver.drain()

    def _link_setup(self) -> LinkSetup:
        setup = LinkSetup(
            self.request.port,
            self.request.baud or self.kind.baud,
            inputs=self.request.inputs,
            replace_other_run=self.request.replace_other_run,
        )
        study = self._writer.interrupted
        if study is None:
            return setup
        checkpoint = study.checkpoint()
        if study.impedance_on_request != bool(self.kind.input_count):
            raise CfmError(
                f"{study.path} was begun on {checkpoint.device.serial}, and cannot go on with a {self.kind.title}."
            )
        assert study.start
        batch = Batch(study.start, study.timeline().end_sample, study.simulated)
        self._batcher, self.recording = Batcher(batch, checkpoint, self._limit_sample), study
        self.resumed_at_s = batch.end_sample / EEG_RATE_HZ
        serial = None if self.request.other_headbox else checkpoint.device.serial
        return replace(
            setup,
            resume=checkpoint.position,
            electrodes=study.electrodes,
            serial=serial,
            only_same_run=self.request.only_same_run,
        )

    def _run(self) -> None:
        try:
            # This import takes a second or two, which is better spent before the run begins.
            importlib.import_module("scipy.signal")
            while not self._drained and not (self._batcher and self._batcher.full and self.started.is_set()):
                self._step()
            self._close_study()
        except Exception as error:
            _log.exception("Recording failed")
            self.error = error if isinstance(error, CfmError) else CfmError(f"Recording failed: {describe(error)}.")
            self._driver.abandon()
        finally:
            if not self._writer.close() and not self.error:
                self.tell("Another program has the study open, so keep its -wal file with it until that closes.")
            self.finished.set()
            self.started.set()

    def _step(self) -> None:
        if self._batcher and self._unsaved_values(self._batcher) > _MOST_UNSAVED_VALUES:
            self._drained = self.stopping
            time.sleep(_WAIT_S)
        else:
            for event, at_s in self._driver.events.take_all(_WAIT_S):
                self._handle(event, at_s)
        if not self._batcher or not self.started.is_set():
            return
        self._publish()
        much_waiting = self._batcher.batch.eeg_samples >= _COMMIT_EVERY_SAMPLES and not self.storage_problem
        if (much_waiting or steady_s() - self._committed_at_s >= _COMMIT_EVERY_S) and not self._batcher.full:
            self._try_commit(self._batcher)

    def _handle(self, event: Event, at_s: float) -> None:
        unix_s = at_s + self._unix_minus_steady_s
        if isinstance(event, RunProposed) and self._batcher is None:
            self._batcher = Batcher.for_new_study(event.run, event.device, unix_s, self._limit_sample)
        elif self._batcher:
            self._batcher.handle(event, unix_s)
        match event:
            case Failed(error):
                raise error
            case Notice(text):
                self._note(text)
            case Drained():
                self._drained = True
            case Samples():
                self._samples_at_s = at_s
            case RunProposed(_, device) if self._batcher:
                self._batcher.note(f"New run on headbox {device.serial} at {device.stream.rate_hz} Hz.", time.time())
                self._on_run_proposed(self._batcher)
            case RunResumed() | RunStarted():
                if isinstance(event, RunResumed):
                    self._note("Resumed the interrupted study; the headbox is still in its run.")
                self._samples_at_s = at_s
                self._publish()
                self.started.set()

    def _on_run_proposed(self, batcher: Batcher) -> None:
        if batcher.full:
            self.started.set()
        elif self.started.is_set():
            self._try_commit(batcher)
        else:
            self._commit(batcher)
            self.recording = self.recording or StudyRecording(self._writer.path)

    def _note(self, text: str) -> None:
        if self._batcher:
            self._batcher.note(text, time.time())
        self.tell(text)

    def tell(self, text: str) -> None:
        self.notices.append(text)
        self._report(text)

    def _publish(self) -> None:
        if self.recording and (batcher := self._batcher):
            self.recording.unsaved = batcher.batch.copy()
            self.recording.start, self.recording.simulated = batcher.batch.start, batcher.batch.simulated

    def _unsaved_values(self, batcher: Batcher) -> int:
        return sum(block.size for _, block in batcher.batch.eeg_uv)

    def _try_commit(self, batcher: Batcher) -> None:
        try:
            self._commit(batcher)
        except CfmError as error:
            if not self.storage_problem:
                self._note(f"{error} The signal waits in memory until it can be stored.")
            self.storage_problem = str(error)
            return
        if self.storage_problem:
            self.storage_problem = ""
            self._note("The study is being stored again.")
        self._keep_trend(batcher, final=False)

    def _commit(self, batcher: Batcher, closed: bool = False) -> None:
        self._committed_at_s = steady_s()
        checkpoint = batcher.checkpoint
        # The next process has only the wall clock, so follow any change to it since we started.
        clock_change_s = wall_minus_steady_s() - self._unix_minus_steady_s
        self._writer.commit(
            batcher.batch, replace(checkpoint, zero_unix_s=checkpoint.zero_unix_s + clock_change_s), closed
        )
        batcher.batch = batcher.batch.emptied()
        self._driver.committed(checkpoint.position)

    def _keep_trend(self, batcher: Batcher, final: bool) -> None:
        if self._keeper_failed:
            return
        try:
            self._keeper = self._keeper or TrendKeeper(self._writer)
            self._keeper.update(batcher.batch.end_sample, final)
        except Exception as error:
            _log.exception("Storing the trend failed")
            self._keeper_failed = True
            self._note(f"The trend is no longer stored, and will be computed when needed: {describe(error)}")

    def _close_study(self) -> None:
        if self._batcher and self.started.is_set():
            self._batcher.finish()
            self._commit(self._batcher, closed=True)
            self._publish()
        self._driver.stop()
        for event, _ in self._driver.events.take_all(0):
            if isinstance(event, Notice):
                self.tell(event.text)
        if self._batcher and self.started.is_set():
            self._keep_trend(self._batcher, final=True)
