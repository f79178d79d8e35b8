"""Values over time that one thread fills while others read."""

import logging

import numpy as np

from neocfm.app.engine.storage import FileStorage, MemoryStorage
from neocfm.dsp.arrays import Array

_log = logging.getLogger(__name__)
# A blank stretch is written in parts, so that days of it take little memory.
_COLUMNS_AT_ONCE = 2**15


class Series:
    """Keeps rows of values over time: a short series in memory, and a long one on disk if that can take it.

    `version` changes with every write, so that views know when to redraw.
    """

    largest_in_memory_bytes = 2**16

    def __init__(self, row_count: int, unknown: float = np.nan, dtype: type = np.float32) -> None:
        self._unknown = unknown
        self._storage: MemoryStorage | FileStorage = MemoryStorage((row_count, 0), np.dtype(dtype))
        # The first index and the values from there on, as one object so that readers get a matching pair.
        self._kept: tuple[int, Array] = 0, self._storage.cells
        self.version = 0
        # While this stays the same, values have only been appended.
        self.rewrites = 0

    @property
    def first(self) -> int:
        """The index at which `values` begins. It is 0 unless the series forgets."""
        first, _ = self._kept
        return first

    @property
    def values(self) -> Array:
        """Shape (rows, time), for reading only."""
        _, values = self._kept
        return values

    @property
    def length(self) -> int:
        first, values = self._kept
        return first + int(values.shape[1])

    def write(self, first: int, block: Array) -> None:
        length = self.length
        self._keep(first, block)
        self.version += 1
        if first < length:
            self.rewrites += 1

    def forget_before(self, index: int) -> None:
        """Says that older values are no longer needed. On disk they do no harm, and stay."""

    def window(self, first: int, end: int) -> Array:
        """A copy of any range, with the unknown value outside what is kept."""
        kept_first, values = self._kept
        window = np.full((len(values), end - first), self._unknown, values.dtype)
        start = max(first, kept_first)
        stop = min(end, kept_first + values.shape[1])
        if start < stop:
            window[:, start - first : stop - first] = values[:, start - kept_first : stop - kept_first]
        return window

    def _keep(self, first: int, block: Array) -> None:
        end = max(first + block.shape[1], self.length)
        try:
            if end > self._storage.cells.shape[1]:
                self._move(2 * end, may_use_disk=True)
            self._put(first, block)
        except OSError as error:
            _log.warning("A series stays in memory, since the cache folder cannot take it: %s", error)
            self._move(2 * end, may_use_disk=False)
            self._put(first, block)
        self._kept = 0, self._storage.cells[:, :end]

    def _move(self, capacity: int, may_use_disk: bool) -> None:
        values = self.values
        is_long = len(values) * capacity * values.itemsize > self.largest_in_memory_bytes
        kind = FileStorage if may_use_disk and is_long else MemoryStorage
        storage = kind((len(values), capacity), values.dtype)
        storage.put(0, values)
        self._storage = storage

    def _put(self, first: int, block: Array) -> None:
        for start in range(self.length, first, _COLUMNS_AT_ONCE):
            self._storage.put(start, self.window(start, min(start + _COLUMNS_AT_ONCE, first)))
        self._storage.put(first, block)


class BriefSeries(Series):
    """For a result that is used once. It goes to disk only if it is very long, as for days of many channels."""

    largest_in_memory_bytes = 2**25


class RecentSeries(Series):
    """Keeps only what has not been forgotten, and always in memory, so that it never waits for a disk."""

    def forget_before(self, index: int) -> None:
        first, values = self._kept
        if index > first:
            self._kept = index, values[:, index - first :]

    def _keep(self, first: int, block: Array) -> None:
        start = min(first, self.first)
        end = first + block.shape[1]
        values = self.window(start, max(end, self.length))
        values[:, first - start : end - start] = block
        self._kept = start, values
