"""Reads stored samples through MNE, from any thread."""

import hashlib
import threading
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from neocfm.app.recordings.vendors.source import Source
from neocfm.dsp.arrays import Array, true_runs
from neocfm.errors import CfmError, describe

_VALUES_AT_ONCE = 500_000
_MOST_VALUES_SEARCHED = 20_000_000


class Samples:
    def __init__(self, source: Source, path: Path) -> None:
        self._source = source
        self._path = path
        self._cuts = sorted(set(source.cuts))
        self._chunk_samples = max(_VALUES_AT_ONCE // len(source.inputs), 1)
        # MNE promises nothing about threads, and some of its readers fill a cache as they go.
        self._reading = threading.Lock()

    def read(self, signals: Sequence[int], first: int, end: int) -> Array:
        """The file's own numbers, shape (signals, end - first). Samples are counted as stored, ignoring gaps."""
        # Some of MNE's readers are right only for signals in order, each asked for once.
        picks, rows = np.unique(signals, return_inverse=True)
        values = np.empty((len(picks), end - first))
        for start, stop in self._chunks(first, end):
            values[:, start - first : stop - first] = self._read_chunk(picks, start, stop)
        values *= np.array([[self._source.inputs[index].scale] for index in picks])
        return values[rows]

    def fingerprint(self, whole: bool) -> str:
        """From the beginning alone, so that it is quick, unless `whole` is asked for."""
        source = self._source
        labels = [each.label for each in source.inputs]
        digest = hashlib.sha256(repr((source.start, source.rate_hz, labels)).encode())
        end = source.sample_count if whole else min(self._chunk_samples, source.sample_count)
        for start, stop in self._chunks(0, end):
            # Single precision hides the rounding that may differ between versions of MNE.
            digest.update(self.read(range(len(labels)), start, stop).astype(np.float32).tobytes())
        return digest.hexdigest()[:32]

    def find_empty(self, signals: Sequence[int]) -> dict[int, list[tuple[int, int]]]:
        """For each signal, the ranges that hold no numbers. A long file is not searched, so that it opens quickly."""
        source = self._source
        empty: dict[int, list[tuple[int, int]]] = {index: [] for index in signals}
        affordable = source.raw.preload or source.sample_count * len(source.inputs) <= _MOST_VALUES_SEARCHED
        if not (signals and source.may_hold_nan and affordable):
            return empty
        for start, stop in self._chunks(0, source.sample_count):
            for index, row in zip(signals, ~np.isfinite(self.read(signals, start, stop)), strict=True):
                empty[index] += [(start + int(first), start + int(end)) for first, end in true_runs(row)]
        return empty

    def _chunks(self, first: int, end: int) -> Iterator[tuple[int, int]]:
        cuts = self._cuts[bisect_right(self._cuts, first) : bisect_left(self._cuts, end)]
        return pairwise(sorted({*range(first, end, self._chunk_samples), *cuts, end}))

    def _read_chunk(self, picks: Array, first: int, end: int) -> Array:
        try:
            with self._reading:
                values: Array = self._source.raw.get_data(picks, first, end)
        except Exception as error:
            raise CfmError(f"Cannot read the samples of {self._path}: {describe(error)}.") from error
        if values.shape != (len(picks), end - first):
            raise CfmError(f"{self._path} has become shorter since it was opened.")
        if np.iscomplexobj(values):
            raise CfmError(f"{self._path} holds complex numbers, and not the EEG itself.")
        return values
