"""Finds an oscillator that is too faint to be taken out, and yet enough to make a background look normal.

The brain's rhythms come and go, but a machine is there in every step. So it stands out in the geometric mean of the
steps' spectra, in which the quiet ones count as much as the bursts. The bands are wide, so its rate may wander.
"""

from functools import cache

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.removal.oscillator import RATES_HZ
from neocfm.dsp.removal.views import trend_gain
from neocfm.dsp.states.classify import pattern_of
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.states.margins import FEWEST_STEPS, MARGIN_STEPS, margins_uv, without
from neocfm.dsp.states.measures import PARTS_PER_STEP, Measures
from neocfm.dsp.steps import STEP_S, Windows

_LINE_BINS = np.arange(round(RATES_HZ[0] * STEP_S), round(RATES_HZ[1] * STEP_S) + 1)
# A band is three bins, and its flanks are the bands on either side.
_BAND_BINS = 3
_BINS = slice(_LINE_BINS[0] - 2 * _BAND_BINS - 1, _LINE_BINS[-1] + 2 * _BAND_BINS + 2)
_LINES = slice(2 * _BAND_BINS, -2 * _BAND_BINS)
# About 97 % of real EEG stays under these, over that many steps.
_COUNTS, _PROMINENCES = (FEWEST_STEPS, 30), (2.3, 1.9)
# Logarithms are summed as whole numbers, so that the sums do not depend on the blocks.
_UNITS_PER_LOG = 256
# The few steps before a large line is taken out must not make a faint one of two minutes.
_MOST_HEIGHT = round(_UNITS_PER_LOG * np.log(8))
# The trend reads 2.8 times a sine's RMS. The rest allows for harmonics, and for a lower margin being lifted by more.
_LEVEL_PER_RMS = 4.8
# A larger line makes the floor, and the general rule finds it.
_LARGEST_UV = 5.6
_LASTING_STEPS = 60 // STEP_S


@cache
def _level_gains() -> Array:
    return _LEVEL_PER_RMS * trend_gain(_LINE_BINS / STEP_S)


class FaintLineStage:
    """For one unbroken stretch."""

    def __init__(self, limits: StateLimits) -> None:
        self._limits = limits
        self._heights = _TrailingSums()
        self._flanks = _TrailingSums()
        self._shoulders = _TrailingSums()
        self._counts = _TrailingSums()
        self._trend = Windows(0, PARTS_PER_STEP, MARGIN_STEPS * PARTS_PER_STEP, np.nan)
        self._lifted = Windows(0, 1, _LASTING_STEPS)

    def push(self, measures: Measures, usable: Array) -> Array:
        """True for each channel and step that would not be normal without a line."""
        sizes_uv = self._sizes_uv(measures.powers_uv2[..., _BINS], usable)
        trend_uv = np.where(usable[..., np.newaxis], measures.classic_uv, np.nan)
        recent_uv = self._trend.push(trend_uv.reshape(len(usable), -1))
        lifted: Array = sizes_uv > 0
        if lifted.any():
            lifted[lifted] = self._is_barely_normal(margins_uv(recent_uv[lifted]), sizes_uv[lifted])
        return np.asarray(self._lifted.push(lifted).any(axis=2))

    def _is_barely_normal(self, shown_uv: Array, sizes_uv: Array) -> Array:
        shown = pattern_of(shown_uv, True, self._limits)
        at_worst = pattern_of(without(shown_uv, sizes_uv), True, self._limits)
        barely: Array = (shown == Pattern.CNV) & (at_worst > Pattern.CNV)
        return barely

    def _sizes_uv(self, powers_uv2: Array, usable: Array) -> Array:
        """What the trend reads of the lines in the two minutes up to each step. 0 where there is none."""
        logs = _band_logs(powers_uv2) * usable[..., np.newaxis]
        beside = _either_side(logs, _BAND_BINS)
        heights = self._heights.push(np.minimum(logs[..., _LINES] - beside, _MOST_HEIGHT))
        flanks = self._flanks.push(beside)
        shoulders = self._shoulders.push(beside - _either_side(logs, 2 * _BAND_BINS))
        counts = self._counts.push(usable.astype(np.int32))[..., np.newaxis]
        units = _UNITS_PER_LOG * np.maximum(counts, 1)
        least_heights = units * np.log(np.interp(counts, _COUNTS, _PROMINENCES))
        # A rhythm of the brain's is broad, so that its flanks stand out too.
        is_line = (heights > least_heights) & (shoulders < units * np.log(_PROMINENCES[-1]))
        found = is_line.any(axis=2)
        excess_uv2 = np.exp(flanks[found] / units[found]) * np.expm1(heights[found] / units[found])
        lines_uv = np.sqrt(excess_uv2 * is_line[found]) * _level_gains()
        sizes_uv = np.zeros(usable.shape)
        sizes_uv[found] = np.minimum(lines_uv.max(axis=1), _LARGEST_UV)
        return sizes_uv


def _either_side(logs: Array, distance: int) -> Array:
    """The mean of the two bands that are so many bins from each line."""
    below, above = (logs[..., _LINES.start + each :][..., : len(_LINE_BINS)] for each in (-distance, distance))
    mean: Array = (below + above) // 2
    return mean


def _band_logs(powers_uv2: Array) -> Array:
    bands_uv2 = powers_uv2[..., :-2] + powers_uv2[..., 1:-1] + powers_uv2[..., 2:]
    logs: Array = (_UNITS_PER_LOG * np.log(np.fmax(bands_uv2, 1e-9))).astype(np.int32)
    return logs


class _TrailingSums:
    """Of whole numbers, over the two minutes up to each step. Steps are on the second axis."""

    def __init__(self) -> None:
        self._earlier: Array | None = None

    def push(self, values: Array) -> Array:
        if self._earlier is None:
            self._earlier = np.zeros((len(values), MARGIN_STEPS, *values.shape[2:]), values.dtype)
        held = np.concatenate([self._earlier, values], axis=1)
        self._earlier = held[:, -MARGIN_STEPS:].copy()
        totals = np.cumsum(held, axis=1, dtype=values.dtype)
        sums: Array = totals[:, MARGIN_STEPS:] - totals[:, :-MARGIN_STEPS]
        return sums
