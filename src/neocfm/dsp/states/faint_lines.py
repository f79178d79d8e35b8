"""Finds an oscillator that is too faint to be taken out, and yet enough to make a background look normal.

The brain's rhythms come and go, but a machine is there in every step. So it stands out in the geometric mean of the
steps' spectra, in which the quiet ones count as much as the bursts. The bins are wide, so its rate may wander.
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
# From 1 to 1.5 Hz on either side.
_FLANKS = (-3, -2, 2, 3)
_BINS = slice(_LINE_BINS[0] + _FLANKS[0], _LINE_BINS[-1] + _FLANKS[-1] + 1)
_LINES = _LINE_BINS - _BINS.start
# About 97 % of real EEG stays under these, over that many steps.
_COUNTS, _PROMINENCES = (FEWEST_STEPS, 30), (3.5, 2.6)
# Logarithms are summed as whole numbers, so that the sums do not depend on the blocks.
_UNITS_PER_LOG = 256
# The trend reads twice a sine's peak, and a bin holds two thirds of its power. The rest allows for harmonics.
_LEVEL_PER_BIN_RMS = 4.8
# A larger line makes the floor, and the general rule finds it.
_LARGEST_UV = 6.0
_LASTING_STEPS = 60 // STEP_S


@cache
def _level_gains() -> Array:
    return _LEVEL_PER_BIN_RMS * trend_gain(_LINE_BINS / STEP_S)


class FaintLineStage:
    """For one unbroken stretch."""

    def __init__(self, limits: StateLimits) -> None:
        self._limits = limits
        self._logs = _TrailingSums()
        self._counts = _TrailingSums()
        self._trend = Windows(0, PARTS_PER_STEP, MARGIN_STEPS * PARTS_PER_STEP, np.nan)
        self._lifted = Windows(0, 1, _LASTING_STEPS)

    def push(self, measures: Measures, usable: Array) -> Array:
        """True for each channel and step that would not be normal without a line."""
        sizes_uv = self._sizes_uv(measures.powers_uv2[..., _BINS], usable)
        trend_uv = np.where(usable[..., np.newaxis], measures.classic_uv, np.nan)
        recent_uv = self._trend.push(trend_uv.reshape(len(usable), -1))
        lifted = sizes_uv > 0
        if lifted.any():
            lifted[lifted] = self._is_barely_normal(margins_uv(recent_uv[lifted]), sizes_uv[lifted])
        lately: Array = self._lifted.push(lifted).any(axis=2)
        return lately

    def _is_barely_normal(self, shown_uv: Array, sizes_uv: Array) -> Array:
        shown = pattern_of(shown_uv, True, self._limits)
        at_worst = pattern_of(without(shown_uv, sizes_uv), True, self._limits)
        barely: Array = (shown == Pattern.CNV) & (at_worst > Pattern.CNV)
        return barely

    def _sizes_uv(self, powers_uv2: Array, usable: Array) -> Array:
        """What the trend reads of the lines in the two minutes up to each step. 0 where there is none."""
        logs = np.log(np.where(usable[..., np.newaxis], powers_uv2 + 1e-9, 1))
        sums = self._logs.push((_UNITS_PER_LOG * logs).astype(np.int32))
        counts = self._counts.push(usable.astype(np.int32))
        units = _UNITS_PER_LOG * np.maximum(counts, 1)
        heights = sums[..., _LINES] - sum(sums[..., _LINES + each] for each in _FLANKS) // len(_FLANKS)
        least_heights = units * np.log(np.interp(counts, _COUNTS, _PROMINENCES))
        found = heights.max(axis=2) > least_heights
        is_line = heights[found] > least_heights[found, np.newaxis]
        lines_uv = np.exp(sums[found][:, _LINES] / units[found, np.newaxis] / 2) * _level_gains()
        sizes_uv = np.zeros(usable.shape)
        sizes_uv[found] = np.minimum((lines_uv * is_line).max(axis=1), _LARGEST_UV)
        return sizes_uv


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
