"""Background patterns: how strong each band is, from moment to moment."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from neocfm.device.simulation.scenarios.bursts import BurstTiming, BurstTrain
from neocfm.device.simulation.scenarios.chance import Chance, ramp
from neocfm.device.simulation.scenarios.head import Head
from neocfm.device.simulation.scenarios.minute import Minute
from neocfm.dsp.arrays import Array

# Gains that broadcast to (3 bands, electrodes, steps).
Activity = Callable[[Minute], Array]


@dataclass(frozen=True)
class Pattern:
    """Gains of delta, theta and fast activity, where 1 is a healthy term baby. Bursts add to the pauses."""

    in_pauses: tuple[float, float, float]
    in_bursts: tuple[float, float, float]
    timing: BurstTiming


ACTIVE_SLEEP = Pattern((0.8, 0.84, 0.84), (0.5, 0.35, 0.3), BurstTiming(2.0, 5.0, 0.6))
TRACE_ALTERNANT = Pattern((0.62, 0.6, 0.55), (2.1, 1.8, 1.3), BurstTiming(4.5, 5.0, 0.3))
PRETERM = Pattern((0.38, 0.36, 0.29), (3.6, 2.0, 1.0), BurstTiming(6.5, 10.0, 0.45))
MODERATELY_ABNORMAL = Pattern((0.38, 0.36, 0.33), (1.1, 1.0, 0.75), BurstTiming(4.0, 6.0, 0.5))
INJURED = Pattern((0.25, 0.27, 0.24), (0.85, 0.85, 0.6), BurstTiming(3.0, 9.0, 0.5))
BURST_SUPPRESSION = Pattern((0.06, 0.09, 0.07), (1.8, 1.8, 1.1), BurstTiming(3.2, 19.0, 0.6))
LOW_VOLTAGE = Pattern((0.25, 0.3, 0.28), (0.12, 0.1, 0.08), BurstTiming(3.0, 8.0, 0.5))
FLAT = Pattern((0.03, 0.04, 0.04), (0.03, 0.03, 0.02), BurstTiming(4.0, 20.0, 0.5))

_SLEEP_CYCLE_S = 65 * 60


class PatternActivity:
    """One pattern, with its bursts at the same time all over the head."""

    def __init__(self, chance: Chance, pattern: Pattern) -> None:
        self.bursts = BurstTrain(chance.of("bursts"), pattern.timing)
        self._chance = chance
        self._in_pauses = np.array(pattern.in_pauses)[:, np.newaxis]
        self._in_bursts = np.array(pattern.in_bursts)[:, np.newaxis]

    def __call__(self, minute: Minute) -> Array:
        # The deeper the pauses, the more they vary: it is what makes a low lower margin ragged.
        unsteadiness = 0.25 * (1 - self._in_pauses)
        level = sum(self._chance.of(step_s).wander(minute.steps_s, step_s) for step_s in (13, 170))
        pauses = self._in_pauses * (1 + unsteadiness * level)
        gains: Array = pauses + self._in_bursts * self.bursts.envelopes(minute)
        return gains[:, np.newaxis]


def blend(first: Activity, second: Activity, share_of_second: Callable[[Array], Array]) -> Activity:
    """The share is a function of time, for the whole head or with a row for each electrode."""

    def activity(minute: Minute) -> Array:
        share = share_of_second(minute.steps_s)
        if not share.any():
            return first(minute)
        gains: Array = (1 - share) * first(minute) + share * second(minute)
        return gains

    return activity


def sleep_wake_cycling(chance: Chance) -> Activity:
    """About a third of each cycle is quiet sleep. The first begins after some 20 minutes."""

    def quiet_share(times_s: Array) -> Array:
        cycles = times_s / _SLEEP_CYCLE_S + 0.04 * chance.of("cycle").wander(times_s, _SLEEP_CYCLE_S)
        phase = cycles % 1
        depth = 0.92 + 0.08 * chance.of("depth").wander(times_s, 900)
        share: Array = depth * ramp(phase, 0.2, 0.38) * ramp(phase, 0.74, 0.6)
        return share

    active = PatternActivity(chance.of("active"), ACTIVE_SLEEP)
    return blend(active, PatternActivity(chance.of("quiet"), TRACE_ALTERNANT), quiet_share)


def waxing_and_waning(chance: Chance, head: Head, minute: Minute) -> Array:
    """Real EEG is not steady noise: each band comes and goes, faster ones in shorter runs."""
    times_s = minute.steps_s
    runs = [
        depth * chance.of(band).wander_rows(times_s, step_s, head.numbers)
        for band, (depth, step_s) in enumerate([(0.45, 2.3), (0.6, 1.1), (0.65, 0.6)])
    ]
    overall = 0.12 * chance.of("seconds").wander(times_s, 7) + 0.07 * chance.of("minutes").wander(times_s, 260)
    gains: Array = np.exp((np.stack(runs) + overall - 0.06).astype(np.float32))
    return gains
