"""The one thread that writes a live study. A slow or stalled disk therefore holds up nothing else."""

import logging
import shutil
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from neocfm.app.monitoring.trend_keeper import TrendKeeper
from neocfm.app.recordings.study.batch import Batch, Checkpoint
from neocfm.app.recordings.study.schema import JournalRow
from neocfm.app.recordings.study.writer import StudyWriter
from neocfm.device.events import Position
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.errors import CfmError, describe
from neocfm.text import tr

_log = logging.getLogger(__name__)
_COMMIT_EVERY_S = 1.0
# A device that runs faster than life must be acknowledged well before its 120 s are full.
_COMMIT_EVERY_SAMPLES = 20 * EEG_RATE_HZ
_STALLED_AFTER_S = 5.0


class Storer:
    """The pipeline thread hands it signal, and any thread journal rows. `on_stored` is called after each commit."""

    def __init__(self, writer: StudyWriter, on_stored: Callable[[Position], None]) -> None:
        self.stored_sample = 0
        self.free_bytes: int | None = None
        # For the pipeline to log and to tell.
        self.remarks: deque[str] = deque()
        self._writer = writer
        self._on_stored = on_stored
        self._thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix="storer")
        self._lock = threading.Lock()
        self._waiting: tuple[Batch, Checkpoint] | None = None
        self._values_in_commit = 0
        self._commit: Future[None] | None = None
        self._commit_began_s = time.monotonic()
        self._failure = ""
        self._folder_failure = ""
        self._keeper: TrendKeeper | None = None
        self._keeper_failed = False
        self._closed = False
        self._handed_over = False

    @property
    def problem(self) -> str:
        """Why the signal is not reaching the disk, if it is not."""
        if self._busy and time.monotonic() - self._commit_began_s > _STALLED_AFTER_S:
            return self._failure or tr("The disk does not answer.")
        return self._failure or self._folder_failure

    @property
    def unsaved_values(self) -> int:
        with self._lock:
            return self._values_in_commit + (self._waiting[0].eeg_values if self._waiting else 0)

    def add(self, batch: Batch, checkpoint: Checkpoint) -> None:
        with self._lock:
            waiting = self._waiting[0] if self._waiting else batch.emptied()
            waiting.absorb(batch)
            self._waiting = waiting, checkpoint

    def commit_if_due(self, urgent: bool = False) -> None:
        """Returns at once. Raises a fault of the program from an earlier commit."""
        if self._busy:
            return
        if self._commit:
            self._commit.result()
        much_waiting = self._waiting is not None and self._waiting[0].eeg_samples >= _COMMIT_EVERY_SAMPLES
        early = (urgent or much_waiting) and not self._failure
        if early or time.monotonic() - self._commit_began_s >= _COMMIT_EVERY_S:
            self._commit_began_s = time.monotonic()
            self._commit = self._thread.submit(self._try_commit)

    def commit_now(self, closed: bool = False, by_system: bool = False) -> None:
        """Waits for the disk, and raises CfmError if it fails."""
        self._commit_began_s = time.monotonic()
        self._commit = self._thread.submit(self._commit_waiting, closed, by_system)
        self._commit.result()
        self._failure = ""

    def hand_over(self, publish: Callable[[], None]) -> None:
        """Commits all, and has `publish` copy the last of it. If that works, the study takes nothing more."""
        self._thread.submit(self._hand_over, publish).result()

    def finish_trend(self) -> None:
        self._thread.submit(self._keep_trend, final=True).result()

    def add_to_journal(self, row: JournalRow) -> Future[bool]:
        """The result is false once the study has been let go."""
        return self._thread.submit(self._add_to_journal, row)

    def close(self) -> bool:
        """Lets go of the study. False if it could not become a single file."""
        return self._thread.submit(self._close).result()

    @property
    def _busy(self) -> bool:
        return self._commit is not None and not self._commit.done()

    def _hand_over(self, publish: Callable[[], None]) -> None:
        self._commit_waiting()
        publish()
        self._handed_over = True

    def _add_to_journal(self, row: JournalRow) -> bool:
        if self._handed_over:
            raise CfmError(tr("This was not saved: the new baby's study is just beginning."))
        if not self._closed:
            self._writer.add_to_journal(row)
        return not self._closed

    def _close(self) -> bool:
        self._closed = True
        return self._writer.close()

    def _try_commit(self) -> None:
        try:
            self._commit_waiting()
        except CfmError as error:
            if not self._failure:
                self.remarks.append(f"{error} The signal waits in memory until it can be stored.")
            self._failure = str(error)
        else:
            if self._failure:
                self.remarks.append("The study is being stored again.")
            self._failure = ""
            self._keep_trend(final=False)
        self._look_at_folder()

    def _commit_waiting(self, closed: bool = False, by_system: bool = False) -> None:
        with self._lock:
            if self._waiting is None:
                return
            batch, checkpoint = self._waiting
            self._waiting = batch.emptied(), checkpoint
            self._values_in_commit = batch.eeg_values
        try:
            self._writer.commit(batch, checkpoint, closed, by_system)
        except CfmError:
            self._put_back(batch)
            raise
        finally:
            self._values_in_commit = 0
        self.stored_sample = batch.end_sample
        self._on_stored(checkpoint.position)

    def _put_back(self, batch: Batch) -> None:
        with self._lock:
            assert self._waiting
            newer, checkpoint = self._waiting
            batch.absorb(newer)
            self._waiting = batch, checkpoint

    def _look_at_folder(self) -> None:
        try:
            self.free_bytes = shutil.disk_usage(self._writer.path.parent).free
        except OSError as error:
            self._folder_failure = tr("The study's folder is gone: {cause}.", cause=describe(error))
        else:
            self._folder_failure = ""

    def _keep_trend(self, final: bool) -> None:
        if self._keeper_failed:
            return
        try:
            self._keeper = self._keeper or TrendKeeper(self._writer)
            self._keeper.update(self.stored_sample, final)
        except Exception as error:
            _log.exception("Storing the trend failed")
            self._keeper_failed = True
            self.remarks.append(f"The trend is no longer stored, and will be computed when needed: {describe(error)}")
