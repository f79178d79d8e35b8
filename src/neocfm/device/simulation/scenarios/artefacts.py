"""Signals that do not come from the brain."""

import numpy as np

from neocfm.device.simulation.scenarios.chance import Chance, ramp
from neocfm.device.simulation.scenarios.head import Head
from neocfm.device.simulation.scenarios.minute import Layer, Minute, bell, fill_in, sine
from neocfm.device.simulation.scenarios.schedule import Schedule
from neocfm.dsp.arrays import Array

# The P, Q, R, S and T waves: place and width as shares of a beat, and height.
_HEART_WAVES = (
    (0.14, 0.03, 0.08),
    (0.3, 0.015, -0.15),
    (0.34, 0.021, 1),
    (0.39, 0.02, -0.4),
    (0.7, 0.06, 0.2),
)
_BEAT_PHASES = np.linspace(0, 1, 1000)
_BEAT = sum(height * bell(_BEAT_PHASES, place, width) for place, width, height in _HEART_WAVES)


def heartbeat(chance: Chance, head: Head) -> Layer:
    rate_hz = chance.generator().uniform(120, 145) / 60
    field_uv = head.slope(rightward=-19, forward=21)

    def add(minute: Minute, eeg_uv: Array) -> None:
        steps_s = minute.steps_s
        beats = rate_hz * steps_s + 5 * chance.of("rate").wander(steps_s, 90)
        beats += 0.06 * chance.of("variability").wander(steps_s, 2.5)
        size = 1 + 0.1 * chance.of("breath").wander(steps_s, 0.7) + 0.08 * chance.of("size").wander(steps_s, 700)
        eeg_uv += field_uv * (fill_in(size) * np.interp(fill_in(beats) % 1, _BEAT_PHASES, _BEAT))

    return add


def ventilator(chance: Chance, head: Head) -> Layer:
    """An oscillator shakes the whole baby at a rate that a machine holds."""
    rate_hz = chance.generator().integers(9, 13)
    field_uv = head.slope(rightward=2.4, forward=3.4)

    def add(minute: Minute, eeg_uv: Array) -> None:
        cycles = rate_hz * minute.times_s
        size = 1 + 0.07 * chance.of("size").wander(minute.steps_s, 500)
        eeg_uv += field_uv * (fill_in(size) * (sine(cycles) + 0.25 * sine(2 * cycles + 0.2)))

    return add


def patting(head: Head, schedule: Schedule) -> Layer:
    """Unlike a seizure, it starts at full size, keeps its pace, and leaves no dip behind."""
    field = head.field("P3", 1.1) - 0.35 * head.field("C4", 1.1)

    def add(minute: Minute, eeg_uv: Array) -> None:
        for start_s, end_s, _, chance in schedule.between(minute.start_s, minute.end_s):
            rate_hz, size_uv = chance.of("hand").generator().uniform((1.4, 70), (2.7, 110))
            steps_s = minute.steps_s
            pats = fill_in(rate_hz * (steps_s - start_s) + 0.2 * chance.of("pace").wander(steps_s, 2.5))
            size = ramp(steps_s, start_s, start_s + 1) * ramp(steps_s, end_s, end_s - 1)
            size *= 1 + 0.25 * chance.of("force").wander(steps_s, 1.3)
            jolt = 0.5 * sine(pats) + 0.3 * sine(2 * pats + 0.1) + 0.14 * sine(3 * pats + 0.3)
            eeg_uv += field * (size_uv * fill_in(size) * jolt)

    return add


def mains_wave(chance: Chance, minute: Minute) -> Array:
    """50 Hz of height 1, drifting as a grid does, and the only overtone that 250 Hz can hold."""
    cycles = 50 * minute.times_s + fill_in(chance.of("grid").wander(minute.steps_s, 80))
    wave: Array = sine(cycles) + 0.12 * sine(2 * cycles + 0.15)
    return wave


def mains(chance: Chance, head: Head) -> Layer:
    field_uv = head.slope(rightward=16, forward=22) + 60

    def add(minute: Minute, eeg_uv: Array) -> None:
        size = 1 + 0.25 * chance.of("size").wander(minute.steps_s, 150)
        eeg_uv += field_uv * (fill_in(size) * mains_wave(chance, minute))

    return add
