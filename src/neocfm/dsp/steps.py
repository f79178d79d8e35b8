"""Cuts a stream into overlapping windows that end on a fixed grid, and helpers for values on that grid."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import EEG_RATE_HZ, Array, ceil_div

STEP_S = 2
STEPS_PER_MINUTE = 60 // STEP_S
STEP_SAMPLES = STEP_S * EEG_RATE_HZ


class Windows:
    """Step k's window ends at sample (k + 1) * step. What it lacks at the start of a stretch is `before`."""

    def __init__(self, first_sample: int, step: int, length: int, before: float = 0.0) -> None:
        self._step, self._length, self._before = step, length, before
        self.next_step = ceil_div(first_sample, step)
        self._held: Array | None = None
        self._held_first = first_sample - length

    def push(self, signal: Array) -> Array:
        """A view with the shape (channels, new steps, length). It may be a view of `signal` itself."""
        start = (self.next_step + 1) * self._step - self._length - self._held_first
        self._held_first += signal.shape[1]
        if start >= self._length and signal.shape[1] >= self._length:
            # No window reaches back, which spares a copy.
            held = signal
            start -= self._length
        else:
            held = np.concatenate([self._earlier(signal), signal], axis=1)
        windows = sliding_window_view(held, self._length, axis=1)[:, start :: self._step]
        self.next_step += windows.shape[1]
        self._held = held[:, -self._length :].copy()
        return windows

    def _earlier(self, signal: Array) -> Array:
        if self._held is None:
            return np.full((len(signal), self._length), self._before, signal.dtype)
        return self._held


def percentiles(windows: Array, shares: tuple[float, ...], fewest: int) -> Array:
    """Of the known values along the last axis, shape (shares, ...). NaN with fewer than `fewest`."""
    ordered = np.sort(windows, axis=-1)
    counts = np.isfinite(ordered).sum(axis=-1, keepdims=True)
    positions = np.rint(np.maximum(counts - 1, 0) * np.array(shares)).astype(np.intp)
    return np.moveaxis(np.where(counts >= fewest, np.take_along_axis(ordered, positions, axis=-1), np.nan), -1, 0)


def hold_last(values: Array, decided: Array) -> Array:
    """Each value where `decided`, and elsewhere the last one that was."""
    held: Array = values[np.maximum.accumulate(np.where(decided, np.arange(len(values), dtype=np.int32), 0))]
    return held


def trailing_sum(values: Array, length: int) -> Array:
    totals: Array = np.cumsum(values, axis=-1, dtype=np.int32 if values.dtype.kind in "biu" else np.float64)
    totals[..., length:] -= totals[..., :-length].copy()
    return totals


def run_edges(values: Array) -> tuple[Array, Array]:
    """The starts and the exclusive ends of the runs of equal values."""
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    edges = np.concatenate([[0], changes, [len(values)]]) if len(values) else np.zeros(1, np.intp)
    return edges[:-1], edges[1:]
