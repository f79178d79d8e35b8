"""The lower and upper margins of the standard trend. Every word about a background is judged on these."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import Array
from neocfm.dsp.states.measures import PARTS_PER_STEP
from neocfm.dsp.steps import STEP_S, percentiles

MARGIN_STEPS = 120 // STEP_S
FEWEST_STEPS = 20 // STEP_S


def margins_uv(amplitudes_uv: Array) -> Array:
    """The 10th, 50th and 90th percentiles of the known half seconds on the last axis. NaN with under 20 s of them.

    They are rounded as they are shown, so that a word never rests on a digit that nobody sees.
    """
    exact_uv = percentiles(amplitudes_uv, (0.1, 0.5, 0.9), FEWEST_STEPS * PARTS_PER_STEP)
    return np.round(exact_uv.astype(float), 1)


def without(whole_uv: Array, part_uv: Array) -> Array:
    """What the trend would read without a part of the signal. Their powers add."""
    rest_uv: Array = np.sqrt(np.maximum(np.square(whole_uv) - np.square(part_uv), 0))
    return rest_uv


def trailing_margins_uv(amplitudes_uv: Array, every_steps: int = 1) -> Array:
    """For one channel's half seconds: the margins of the two minutes up to each step, shape (3, steps).

    With `every_steps`, only for every so many, counted back from the last.
    """
    length = MARGIN_STEPS * PARTS_PER_STEP
    padded = np.concatenate([np.full(length - PARTS_PER_STEP, np.nan, np.float32), amplitudes_uv])
    windows = sliding_window_view(padded, length)[::PARTS_PER_STEP]
    return margins_uv(windows[::-every_steps][::-1])
