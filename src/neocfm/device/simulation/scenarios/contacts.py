"""How well the electrodes touch the skin, and what a poor contact adds to the EEG."""

import numpy as np

from neocfm.device.simulation.scenarios.artefacts import mains_wave
from neocfm.device.simulation.scenarios.chance import Chance, ramp
from neocfm.device.simulation.scenarios.head import Head
from neocfm.device.simulation.scenarios.minute import Minute, fill_in
from neocfm.device.simulation.scenarios.schedule import Episode, Schedule
from neocfm.dsp.arrays import Array

_DRY_EXTRA_KOHM = 23.0
_POP_SLOT_S = 4.0


def good_impedance_kohm(chance: Chance, head: Head, times_s: Array) -> Array:
    """From 2 to 5 kΩ."""
    usual_kohm = 3.5 + 1.1 * chance.per_index(head.numbers)[:, np.newaxis]
    impedance_kohm: Array = usual_kohm + 0.4 * chance.of("wander").wander_rows(times_s, 600, head.numbers)
    return impedance_kohm


class DryingElectrode:
    """In each episode it dries, is off for the last `off_s`, and is then put right."""

    def __init__(self, head: Head, schedule: Schedule, off_s: float) -> None:
        self._row = head.electrodes.index("P4") if "P4" in head.electrodes else len(head.electrodes) - 1
        self._schedule, self._off_s = schedule, off_s

    def raise_impedance(self, times_s: Array, impedance_kohm: Array) -> None:
        if not times_s.size:
            return
        for episode in self._schedule.between(times_s.min(), times_s.max()):
            during = (times_s >= episode.start_s) & (times_s < episode.end_s)
            impedance_kohm[self._row, during] += _DRY_EXTRA_KOHM * self._dryness(episode, times_s[during])
            impedance_kohm[self._row, during & (times_s >= episode.end_s - self._off_s)] = np.inf

    def add(self, minute: Minute, eeg_uv: Array) -> None:
        for episode in self._schedule.between(minute.start_s, minute.end_s):
            chance, steps_s = episode.chance, minute.steps_s
            drift_uv = 90 * chance.of("drift").wander(steps_s, 3.1) + 25 * chance.of("sway").wander(steps_s, 0.7)
            drift_uv += 7 * chance.of("crackle").wander(steps_s, 0.13)
            trouble_uv = fill_in(drift_uv) + 45 * mains_wave(chance, minute) + self._pops_uv(episode, minute)
            eeg_uv[self._row] += fill_in(self._dryness(episode, steps_s)) * trouble_uv

    def _dryness(self, episode: Episode, times_s: Array) -> Array:
        """From 0 to about 1, faster towards the end."""
        share = np.clip((times_s - episode.start_s) / (episode.end_s - self._off_s - episode.start_s), 0, 1)
        unevenness = 1 + 0.06 * episode.chance.of("dryness").wander(times_s, 20)
        dryness: Array = share**1.6 * unevenness * ramp(times_s, episode.end_s, episode.end_s - 2)
        return dryness

    def _pops_uv(self, episode: Episode, minute: Minute) -> Array:
        """Sudden jumps that decay. A slot holds at most one, and more often as the gel dries."""
        slots = np.arange(minute.start_s // _POP_SLOT_S, minute.end_s // _POP_SLOT_S)[:, np.newaxis]
        luck, delay, size = (episode.chance.of(part).per_index(slots) for part in ("pop", "delay", "size"))
        happens = np.abs(luck) < 0.4 * self._dryness(episode, slots[:, 0] * _POP_SLOT_S)[:, np.newaxis]
        since_s = minute.times_s.reshape(len(slots), -1) - (slots * _POP_SLOT_S + 1 + delay)
        shape = ramp(since_s, 0, 0.03) * np.exp(-since_s / 0.25)
        pops_uv: Array = happens * np.sign(size) * (100 + 250 * np.abs(size)) * shape
        return pops_uv.reshape(-1)
