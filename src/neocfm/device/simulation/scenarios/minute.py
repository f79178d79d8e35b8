"""The piece in which signals are made. A fixed grid is why any cutting gives the same samples."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array

MINUTE_SAMPLES = 60 * EEG_RATE_HZ
_STEP_SAMPLES = 25
STEP_S = _STEP_SAMPLES / EEG_RATE_HZ
_WITHIN_STEP = np.arange(_STEP_SAMPLES, dtype=np.float32) / _STEP_SAMPLES


class Minute:
    """Slow things, such as envelopes, are computed at `steps_s` and then filled in."""

    def __init__(self, index: int) -> None:
        self.index = index
        self.start_s, self.end_s = 60.0 * index, 60.0 * (index + 1)
        self.steps_s = self.start_s + np.arange(MINUTE_SAMPLES // _STEP_SAMPLES + 1) * STEP_S

    @cached_property
    def times_s(self) -> Array:
        return self.start_s + np.arange(MINUTE_SAMPLES) / EEG_RATE_HZ

    def samples_within(self, start_s: float, end_s: float) -> slice:
        first, end = np.searchsorted(self.times_s, [start_s, end_s])
        return slice(first, end)


# Adds its microvolts to an array of the shape (electrodes, MINUTE_SAMPLES).
Layer = Callable[[Minute, Array], None]


def fill_in(at_steps: Array) -> Array:
    """From a value at each step to one at each sample, along straight lines."""
    filled: Array = np.diff(at_steps)[..., np.newaxis] * _WITHIN_STEP
    filled += at_steps[..., :-1, np.newaxis]
    return filled.reshape(*at_steps.shape[:-1], -1)


def sine(cycles: Array) -> Array:
    """Whole cycles go first, so that fast single precision is enough after hundreds of hours."""
    wave: Array = np.sin((2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32))
    return wave


def bell(values: Array, centre: float, width: float | Array) -> Array:
    curve: Array = np.exp(-0.5 * np.minimum(((values - centre) / width) ** 2, 100))
    return curve
