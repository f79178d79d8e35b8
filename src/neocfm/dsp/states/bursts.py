"""Bursts and the intervals between them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.states.measures import PARTS_PER_STEP
from neocfm.dsp.steps import STEP_S, STEPS_PER_MINUTE, run_edges, trailing_sum

_PART_S = STEP_S / PARTS_PER_STEP
_SHORTEST_INTERVAL_S = 2.0
_SHORTEST_BURST_S = 1.0
_LONGEST_UNDECIDED_S = 20.0
_FEWEST_S = 60
_UNKNOWN, _QUIET, _ACTIVE = range(3)
WINDOW_S = 600


@dataclass(frozen=True)
class Bursts:
    """For each step of one channel."""

    known: Array
    onsets: Array
    quiet_s: Array
    # How long the interval that ends, or is going on, in this step has lasted.
    interval_s: Array


class BurstFigures(NamedTuple):
    """For one period. The suppression ratio is the share of its usable time that lies in intervals."""

    per_hour: float
    longest_interval_s: float
    suppression_percent: float


class BurstTrends(NamedTuple):
    """One value a minute, each over the ten minutes up to its end. NaN with under a minute to go on."""

    per_hour: Array
    longest_interval_s: Array
    suppression_percent: Array


def find_bursts(amplitudes_uv: Array, limits: StateLimits) -> Bursts:
    """From the half seconds of whole steps, NaN where unusable.

    A burst begins above the burst limit, and ends below the lower margin's limit.
    """
    unknown = np.isnan(amplitudes_uv)
    quiet = amplitudes_uv < limits.lower_uv
    decided = unknown | quiet | (amplitudes_uv > limits.burst_uv)
    # Between the two limits an interval goes on, but only for a while.
    last_decided = np.maximum.accumulate(np.where(decided, np.arange(len(decided), dtype=np.int32), 0))
    quiet = quiet[last_decided] & (_run_lengths(~decided) * _PART_S <= _LONGEST_UNDECIDED_S)
    phases = np.select([unknown, quiet], [np.uint8(_UNKNOWN), np.uint8(_QUIET)], np.uint8(_ACTIVE))
    phases = _absorb_short(_absorb_short(phases, _QUIET, _SHORTEST_INTERVAL_S), _ACTIVE, _SHORTEST_BURST_S)
    is_quiet = phases == _QUIET
    onsets = (phases == _ACTIVE) & np.concatenate([[False], is_quiet])[:-1]
    return Bursts(
        known=~unknown[::PARTS_PER_STEP],
        onsets=_by_step(np.add, onsets.view(np.uint8)),
        quiet_s=np.float32(_PART_S) * _by_step(np.add, is_quiet.view(np.uint8)),
        interval_s=np.float32(_PART_S) * _by_step(np.maximum, _run_lengths(is_quiet)).astype(np.float32),
    )


def _by_step(combine: np.ufunc, parts: Array) -> Array:
    combined = parts[::PARTS_PER_STEP]
    for part in range(1, PARTS_PER_STEP):
        combined = combine(combined, parts[part::PARTS_PER_STEP])
    return combined


def _run_lengths(mask: Array) -> Array:
    """For how many values the mask has been true without a break."""
    positions = np.arange(1, len(mask) + 1, dtype=np.int32)
    lengths: Array = positions - np.maximum.accumulate(np.where(mask, 0, positions))
    return lengths


def _absorb_short(phases: Array, phase: int, shortest_s: float) -> Array:
    starts, ends = run_edges(phases)
    kinds = phases[starts]
    kinds[(kinds == phase) & ((ends - starts) * _PART_S < shortest_s)] = _QUIET + _ACTIVE - phase
    return np.repeat(kinds, ends - starts)


def burst_figures(bursts: Bursts) -> BurstFigures | None:
    """None with under a minute to go on."""
    known_s = np.count_nonzero(bursts.known) * STEP_S
    if known_s < _FEWEST_S:
        return None
    return BurstFigures(
        per_hour=float(bursts.onsets.sum() * 3600 / known_s),
        longest_interval_s=float(bursts.interval_s.max()),
        suppression_percent=float(100 * bursts.quiet_s.sum(dtype=float) / known_s),
    )


def burst_trends(bursts: Bursts) -> BurstTrends:
    if not len(bursts.known):
        return BurstTrends(np.empty(0), np.empty(0), np.empty(0))
    minutes = np.arange(0, len(bursts.known), STEPS_PER_MINUTE)
    length = WINDOW_S // 60

    def total(values: Array) -> Array:
        return trailing_sum(np.add.reduceat(values, minutes, dtype=float), length)

    known_s = total(bursts.known) * STEP_S
    known_s[(known_s < _FEWEST_S) | ~np.logical_or.reduceat(bursts.known, minutes)] = np.nan
    longest = np.pad(np.maximum.reduceat(bursts.interval_s, minutes), (length - 1, 0))
    # Only the part of an interval that lies inside the ten minutes counts.
    inside_s = 60 * np.arange(1, length + 1)
    longest_s = np.minimum(np.lib.stride_tricks.sliding_window_view(longest, length), inside_s).max(axis=1)
    return BurstTrends(
        total(bursts.onsets) * 3600 / known_s,
        np.where(np.isnan(known_s), np.nan, longest_s),
        100 * total(bursts.quiet_s) / known_s,
    )
