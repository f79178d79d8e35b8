"""Ranges that say nothing sure about the size of a signal, whatever its unit."""

import math
from collections.abc import Collection, Mapping, Sequence

from neocfm.app.recordings.edf.extents import can_overflow, measure_extents
from neocfm.app.recordings.edf.header import SignalHeader
from neocfm.app.recordings.edf.records import Records

_MIRROR_TOLERANCE = 0.05


def overflow_doubts(records: Records, signals: Mapping[int, SignalHeader], eeg: Collection[int]) -> dict[int, str]:
    """A range that is wrong for one signal of `eeg` is wrong for the quieter ones that share it."""
    searched = [index for index, signal in signals.items() if can_overflow(signal)]
    extents = measure_extents(records, [signals[index] for index in searched])
    overflowing = [index for index, extent in zip(searched, extents, strict=True) if extent.overflows]
    wrong_ranges = [_ranges(signals[index]) for index in overflowing if index in eeg]
    doubted = [index for index in searched if index in overflowing or _ranges(signals[index]) in wrong_ranges]
    return {index: _overflow_text(signals[index]) for index in doubted}


def lopsided_doubts(signals: Mapping[int, SignalHeader]) -> dict[int, str]:
    """Limits such as `-3.200` and `3200` mirror each other but for a factor of 1000, so one of them is miswritten."""
    return {index: _lopsided_text(signal) for index, signal in signals.items() if _is_lopsided(signal)}


def _is_lopsided(signal: SignalHeader) -> bool:
    near, far = sorted(signal.physical_range, key=abs)
    return math.isclose(-1000 * near, far, rel_tol=_MIRROR_TOLERANCE)


def _lopsided_text(signal: SignalHeader) -> str:
    low, high = signal.physical_range
    return f"is of unknown size, since one of its limits, {low:g} and {high:g}, seems wrong by a factor of 1000"


def _ranges(signal: SignalHeader) -> Sequence[float]:
    return (*signal.physical_range, *signal.digital_range)


def _overflow_text(signal: SignalHeader) -> str:
    low, high = signal.digital_range
    return f"is of unknown size, since the file has samples outside its digital range of {low:.0f} to {high:.0f}"
