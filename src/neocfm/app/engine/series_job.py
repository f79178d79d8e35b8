"""Fills a method's series in the background."""

import numpy as np

from neocfm.app.engine.cache import CACHE_EVERY_S, ResultCache
from neocfm.app.engine.method import Method, Walker
from neocfm.app.engine.series import Series
from neocfm.app.engine.settled_end import SettledEnd
from neocfm.app.engine.worker import Job
from neocfm.app.recordings.recording import Timeline

PRESENT_S = 60
_PIECES_PER_WARM_UP = 10


class SeriesJob(Job):
    """Computes a series for a whole recording: the newest signal first, then the history, from where the user looks."""

    def __init__(self, method: Method) -> None:
        self.method = method
        self.step_s = method.step_ms / 1000
        self.series = Series(method.row_count, dtype=method.dtype)
        self.focus_s = np.inf
        self.missing: list[tuple[int, int]] = []
        self._cache = ResultCache(method)
        self._settled_end = SettledEnd(method)
        self._head: Walker | None = None
        self._history_walker: Walker | None = None
        self._piece: tuple[int, int] | None = None
        self._piece_count = 1
        self._head_cached_until = 0

    @property
    def started(self) -> bool:
        return self._head is not None

    @property
    def progress(self) -> float:
        return 1 - len(self.missing) / self._piece_count if self.started else 0.0

    def follow(self, timeline: Timeline) -> bool:
        end_sample = self._settled_end.sample(timeline)
        if self._head is None:
            self._head = self._plan(end_sample)
        head = self._head
        # Starting a live head means warming it up, which is wasted on a recording that has ended.
        if head.index >= self.method.complete_before(end_sample):
            return False
        first_index, values = head.advance(end_sample)
        if values.size:
            self.series.write(first_index, values)
        if (head.index - self._head_cached_until) * self.step_s >= CACHE_EVERY_S:
            self._save(self._head_cached_until, head.index, self.missing)
            self._head_cached_until = head.index
        return head.sample < end_sample

    def catch_up(self) -> bool:
        if not self.missing:
            return False
        if self._piece is None:
            self._piece = self._nearest_piece()
        first, end = self._piece
        walker = self._history_walker
        if walker is None or not first <= walker.index < end:
            walker = self._history_walker = Walker(self.method, first)
        self.series.write(*walker.advance(self.method.sample_of(end)))
        if walker.index >= end:
            still_missing = [piece for piece in self.missing if piece != self._piece]
            self._save(first, end, still_missing)
            self.missing = still_missing
            self._piece = None
            self.series.version += 1
        return bool(self.missing)

    def _nearest_piece(self) -> tuple[int, int]:
        _, history_end = self.missing[-1]
        focus = min(self.focus_s / self.step_s, history_end)
        return min(self.missing, key=lambda piece: abs(sum(piece) / 2 - focus))

    def _save(self, first: int, end: int, missing: list[tuple[int, int]]) -> None:
        """Caches the chunks that a range touches, except those that still have a hole."""
        if self.series.length * self.step_s < CACHE_EVERY_S:
            return
        for chunk_first, chunk_end in self._cache.chunks(first, end):
            if not any(start < chunk_end and chunk_first < stop for start, stop in missing):
                self._cache.save(chunk_first, self.series.values[:, chunk_first:chunk_end])

    def _plan(self, end_sample: int) -> Walker:
        """Takes in what is known already, and divides the rest between the history's pieces and the head."""
        method = self.method
        end = method.complete_before(end_sample)
        known = self._load_known(end)
        # The present matters most at the bedside, so the last minute of a live study does not wait its turn.
        present_length = round(PRESENT_S / self.step_s) if method.recording.can_grow else 0
        head_index = max(end - present_length, self.series.length)
        self.series.write(head_index, self.series.values[:, :0])
        self._head_cached_until = head_index
        length = method.complete_before(max(method.block_samples, _PIECES_PER_WARM_UP * method.warm_up_samples))
        self.missing = [
            (first, min(first + length, stop))
            for start, stop in _uncovered(0, head_index, known)
            for first in range(start, stop, length)
        ]
        self._piece_count = max(len(self.missing), 1)
        return Walker(method, head_index)

    def _load_known(self, end: int) -> list[tuple[int, int]]:
        """Fills the series from the recording's own trend and from the cache, and returns the ranges filled."""
        stored = self.method.recording.stored_trend(self.method.recipe)
        if stored is not None:
            self.series.write(0, stored[:, :end])
        known = [(0, self.series.length)]
        for first, values in self._cache.load(self.series.length, end):
            self.series.write(first, values)
            known.append((first, self.series.length))
        return known


def _uncovered(first: int, end: int, covered: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The parts of a range that some ranges inside it, which are in order, leave out."""
    starts = [first, *(stop for _, stop in covered)]
    stops = [*(start for start, _ in covered), end]
    return [(start, stop) for start, stop in zip(starts, stops, strict=True) if start < stop]
