"""When bursts come, and how each swells over the head."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from neocfm.device.simulation.scenarios.chance import Chance, ramp
from neocfm.device.simulation.scenarios.minute import Minute
from neocfm.dsp.arrays import Array

# Each such stretch is filled with a whole number of bursts and pauses, so it can be made alone.
_STRETCH_S = 600
_RISE_S = 0.4


@dataclass(frozen=True)
class BurstTiming:
    """Medians, and the standard deviation of the logarithm of lengths and sizes."""

    burst_s: float
    pause_s: float
    spread: float


class Bursts(NamedTuple):
    starts_s: Array
    ends_s: Array
    # One row each for delta, theta and fast activity: no two bursts have the same make-up.
    sizes: Array


class BurstTrain:
    def __init__(self, chance: Chance, timing: BurstTiming) -> None:
        self._chance, self._timing = chance, timing
        self._stretch = lru_cache(maxsize=2)(self._make_stretch)

    def around(self, minute: Minute) -> Bursts:
        """All bursts of the stretch that holds this minute. None crosses a stretch's ends."""
        return self._stretch(int(minute.start_s // _STRETCH_S))

    def envelopes(self, minute: Minute) -> Array:
        """Shape (3 bands, steps): 0 in a pause and about 1 in a burst, which starts fast and dies away."""
        bursts, times_s = self.around(minute), minute.steps_s
        latest = np.maximum(np.searchsorted(bursts.starts_s, times_s) - 1, 0)
        starts_s, ends_s = bursts.starts_s[latest], bursts.ends_s[latest]
        shape = ramp(times_s, starts_s, starts_s + _RISE_S) * ramp(times_s, ends_s, (starts_s + ends_s) / 2)
        envelopes: Array = shape * bursts.sizes[:, latest]
        return envelopes

    def _make_stretch(self, index: int) -> Bursts:
        random, timing = self._chance.of(index).generator(), self._timing
        mean_cycle_s = (timing.burst_s + timing.pause_s) * np.exp(timing.spread**2 / 2)
        count = round(_STRETCH_S / mean_cycle_s * random.uniform(0.85, 1.15))
        factors = np.exp(timing.spread * random.standard_normal((6, count)).clip(-2, 2))
        lengths_s, pauses_s = timing.burst_s * factors[0], timing.pause_s * factors[1]
        scale = _STRETCH_S / (lengths_s + pauses_s).sum()
        # The first pause is shared between the two ends of the stretch.
        ends_s = index * _STRETCH_S + scale * (np.cumsum(lengths_s + pauses_s) - pauses_s[0] / 2)
        return Bursts(ends_s - scale * lengths_s, ends_s, factors[2] ** 0.6 * factors[3:] ** 0.5)
