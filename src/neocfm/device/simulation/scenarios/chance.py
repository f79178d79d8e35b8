"""Randomness that can be looked up at any time without computing what came before."""

import hashlib
from dataclasses import dataclass

import numpy as np

from neocfm.dsp.arrays import Array


@dataclass(frozen=True)
class Chance:
    """A named stream. Streams with different names are independent."""

    name: str

    def of(self, part: str | int) -> "Chance":
        return Chance(f"{self.name}/{part}")

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(self._key())

    def per_index(self, indices: Array) -> Array:
        """One value from -1 to 1 for each whole number."""
        bits = indices.astype(np.int64).view(np.uint64) + np.uint64(self._key())
        for _ in range(3):
            bits = (bits ^ (bits >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
        values: Array = bits.view(np.int64) / 2.0**63
        return values

    def wander(self, times_s: Array, step_s: float) -> Array:
        """A smooth curve within -1 and 1 that heads for a new value every `step_s`."""
        return self.wander_rows(times_s, step_s, np.zeros(1, np.int64)).reshape(-1)

    def wander_rows(self, times_s: Array, step_s: float, rows: Array) -> Array:
        """An independent `wander` for each number in `rows`, shape (rows, times)."""
        if not times_s.size:
            return np.empty((len(rows), 0))
        position = times_s / step_s
        node = np.floor(position).astype(np.int64)
        first = node.min()
        values = self.per_index(np.arange(first, node.max() + 2) + (rows[:, np.newaxis] << 40))
        before, after = values.take(node - first, axis=1), values.take(node - first + 1, axis=1)
        curve: Array = before + (after - before) * ramp(position - node, 0, 1)
        return curve

    def _key(self) -> int:
        return int.from_bytes(hashlib.blake2b(self.name.encode(), digest_size=8).digest())


def ramp(values: Array, start: float | Array, end: float | Array) -> Array:
    """0 at `start` and 1 at `end`, level outside and without corners. `end` may be the smaller."""
    share = np.minimum(np.maximum((values - start) / (end - start), 0), 1)
    smooth: Array = share * share * (3 - 2 * share)
    return smooth
