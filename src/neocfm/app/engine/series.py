"""Values over time that one thread fills while others read."""

import mmap

import numpy as np

from neocfm.dsp.arrays import Array


def _own_pages(rows: int, columns: int, dtype: np.dtype[np.generic]) -> Array:
    """Unlike the heap, these take memory only once written, and give it back when a series outgrows them."""
    pages = mmap.mmap(-1, max(rows * columns * dtype.itemsize, 1), access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, dtype, rows * columns).reshape(rows, columns)


class Series:
    """Shape (rows, time). `version` changes with every write, so that views know when to redraw."""

    def __init__(self, row_count: int, unknown: float = np.nan, dtype: type = np.float32) -> None:
        self._unknown = unknown
        self._storage: Array = np.empty((row_count, 0), dtype)
        self.values = self._storage
        self.version = 0
        # While this stays the same, values have only been appended.
        self.rewrites = 0

    @property
    def length(self) -> int:
        return int(self.values.shape[1])

    def write(self, first: int, block: Array) -> None:
        end, length = first + block.shape[1], self.length
        if end > self._storage.shape[1]:
            grown = _own_pages(len(self._storage), end + end // 4, self._storage.dtype)
            grown[:, :length] = self.values
            self._storage = grown
        self._storage[:, length:first] = self._unknown
        self._storage[:, first:end] = block
        self.values = self._storage[:, : max(end, length)]
        self.version += 1
        self.rewrites += first < length

    def window(self, first: int, end: int) -> Array:
        """A copy of any range, with the unknown value outside what has been written."""
        values = self.values
        window = np.full((len(values), end - first), self._unknown, values.dtype)
        start, stop = max(first, 0), min(end, values.shape[1])
        if start < stop:
            window[:, start - first : stop - first] = values[:, start:stop]
        return window
