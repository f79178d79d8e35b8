"""How a signal's samples lie in its digital range. Bursts are rare, so this reads far more than a few excerpts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from neocfm.app.recordings.edf.header import SignalHeader
from neocfm.app.recordings.edf.records import Records
from neocfm.dsp.arrays import Array

_PART_COUNT = 64
_PART_BYTES = 2**18
# Writers round their limits, so a sample this share of the range beyond one is still inside.
_MARGIN_SHARE = 0.01
_MOST_OUTSIDE_SHARE = 0.001
# A few values outside the range are a writer's marks for lost samples.
_MOST_MARKS = 4
# A range that was fitted to its signal is touched at its peaks only.
_MOST_PEAK_SAMPLES = 16


@dataclass
class Extent:
    """Where the samples seen so far lie."""

    signal: SignalHeader
    sample_count: int = 0
    outside_count: int = 0
    clipped_count: int = 0
    reaches_outer_half: bool = False
    outside_values: set[int] = field(default_factory=set)

    @property
    def overflows(self) -> bool:
        """Whether the range cannot be that of the samples."""
        is_signal = len(self.outside_values) > _MOST_MARKS
        return is_signal and self.outside_count > _MOST_OUTSIDE_SHARE * self.sample_count

    @property
    def is_fitted(self) -> bool:
        """Whether the writer may have chosen the range from the samples, and not from the amplifier."""
        return self.reaches_outer_half and self.clipped_count <= _MOST_PEAK_SAMPLES

    def take(self, digital: Array) -> None:
        low, high = sorted(self.signal.digital_range)
        distances = np.abs(digital - (low + high) / 2)
        outside = digital[distances > (high - low) * (0.5 + _MARGIN_SHARE) + 1]
        self.sample_count += digital.size
        self.clipped_count += int(np.count_nonzero(distances >= (high - low) / 2))
        self.reaches_outer_half |= bool((distances > (high - low) / 4).any())
        self.outside_count += outside.size
        self.outside_values.update(np.unique(outside)[: _MOST_MARKS + 1].tolist())


def can_overflow(signal: SignalHeader) -> bool:
    """Most ranges span all that a sample can hold, and need no search."""
    low, high = sorted(signal.digital_range)
    return (high - low) * (1 + _MARGIN_SHARE) < 1 << 8 * signal.sample_bytes


def measure_extents(records: Records, signals: Sequence[SignalHeader]) -> list[Extent]:
    extents = [Extent(signal) for signal in signals]
    for chunk in _spread_chunks(records) if signals else ():
        for extent in extents:
            extent.take(records.digital(chunk, extent.signal))
    return extents


def _spread_chunks(records: Records) -> Iterator[Array]:
    """All of a short file, and evenly spread parts of a long one."""
    header = records.header
    length = max(_PART_BYTES // header.record_bytes, 1)
    part_count = max(_PART_COUNT * _PART_BYTES // (length * header.record_bytes), 1)
    step = max(header.record_count // part_count, length)
    for first in range(0, header.record_count, step):
        yield from records.chunks(first, min(first + length, header.record_count))
