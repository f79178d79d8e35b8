"""The brain's ongoing EEG."""

import numpy as np

from neocfm.device.simulation.scenarios.bursts import BurstTrain
from neocfm.device.simulation.scenarios.chance import Chance, ramp
from neocfm.device.simulation.scenarios.head import Head
from neocfm.device.simulation.scenarios.minute import Layer, Minute, bell, fill_in, sine
from neocfm.device.simulation.scenarios.noise import BandNoise
from neocfm.device.simulation.scenarios.patterns import Activity, waxing_and_waning
from neocfm.dsp.arrays import Array

_BRUSH_SITES = ("C3", "C4", "P3", "P4", "T3", "T4", "O1", "O2")
_BRUSH_EVERY_S = 1.6
_BRUSH_HALF_S = 1.0


def background(chance: Chance, head: Head, activity: Activity) -> Layer:
    noise = BandNoise(chance.of("noise"), head)

    def add(minute: Minute, eeg_uv: Array) -> None:
        gains = activity(minute) * waxing_and_waning(chance.of("waxing"), head, minute)
        bands_uv = noise.minute_uv(minute.index)
        bands_uv[:-1] *= fill_in(gains.astype(np.float32))
        eeg_uv += bands_uv.sum(axis=0)

    return add


def delta_brushes(chance: Chance, head: Head, train: BurstTrain) -> Layer:
    """The mark of prematurity: within bursts, large slow waves that carry a spindle of 10-20 Hz."""
    fields = [head.field(site, 1.2) for site in _BRUSH_SITES]

    def add(minute: Minute, eeg_uv: Array) -> None:
        starts_s, ends_s, _ = train.around(minute)
        for burst in np.flatnonzero((starts_s < minute.end_s) & (ends_s > minute.start_s)):
            random = chance.of(round(starts_s[burst] * 1000)).generator()
            first_s, last_s = starts_s[burst] + _BRUSH_HALF_S, ends_s[burst] - _BRUSH_HALF_S
            for centre_s in np.arange(first_s, last_s, _BRUSH_EVERY_S):
                centre_s = min(centre_s + random.uniform(0, 0.8), last_s)
                part = minute.samples_within(centre_s - _BRUSH_HALF_S, centre_s + _BRUSH_HALF_S)
                field = fields[random.integers(len(fields))]
                eeg_uv[:, part] += field * _brush_uv(minute.times_s[part] - centre_s, random)

    return add


def _brush_uv(times_s: Array, random: np.random.Generator) -> Array:
    slow_uv, width_s, fast_uv, fast_hz, glide = random.uniform((90, 0.17, 14, 10, -3), (220, 0.3, 32, 20, 3))
    slow = 0.45 * bell(times_s, 0.35, 1.3 * width_s) - bell(times_s, -0.1, width_s)
    fast = bell(times_s, -0.1, width_s) * sine(times_s * (fast_hz + glide * times_s))
    brush: Array = (slow_uv * slow + fast_uv * fast) * ramp(np.abs(times_s), _BRUSH_HALF_S, 0.6)
    return brush
