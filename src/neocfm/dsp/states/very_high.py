"""Margins that are likelier a seizure or an artefact that was not recognised than a newborn's background."""

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.steps import STEPS_PER_MINUTE, trailing_sum

_LOWER_UV = 25
# The bursts of a preterm baby reach this too, but from a low lower margin.
_UPPER_UV = 75
_LOWER_WITH_UPPER_UV = 10
# Margins that hover about the limits must not read as normal in between.
_NEARLY = 0.8
_HOLD_STEPS = 8 * STEPS_PER_MINUTE


def is_very_high(lower_uv: Array | float, upper_uv: Array | float) -> Array:
    wide = np.greater(upper_uv, _UPPER_UV) & np.greater(lower_uv, _LOWER_WITH_UPPER_UV)
    very_high: Array = np.greater(lower_uv, _LOWER_UV) | wide
    return very_high


def very_high_steps(lower_uv: Array, upper_uv: Array) -> Array:
    """Those that are very high, and those that are nearly so within a few minutes afterwards."""
    lately = trailing_sum(is_very_high(lower_uv, upper_uv), _HOLD_STEPS) > 0
    held: Array = lately & is_very_high(lower_uv / _NEARLY, upper_uv / _NEARLY)
    return held
