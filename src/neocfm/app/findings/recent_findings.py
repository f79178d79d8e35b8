"""Keeps findings for the last hours of a live recording, in a way that no disk can hold up."""

import logging
import queue
import threading

import numpy as np

from neocfm.app.chart.journal import Journal
from neocfm.app.engine.cache import CACHE_EVERY_S, ResultCache
from neocfm.app.engine.method import Walker
from neocfm.app.engine.series import RecentSeries
from neocfm.app.engine.series_job import PRESENT_S
from neocfm.app.engine.settled_end import SettledEnd
from neocfm.app.engine.worker import Job
from neocfm.app.findings.assessor import Assessor
from neocfm.app.findings.findings import STEPS_PER_HOUR
from neocfm.app.findings.measurements import Field, MeasurementMethod, by_field
from neocfm.app.findings.seizures import PAUSE_STEPS, last_pause
from neocfm.app.recordings.recording import Timeline
from neocfm.dsp.arrays import Array
from neocfm.dsp.steps import STEP_S, STEPS_PER_MINUTE
from neocfm.errors import describe

_log = logging.getLogger(__name__)
# The alarms look back 70 minutes. The rest lets the rules settle after a restart.
_KEPT_STEPS = 3 * STEPS_PER_HOUR
# More is kept to hold a seizure whole, up to this.
_MOST_STEPS = 24 * STEPS_PER_HOUR
_MOST_UNSAVED_CHUNKS = 16
_CLOSING_S = 2.0


class _StoppedError(Exception):
    """The history is no longer wanted, and its study may be about to go."""


class RecentFindingsJob(Job):
    """Keeps `findings` for the last hours, reading only the newest signal and keeping all in memory.

    Whatever needs a disk is done by a thread of its own: warming up, fetching the hours before the start,
    and caching the measurements so that the study opens quickly in review.
    """

    def __init__(self, method: MeasurementMethod, journal: Journal) -> None:
        self._method = method
        self._measurements = RecentSeries(method.row_count, dtype=method.dtype)
        self._assessor = Assessor(method, journal, RecentSeries)
        self.findings = self._assessor.assess(self._measurements.values)
        # Without its history the job goes on, but a high burden or a worsening can be missed.
        self.history_error = ""
        self._cache = ResultCache(method)
        self._settled_end = SettledEnd(method)
        self._head: Walker | None = None
        self._fetched: RecentSeries | None = None
        self.has_history = False
        self._tidied_at = 0
        self._unsaved: queue.SimpleQueue[tuple[int, Array] | None] = queue.SimpleQueue()
        self._stopping = False
        self._thread = threading.Thread(target=self._use_disk, name="alarm history", daemon=True)
        self._thread.start()

    @property
    def started(self) -> bool:
        """True once the job has the present, or has failed to get it."""
        return self._head is not None or bool(self.error)

    def follow(self, timeline: Timeline) -> bool:
        head = self._head
        if head is None:
            return False
        version = self._measurements.version
        end_sample = self._settled_end.sample(timeline)
        is_due = head.index < self._method.complete_before(end_sample)
        if is_due:
            self._measurements.write(*head.advance(end_sample))
        history = self._fetched
        if history is not None:
            self._fetched = None
            # A history that the disk has held up for hours is no longer needed.
            if history.length == self._measurements.first:
                self._measurements.write(history.first, history.values)
        if self._measurements.version != version or self._assessor.has_new_entries():
            self._assess(only_grown=history is None)
        self.has_history |= history is not None
        if (head.index - self._tidied_at) * STEP_S >= CACHE_EVERY_S:
            self._save_later()
            self._forget_old()
            self._tidied_at = head.index
        return is_due and head.sample < end_sample

    def stop(self) -> None:
        """Lets the job's own thread end, without waiting for it."""
        self._stopping = True
        self._unsaved.put(None)

    def close(self) -> None:
        """Stops, and gives what is still unsaved a moment to reach the disk."""
        self.stop()
        self._thread.join(_CLOSING_S)

    def _assess(self, only_grown: bool) -> None:
        self.findings = self._assessor.assess(self._measurements.values, only_grown, self._measurements.first)

    def _save_later(self) -> None:
        measurements = self._measurements
        for first, end in self._cache.chunks(self._tidied_at, measurements.length):
            if first >= measurements.first and self._unsaved.qsize() < _MOST_UNSAVED_CHUNKS:
                self._unsaved.put((first, measurements.window(first, min(end, measurements.length))))

    def _forget_old(self) -> None:
        self._measurements.forget_before(_first_needed(self._measurements, self._measurements.length))

    # What follows runs in the job's own thread.

    def _use_disk(self) -> None:
        try:
            first_step = self._start_head()
        except Exception as error:
            self.error = describe(error)
            _log.exception("The alarms' analysis could not start")
            return
        try:
            self._fetched = self._fetch_history(first_step)
        except _StoppedError:
            pass
        except Exception as error:
            self.history_error = describe(error)
            _log.exception("The hours before the alarms' start could not be analysed")
        while chunk := self._unsaved.get():
            self._cache.save(*chunk)

    def _start_head(self) -> int:
        """Warms up on the signal before the last minute, and hands over. Returns the step where the head begins."""
        method = self._method
        method.load_code()
        end = method.complete_before(self._settled_end.sample(method.recording.timeline()))
        first = _whole_minute(max(end - PRESENT_S // STEP_S, 0))
        self._measurements.forget_before(first)
        head = Walker(method, first)
        while head.index < end:
            self._measurements.write(*head.advance(method.sample_of(end)))
        self._assess(only_grown=False)
        self._tidied_at = first
        self._head = head
        return first

    def _fetch_history(self, end: int) -> RecentSeries:
        history = RecentSeries(self._method.row_count, dtype=self._method.dtype)
        history.forget_before(end)
        earliest = max(end - _MOST_STEPS, 0)
        # Enough has been fetched once some of it could be forgotten.
        while history.first > earliest and _first_needed(history, end) == history.first:
            first = self._cache.chunk_start(history.first - 1)
            history.write(first, self._fetch_chunk(first, history.first))
        history.forget_before(_first_needed(history, end))
        return history

    def _fetch_chunk(self, first: int, end: int) -> Array:
        """From the cache as far as that has it. The rest is computed, and cached."""
        method = self._method
        parts = [values for _, values in self._cache.load(first, end)]
        walker = Walker(method, first + sum(values.shape[1] for values in parts))
        was_cached = walker.index >= end
        while walker.index < end:
            if self._stopping:
                raise _StoppedError
            _, values = walker.advance(method.sample_of(end))
            parts.append(values)
        chunk = np.hstack(parts)
        if not was_cached:
            self._cache.save(first, chunk)
        return chunk


def _first_needed(measurements: RecentSeries, end: int) -> int:
    """The oldest step to keep: some hours back, and then before any seizure that was going on at that time."""
    old_steps = max(end - _KEPT_STEPS - measurements.first, 0)
    old_score = by_field(measurements.values)[Field.SCORE, :, :old_steps]
    # The pause is long enough to hold the whole minute before its middle, too.
    pause = measurements.first + last_pause(old_score, PAUSE_STEPS + STEPS_PER_MINUTE)
    return _whole_minute(max(pause, end - _MOST_STEPS))


def _whole_minute(step: int) -> int:
    return step - step % STEPS_PER_MINUTE
