"""Fills a method's series in the background."""

from collections.abc import Iterator

import numpy as np

from neocfm.app.engine.cache import CACHE_EVERY_S, ResultCache
from neocfm.app.engine.method import Block, Method, Piece, Walker, recorded_pieces, walk_through
from neocfm.app.engine.series import Series
from neocfm.app.engine.settled_end import SettledEnd
from neocfm.app.engine.threads import SideBySide
from neocfm.app.engine.worker import Job
from neocfm.app.recordings.recording import Timeline

PRESENT_S = 60


class SeriesJob(Job):
    """Computes a series for a whole recording: the newest signal first, then the history, from where the user looks."""

    def __init__(self, method: Method) -> None:
        self.method = method
        self.step_s = method.step_ms / 1000
        self.series = Series(method.row_count, dtype=method.dtype)
        self.focus_s = np.inf
        self.missing: list[Piece] = []
        self._cache = ResultCache(method)
        self._settled_end = SettledEnd(method)
        self._head: Walker | None = None
        self._history: SideBySide[Block] | None = None
        self._history_length = 1
        self._head_cached_until = 0

    @property
    def started(self) -> bool:
        return self._head is not None

    @property
    def progress(self) -> float:
        if not self.started:
            return 0.0
        return 1 - _length_of(self.missing) / self._history_length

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
        if self._history is None:
            self._history = SideBySide(self._walks_nearest_first(), self.method.thread_count)
        block = next(self._history)
        self.series.write(block.first, block.values)
        _, piece_end = block.piece
        if block.end >= piece_end:
            self._finish(block.piece)
        return bool(self.missing)

    def rest(self) -> None:
        if self._history is not None:
            self._history.rest()

    def _walks_nearest_first(self) -> Iterator[Iterator[Block]]:
        """Each is chosen only when it is asked for, since the user may have moved on."""
        waiting = list(self.missing)
        while waiting:
            piece = self._nearest(waiting)
            waiting.remove(piece)
            yield walk_through(self.method, piece)

    def _nearest(self, pieces: list[Piece]) -> Piece:
        _, history_end = pieces[-1]
        focus = min(self.focus_s / self.step_s, history_end)
        return min(pieces, key=lambda piece: abs(sum(piece) / 2 - focus))

    def _finish(self, piece: Piece) -> None:
        still_missing = [each for each in self.missing if each != piece]
        self._save(*piece, still_missing)
        if not still_missing:
            self.rest()
            self._history = None
        self.missing = still_missing
        self.series.version += 1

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
        holes = _uncovered(0, head_index, known)
        missing = [piece for hole in holes for piece in recorded_pieces(method, *hole)]
        self._history_length = max(_length_of(missing), 1)
        self.missing = missing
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


def _length_of(pieces: list[Piece]) -> int:
    return sum(end - first for first, end in pieces)


def _uncovered(first: int, end: int, covered: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The parts of a range that some ranges inside it, which are in order, leave out."""
    starts = [first, *(stop for _, stop in covered)]
    stops = [*(start for start, _ in covered), end]
    return [(start, stop) for start, stop in zip(starts, stops, strict=True) if start < stop]
