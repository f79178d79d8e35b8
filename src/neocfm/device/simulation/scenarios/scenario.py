"""A story about one baby, read as an endless signal."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from neocfm.device.simulation.scenarios.background import background
from neocfm.device.simulation.scenarios.chance import Chance
from neocfm.device.simulation.scenarios.contacts import DryingElectrode, good_impedance_kohm
from neocfm.device.simulation.scenarios.head import Head
from neocfm.device.simulation.scenarios.minute import MINUTE_SAMPLES, Layer, Minute
from neocfm.device.simulation.scenarios.patterns import Activity
from neocfm.device.simulation.scenarios.seizures import Seizure, Seizures
from neocfm.dsp.arrays import Array, ceil_div


@dataclass(frozen=True)
class Story:
    activity: Activity
    layers: tuple[Layer, ...] = ()
    seizures: Seizures | None = None
    drying: DryingElectrode | None = None


class Scenario:
    """A `SignalSource` for one thread. It keeps only the last few minutes that were read."""

    def __init__(self, chance: Chance, head: Head, story: Story) -> None:
        self._chance, self._head, self._story = chance, head, story
        self._layers = [background(chance.of("background"), head, self._activity), *story.layers]
        self._layers += [part.add for part in (story.seizures, story.drying) if part]
        self._minute_uv = lru_cache(maxsize=3)(self._make_minute_uv)

    @property
    def electrodes(self) -> tuple[str, ...]:
        return self._head.electrodes

    def eeg_uv(self, first: int, end: int) -> Array:
        eeg_uv = np.empty((len(self.electrodes), end - first))
        for index in range(first // MINUTE_SAMPLES, ceil_div(end, MINUTE_SAMPLES)):
            origin = index * MINUTE_SAMPLES
            start, stop = max(first, origin), min(end, origin + MINUTE_SAMPLES)
            eeg_uv[:, start - first : stop - first] = self._minute_uv(index)[:, start - origin : stop - origin]
        return eeg_uv

    def impedance_kohm(self, times_s: Array) -> Array:
        impedance_kohm = good_impedance_kohm(self._chance.of("impedance"), self._head, times_s)
        if self._story.drying:
            self._story.drying.raise_impedance(times_s, impedance_kohm)
        return impedance_kohm

    def seizures(self, start_s: float, end_s: float) -> list[Seizure]:
        """The true seizures that overlap this span, whole and in order. A focus need not be recorded."""
        return self._story.seizures.between(start_s, end_s) if self._story.seizures else []

    def _activity(self, minute: Minute) -> Array:
        gains = self._story.activity(minute)
        return gains * self._story.seizures.background_gain(minute) if self._story.seizures else gains

    def _make_minute_uv(self, index: int) -> Array:
        minute = Minute(index)
        eeg_uv = np.zeros((len(self.electrodes), MINUTE_SAMPLES), np.float32)
        for add in self._layers:
            add(minute, eeg_uv)
        return eeg_uv
