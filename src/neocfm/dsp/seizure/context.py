"""Weighs what the network says of a moment against the same channel's last minutes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import Array
from neocfm.dsp.steps import percentiles

_NOW_STEPS = 5
# The baseline ends where the network's own window begins.
_SKIPPED_STEPS, _BASELINE_STEPS, _FEWEST_STEPS = 8, 45, 10
CONTEXT_STEPS = _SKIPPED_STEPS + _BASELINE_STEPS - 1

# Heartbeat and other small artefacts abound below this size, so the odds fall there with a power of it.
_FAINT_UV, _FAINT_POWER = 15.0, 4
# A seizure is usually larger than the EEG before it. Rises are natural logarithms of the ratio.
# One that dwarfs that EEG is not obscured by it and needs no help, which a recovery or a burst must not get.
_RISES, _RISE_LOG_ODDS = (0, 0.6, 1.7, 2.3), (-1.4, 1, 1, 0)
# Most of the baseline is smaller than this, so that the usual bursts of a discontinuous EEG are no rise.
_BASELINE_SIZE_SHARE = 0.8
# EEG that is somewhat rhythmic all the time needs more to convince, unless it is a seizure already.
_USUAL_LOG_ODDS, _HABIT_LOG_ODDS = (-3.2, -0.7, 0.8), (0.4, -0.6, 0)
_SEIZING_LOG_ODDS = (-0.7, 0.8)
# Between these falls in size, such a seizure comes to count as over.
_ENDING_RISE = (-0.8, -0.4)


def _baseline(values: Array, share: float) -> Array:
    windows = sliding_window_view(values[:, :-_SKIPPED_STEPS], _BASELINE_STEPS, axis=1)
    baseline: Array = percentiles(windows, (share,), _FEWEST_STEPS)[0]
    return baseline


def _now(values: Array) -> Array:
    windows = sliding_window_view(values[:, CONTEXT_STEPS + 1 - _NOW_STEPS :], _NOW_STEPS, axis=1)
    middle: Array = np.sort(windows, axis=2)[..., _NOW_STEPS // 2]
    return middle


def in_context(log_odds: Array, sizes_uv: Array) -> Array:
    """Both are (channels, steps), NaN where unknown. The result lacks the first CONTEXT_STEPS.

    Without a baseline, as in a short file or soon after a gap, the moment is judged alone.
    """
    levels = np.log(sizes_uv + 0.01)
    level = _now(levels)
    faintness = _FAINT_POWER * np.minimum(level - np.log(_FAINT_UV), 0)
    rise = level - _baseline(levels, _BASELINE_SIZE_SHARE)
    usual = _baseline(log_odds, 0.5)
    growth = np.interp(rise, _RISES, _RISE_LOG_ODDS)
    # A long seizure becomes its own baseline, and must not be held against itself.
    seizing = np.interp(usual, _SEIZING_LOG_ODDS, (0, 1)) * np.interp(rise, _ENDING_RISE, (0, 1))
    growth = np.maximum(growth, growth * (1 - seizing))
    habit = np.interp(usual, _USUAL_LOG_ODDS, _HABIT_LOG_ODDS)
    weighed: Array = log_odds[:, CONTEXT_STEPS:] + faintness + np.nan_to_num(growth + habit)
    return weighed
