"""Focal seizures that evolve in frequency, size, shape and spread."""

from typing import NamedTuple

import numpy as np

from neocfm.device.simulation.scenarios.chance import ramp
from neocfm.device.simulation.scenarios.head import Head
from neocfm.device.simulation.scenarios.minute import STEP_S, Minute, bell, fill_in, sine
from neocfm.device.simulation.scenarios.schedule import Episode, Schedule
from neocfm.dsp.arrays import Array

_RECOVERY_S = 240.0


class Seizure(NamedTuple):
    start_s: float
    end_s: float
    focus: str


class Seizures:
    """The foci take turns. So do the kinds, with two spike-and-wave seizures to each rhythmic one."""

    def __init__(self, head: Head, schedule: Schedule, foci: tuple[str, ...]) -> None:
        self._head, self._schedule, self._foci = head, schedule, foci

    def between(self, start_s: float, end_s: float) -> list[Seizure]:
        episodes = self._schedule.between(start_s, end_s)
        return [Seizure(episode.start_s, episode.end_s, self._focus(episode)) for episode in episodes]

    def background_gain(self, minute: Minute) -> Array:
        """On the side of the focus, the background swells with a seizure and is exhausted after it."""
        times_s = minute.steps_s
        gain = np.ones((len(self._head.electrodes), len(times_s)))
        for episode in self._schedule.between(minute.start_s - _RECOVERY_S, minute.end_s):
            end_s = episode.end_s
            exhaustion = ramp(times_s, end_s - 8, end_s) * ramp(times_s, end_s + _RECOVERY_S, end_s)
            change = 0.5 * _strength(episode, times_s) - 0.75 * exhaustion
            gain *= 1 + (0.1 + 0.85 * self._head.hemisphere(self._focus(episode))) * change
        return gain

    def add(self, minute: Minute, eeg_uv: Array) -> None:
        for episode in self._schedule.between(minute.start_s, minute.end_s):
            discharge = _rhythm_uv if episode.number % 3 == 1 else _spike_and_wave_uv
            sharp_uv, slow_uv = discharge(episode, minute)
            strength = _strength(episode, minute.steps_s)
            # The slow part reaches further, so that neighbouring channels are not copies of each other.
            for wave_uv, reach_steps in ((sharp_uv, 1.0), (slow_uv, 1.3)):
                onset, peak = (self._head.field(self._focus(episode), reach_steps * k) for k in (0.8, 1.15))
                field = onset + (peak - onset) * _progress(episode, minute.steps_s)
                eeg_uv += fill_in((field * strength).astype(np.float32)) * wave_uv.astype(np.float32)

    def _focus(self, episode: Episode) -> str:
        return self._foci[episode.number % len(self._foci)]


def _progress(episode: Episode, times_s: Array) -> Array:
    progress: Array = np.clip((times_s - episode.start_s) / (episode.end_s - episode.start_s), 0, 1)
    return progress


def _strength(episode: Episode, times_s: Array) -> Array:
    """A long build-up and a quick end draw one tooth of the saw."""
    edges = ramp(times_s, episode.start_s, episode.start_s + 3) * ramp(times_s, episode.end_s, episode.end_s - 4)
    growth = np.interp(_progress(episode, times_s), [0, 0.3, 0.75, 1], [0.28, 0.6, 1, 0.8])
    strength: Array = edges * growth * (1 + 0.18 * episode.chance.of("strength").wander(times_s, 5))
    return strength


def _cycles(episode: Episode, minute: Minute, onset_hz: float, final_hz: float) -> tuple[Array, Array]:
    """Cycles since the onset and their frequency, at each sample. The rhythm slows, and is never exact."""
    times_s = np.arange(episode.start_s, episode.end_s + STEP_S, STEP_S)
    hertz = onset_hz * (final_hz / onset_hz) ** (_progress(episode, times_s) ** 1.5)
    hertz *= 1 + 0.1 * episode.chance.of("drift").wander(times_s, 11)
    uneven_hz = hertz * (1 + 0.16 * episode.chance.of("jitter").wander(times_s, 0.6))
    cycles = np.cumsum(uneven_hz) * STEP_S
    return np.interp(minute.times_s, times_s, cycles), np.interp(minute.times_s, times_s, hertz)


def _spike_and_wave_uv(episode: Episode, minute: Minute) -> tuple[Array, Array]:
    random = episode.chance.of("shape").generator()
    onset_hz, final_hz, size_uv, width_s = random.uniform((2.0, 0.8, 150, 0.018), (3.0, 1.3, 230, 0.028))
    cycles, hertz = _cycles(episode, minute, onset_hz, final_hz)
    progress, number = _progress(episode, minute.times_s), np.floor(cycles)
    phase = cycles - number
    from_spike_s = (phase - 0.22) / hertz
    widths_s = width_s * (1 + 0.6 * progress)
    # A spike rises faster than it falls, and overshoots.
    spike = 0.3 * bell(from_spike_s / widths_s, 3, 1.5) - bell(from_spike_s, 0, widths_s * _lopsided(from_spike_s))
    spike *= ramp(np.abs(phase - 0.5), 0.5, 0.42) * (1 + 0.3 * episode.chance.of("spikes").per_index(number))
    wave = 0.35 - bell(phase, 0.62, 0.14) * ramp(phase, 1, 0.9)
    wave *= (0.35 + 0.45 * progress) * (1 + 0.3 * fill_in(episode.chance.of("waves").wander(minute.steps_s, 0.7)))
    return size_uv * spike, size_uv * wave


def _lopsided(from_peak_s: Array) -> Array:
    return np.where(from_peak_s < 0, 0.8, 1.2)


def _rhythm_uv(episode: Episode, minute: Minute) -> tuple[Array, Array]:
    random = episode.chance.of("shape").generator()
    onset_hz, final_hz, size_uv, lean = random.uniform((2.4, 1.0, 65, 0), (4.2, 1.6, 100, 1))
    cycles, _ = _cycles(episode, minute, onset_hz, final_hz)
    progress = _progress(episode, minute.times_s)
    # Overtones grow and slide, so a smooth wave turns into a sharp or notched one.
    shift = lean + 0.25 * progress
    overtones = sum(sine(order * cycles + (order - 1) * shift) / order**1.5 for order in (2, 3, 4, 5))
    sharp, slow = (fill_in(episode.chance.of(part).wander(minute.steps_s, 0.45)) for part in ("sharp", "slow"))
    sharp_uv = size_uv * (0.4 + 0.8 * progress) * (1 + 0.5 * sharp) * overtones
    return sharp_uv, size_uv * (1 + 0.4 * slow) * sine(cycles)
