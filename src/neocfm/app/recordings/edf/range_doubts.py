"""Ranges that say nothing sure about the size of a signal, whatever its unit."""

from collections.abc import Collection, Mapping, Sequence

from neocfm.app.recordings.edf.extents import can_overflow, measure_extents
from neocfm.app.recordings.edf.header import SignalHeader
from neocfm.app.recordings.edf.records import Records


def overflow_doubts(records: Records, signals: Mapping[int, SignalHeader], eeg: Collection[int]) -> dict[int, str]:
    """A range that is wrong for one signal of `eeg` is wrong for the quieter ones that share it."""
    searched = [index for index, signal in signals.items() if can_overflow(signal)]
    extents = measure_extents(records, [signals[index] for index in searched])
    overflowing = [index for index, extent in zip(searched, extents, strict=True) if extent.overflows]
    wrong_ranges = [_ranges(signals[index]) for index in overflowing if index in eeg]
    doubted = [index for index in searched if index in overflowing or _ranges(signals[index]) in wrong_ranges]
    return {index: _overflow_text(signals[index]) for index in doubted}


def _ranges(signal: SignalHeader) -> Sequence[float]:
    return (*signal.physical_range, *signal.digital_range)


def _overflow_text(signal: SignalHeader) -> str:
    low, high = signal.digital_range
    return f"is of unknown size, since the file has samples outside its digital range of {low:.0f} to {high:.0f}"
