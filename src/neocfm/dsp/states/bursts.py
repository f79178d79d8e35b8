"""Bursts and the intervals between them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.states.measures import PARTS_PER_STEP
from neocfm.dsp.states.memory import RuleMemory
from neocfm.dsp.steps import STEP_S, STEPS_PER_MINUTE, run_edges, trailing_sum

_PART_S = STEP_S / PARTS_PER_STEP
_SHORTEST_INTERVAL_S = 2.0
_SHORTEST_BURST_S = 1.0
_UNKNOWN, _QUIET, _ACTIVE = range(3)
WINDOW_S = 600


@dataclass(frozen=True)
class Bursts:
    """For each step of one channel."""

    onsets: Array
    quiet_s: Array
    # How long the interval that ends, or is going on, in this step has lasted.
    interval_s: Array


class BurstTrends(NamedTuple):
    """One value a minute, each over the ten minutes up to its end. NaN with under a minute to go on."""

    per_hour: Array
    longest_interval_s: Array
    suppression_percent: Array


def _unpack(bits: Array) -> Array:
    parts: Array = np.unpackbits(bits.astype(np.uint8)[:, np.newaxis], axis=1, count=PARTS_PER_STEP, bitorder="little")
    return parts.ravel().view(bool)


def find_bursts(loud_bits: Array, quiet_bits: Array, known: Array, memory: RuleMemory | None = None) -> Bursts:
    """A burst begins above the burst limit, and ends below the lower margin's limit."""
    memory = memory or RuleMemory()
    loud, quiet = _unpack(loud_bits), _unpack(quiet_bits)
    unknown = np.repeat(~known, PARTS_PER_STEP)
    phases = (_ACTIVE * loud.view(np.uint8) + _QUIET * quiet.view(np.uint8)) * ~unknown
    # Between the two limits the phase stays as it was; with nothing before it, such activity is not quiet.
    opening = ~unknown & np.concatenate([[True], unknown[:-1]]) & (phases == _UNKNOWN)
    phases[opening] = _ACTIVE
    phases = memory.hold_last(phases, unknown | (phases != _UNKNOWN))
    phases = _absorb_short(_absorb_short(phases, _QUIET, _SHORTEST_INTERVAL_S), _ACTIVE, _SHORTEST_BURST_S)
    starts, _ = run_edges(phases)
    onsets = starts[1:][(phases[starts[1:]] == _ACTIVE) & (phases[starts[:-1]] == _QUIET)]
    is_quiet = phases == _QUIET
    so_far = memory.count_runs(is_quiet)
    return Bursts(
        np.bincount(onsets // PARTS_PER_STEP, minlength=len(known)).astype(np.uint8),
        _PART_S * np.bitwise_count(is_quiet.view(np.uint32)).astype(np.float32),
        _PART_S
        * np.maximum.reduce([so_far[part::PARTS_PER_STEP] for part in range(PARTS_PER_STEP)]).astype(np.float32),
    )


def _absorb_short(phases: Array, phase: int, shortest_s: float) -> Array:
    starts, ends = run_edges(phases)
    kinds = phases[starts]
    kinds[(kinds == phase) & ((ends - starts) * _PART_S < shortest_s)] = _QUIET + _ACTIVE - phase
    return np.repeat(kinds, ends - starts)


def burst_trends(bursts: Bursts, known: Array) -> BurstTrends:
    if not len(known):
        return BurstTrends(np.empty(0), np.empty(0), np.empty(0))
    minutes = np.arange(0, len(known), STEPS_PER_MINUTE)
    length = WINDOW_S // 60

    def total(values: Array) -> Array:
        return trailing_sum(np.add.reduceat(values * known, minutes, dtype=float), length)

    known_s = total(known) * STEP_S
    known_s[(known_s < 60) | ~np.logical_or.reduceat(known, minutes)] = np.nan
    longest = np.pad(np.maximum.reduceat(bursts.interval_s * known, minutes), (length - 1, 0))
    longest_s = np.lib.stride_tricks.sliding_window_view(longest, length).max(axis=1)
    return BurstTrends(
        total(bursts.onsets) * 3600 / known_s,
        np.where(np.isnan(known_s), np.nan, longest_s),
        100 * total(bursts.quiet_s) / known_s,
    )
