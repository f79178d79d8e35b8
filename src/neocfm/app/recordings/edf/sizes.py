"""How large a file's signals are, from a few short excerpts, so that a long file still opens at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neocfm.app.recordings.edf.header import SignalHeader
from neocfm.app.recordings.edf.records import Records
from neocfm.dsp.arrays import Array

_MOST_EXCERPTS = 12
_MOST_BYTES = 4 * 2**20
_MOST_SAMPLES = 1024
_EXCERPT_S = 2
# So far below any amplifier's noise that no moment of it is ever assessed.
_NEVER_ASSESSED_UV = 0.001
# Larger than this, a signal is no flat brain.
_LARGEST_FLAT_UV = 5.0


@dataclass(frozen=True)
class Size:
    """`steps` is the usual standard deviation in digital steps, and NaN if the signal was constant throughout.

    `wraps` says that samples which the header makes unsigned leap from end to end of their range, so they are signed.
    """

    steps: float
    wraps: bool


def may_pass_for_flat(size_uv: float) -> bool:
    """Whether EEG of this standard deviation could get the verdict of a flat or a low brain."""
    return _NEVER_ASSESSED_UV < size_uv < _LARGEST_FLAT_UV


def measure_sizes(records: Records, signals: Sequence[SignalHeader]) -> list[Size]:
    header = records.header
    length = min(math.ceil(_EXCERPT_S / header.record_s), header.record_count, _MOST_SAMPLES)
    count = min(max(_MOST_BYTES // (length * header.record_bytes), 1), _MOST_EXCERPTS)
    excerpts: list[list[Array]] = [[] for _ in signals]
    for first in sorted(set(np.linspace(0, header.record_count - length, count).astype(int).tolist())):
        chunk = next(records.chunks(first, first + length))
        for found, signal in zip(excerpts, signals, strict=True):
            found.append(records.digital(chunk, signal).ravel()[:_MOST_SAMPLES].astype(np.float32))
    return [_size(np.array(found), signal) for found, signal in zip(excerpts, signals, strict=True)]


def _size(excerpts: Array, signal: SignalHeader) -> Size:
    deviations = (excerpts - excerpts[:, :1]).std(axis=1)
    moving = sorted(deviations[deviations > 0].tolist())
    steps = moving[len(moving) // 2] if moving else math.nan
    return Size(steps, signal.is_unsigned and _wraps(excerpts, 1 << 8 * signal.sample_bytes))


def _wraps(unsigned: Array, step_count: int) -> bool:
    signed = np.where(unsigned >= step_count / 2, unsigned - step_count, unsigned)
    return bool(np.abs(np.diff(unsigned)).sum() > 2 * np.abs(np.diff(signed)).sum())
