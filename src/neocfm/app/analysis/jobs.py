"""Series, findings and annotations, filled in the background."""

import time
from collections.abc import Iterator

import numpy as np

from neocfm.app.analysis.assessment import Assessor
from neocfm.app.analysis.cache import load_cached, save_cached
from neocfm.app.analysis.cursor import Cursor, Method
from neocfm.app.analysis.events import EventMarks
from neocfm.app.analysis.series import Series
from neocfm.app.analysis.states import StateMethod
from neocfm.app.analysis.worker import Job
from neocfm.app.journal import Journal
from neocfm.app.marks import Mark
from neocfm.app.recording import Annotation, Recording, Timeline

_JUDGING_KINDS = ("mark", "seizure")
_CACHE_EVERY_S = 600
_PRESENT_S = 60
_AT_REST_S = 3.0
_PIECES_PER_WARM_UP = 10
# While the history is filled in, the findings take a while. They get at most a twentieth of a core.
_REST_FACTOR = 20


class SeriesJob(Job):
    """The newest signal comes first, and the history is then filled in, starting where the user looks."""

    def __init__(self, method: Method) -> None:
        self.method, self.step_s = method, method.step_ms / 1000
        self.series = Series(method.row_count, dtype=method.dtype)
        self.focus_s = np.inf
        self.missing: list[tuple[int, int]] = []
        self._head: Cursor | None = None
        self._piece: tuple[Cursor, tuple[int, int]] | None = None
        self._piece_count = 1
        self._cached_length = 0
        self._last_end_sample, self._grew_at_s = 0, 0.0

    @property
    def started(self) -> bool:
        return self._head is not None

    @property
    def progress(self) -> float:
        return 1 - len(self.missing) / self._piece_count if self.started else 0.0

    def follow(self, timeline: Timeline) -> bool:
        end_sample = self._settled_end(timeline)
        head = self._head = self._head or self._plan(end_sample)
        # Starting a live head means warming it up, which is wasted on a recording that has ended.
        if head.index >= self.method.complete_before(end_sample):
            return False
        first_index, values = head.advance(end_sample)
        if values.size:
            self.series.write(first_index, values)
        if not self.missing and (self.series.length - self._cached_length) * self.step_s >= _CACHE_EVERY_S:
            self._save()
        return head.sample < end_sample

    def catch_up(self) -> bool:
        if not self.missing:
            return False
        cursor, piece = self._piece = self._next_piece()
        self.series.write(*cursor.advance(self.method.sample_of(piece[1])))
        if cursor.index >= piece[1]:
            if self.missing == [piece] and (self.series.length - self._cached_length) * self.step_s >= _CACHE_EVERY_S:
                self._save()
            self.missing = [each for each in self.missing if each != piece]
            self.series.version += 1
        return bool(self.missing)

    def _settled_end(self, timeline: Timeline) -> int:
        if timeline.end_sample != self._last_end_sample:
            self._last_end_sample, self._grew_at_s = timeline.end_sample, time.monotonic()
        growing = self.method.recording.can_grow and time.monotonic() - self._grew_at_s < _AT_REST_S
        return max(timeline.end_sample - growing * self.method.settling_samples, 0)

    def _next_piece(self) -> tuple[Cursor, tuple[int, int]]:
        if self._piece and self._piece[1] in self.missing:
            return self._piece
        focus = min(self.focus_s / self.step_s, self.missing[-1][1])
        piece = min(self.missing, key=lambda each: abs((each[0] + each[1]) / 2 - focus))
        follows_on = self._piece and self._piece[0].index == piece[0]
        return (self._piece[0] if self._piece and follows_on else Cursor(self.method, piece[0])), piece

    def _save(self) -> None:
        self._cached_length = self.series.length
        save_cached(self.method.recording, self.method.recipe, self.series.values)

    def _plan(self, end_sample: int) -> Cursor:
        method = self.method
        end = method.complete_before(end_sample)
        found = method.recording.stored_trend(method.recipe), load_cached(method.recording, method.recipe)
        known = max(
            (each for each in found if each is not None), key=lambda each: each.shape[1], default=self.series.values
        )[:, :end]
        self.series.write(0, known)
        self._cached_length = known.shape[1]
        # The present matters most at the bedside, so the last minutes of a live study do not wait their turn.
        head_index = max(end - method.recording.can_grow * round(_PRESENT_S / self.step_s), known.shape[1])
        self.series.write(head_index, known[:, :0])
        length = method.complete_before(max(method.block_samples, _PIECES_PER_WARM_UP * method.warm_up_samples))
        self.missing = [(first, min(first + length, head_index)) for first in range(known.shape[1], head_index, length)]
        self._piece_count = max(len(self.missing), 1)
        return Cursor(method, head_index)


class StateJob(SeriesJob):
    """Keeps `findings` up to date with the measurements and with what users have entered."""

    def __init__(self, method: StateMethod, journal: Journal) -> None:
        super().__init__(method)
        self.state_method, self._journal = method, journal
        self._assessor, self._event_marks = Assessor(method, journal), EventMarks()
        self.findings = self._assessor.assess(self.series.values)
        self.marks: list[Mark] = []
        self.version = 0
        self._assessed: object = None
        self._rest_until_s = self._last_cost_s = 0.0
        self._assessed_rewrites = 0
        self._complete = False
        self._unassessed = [(0, 2**62)]

    def covers(self, first_step: int, end_step: int) -> bool:
        """True if `findings` has these steps, and they are not just waiting their turn."""
        return not any(first < end_step and first_step < end for first, end in self._unassessed)

    @property
    def progress(self) -> float:
        return 1.0 if self._complete else min(super().progress, 0.99)

    def follow(self, timeline: Timeline) -> bool:
        busy = super().follow(timeline)
        key, complete = (self.series.version, self._journal.count_of(_JUDGING_KINDS)), not busy and not self.missing
        if key != self._assessed and (time.monotonic() >= self._rest_until_s or complete > self._complete):
            self._assessed = key
            self._assess(busy)
        self._complete |= complete
        return busy

    def _assess(self, busy: bool) -> None:
        started_s = time.thread_time()
        findings = self._assessor.assess(self.series.values, only_grown=self.series.rewrites == self._assessed_rewrites)
        self.findings, self.marks = findings, self._event_marks.of(findings, self._assessor.unchanged_steps)
        self._assessed_rewrites = self.series.rewrites
        self._unassessed = [*self.missing, *([(findings.length, 2**62)] if busy else [])]
        self.version += 1
        # One costly round, as after a note on the first day, must not hold up the alarms that follow it.
        cost_s = time.thread_time() - started_s
        self._rest_until_s = time.monotonic() + _REST_FACTOR * min(cost_s, self._last_cost_s)
        self._last_cost_s = cost_s


class AnnotationJob(Job):
    def __init__(self, recording: Recording) -> None:
        self.found: tuple[Annotation, ...] = ()
        self._recording = recording
        self._batches: Iterator[list[Annotation]] | None = (
            None if recording.can_grow else recording.annotation_batches()
        )

    @property
    def progress(self) -> float:
        return 0.0 if self._batches else 1.0

    def follow(self, timeline: Timeline) -> bool:
        if self._recording.can_grow:
            self.found = tuple(self._recording.annotations())
        return False

    def catch_up(self) -> bool:
        if self._batches and (batch := next(self._batches, None)) is not None:
            self.found += tuple(batch)
            return True
        self._batches = None
        return False
