"""Fills a method's series in the background."""

import time

import numpy as np

from neocfm.app.engine.cache import load_cached, save_cached
from neocfm.app.engine.method import Method, Walker
from neocfm.app.engine.series import Series
from neocfm.app.engine.worker import Job
from neocfm.app.recordings.recording import Timeline

_CACHE_EVERY_S = 600
_PRESENT_S = 60
_AT_REST_S = 3.0
_PIECES_PER_WARM_UP = 10


class SeriesJob(Job):
    """The newest signal comes first, and the history is then filled in, starting where the user looks."""

    def __init__(self, method: Method) -> None:
        self.method, self.step_s = method, method.step_ms / 1000
        self.series = Series(method.row_count, dtype=method.dtype)
        self.focus_s = np.inf
        self.missing: list[tuple[int, int]] = []
        self._head: Walker | None = None
        self._piece: tuple[Walker, tuple[int, int]] | None = None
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
        walker, piece = self._piece = self._next_piece()
        self.series.write(*walker.advance(self.method.sample_of(piece[1])))
        if walker.index >= piece[1]:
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

    def _next_piece(self) -> tuple[Walker, tuple[int, int]]:
        if self._piece and self._piece[1] in self.missing:
            return self._piece
        focus = min(self.focus_s / self.step_s, self.missing[-1][1])
        piece = min(self.missing, key=lambda each: abs((each[0] + each[1]) / 2 - focus))
        follows_on = self._piece and self._piece[0].index == piece[0]
        return (self._piece[0] if self._piece and follows_on else Walker(self.method, piece[0])), piece

    def _save(self) -> None:
        self._cached_length = self.series.length
        save_cached(self.method.recording, self.method.recipe, self.series.values)

    def _plan(self, end_sample: int) -> Walker:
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
        return Walker(method, head_index)
