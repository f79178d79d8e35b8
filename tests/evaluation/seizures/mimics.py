"""Long signals that are no seizure, for the tests and the evaluation."""

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.dsp.seizure.events import find_seizures
from neocfm.dsp.seizure.stage import SeizureStage

TIMES_S = np.arange(40 * EEG_RATE_HZ) / EEG_RATE_HZ


def score_of(model, eeg_uv):
    return SeizureStage(model, 0).push(eeg_uv).score


def has_event(model, eeg_uv):
    """For each row, taken as a bedside channel."""
    return np.array([bool(find_seizures(row, model, bedside=True)) for row in score_of(model, eeg_uv)])


def _at_sizes(waves, sizes_uv):
    return np.concatenate([size_uv * np.array(waves) for size_uv in sizes_uv])


def sines_uv():
    return _at_sizes([np.sin(2 * np.pi * hertz * TIMES_S) for hertz in np.geomspace(0.2, 100, 28)], (10, 50, 1000))


def squares_uv():
    return _at_sizes([share > TIMES_S % 1 for share in (0.1, 0.5)], (20, 50, 100, 200, 1000))


def mains_uv():
    return _at_sizes([np.sin(2 * np.pi * hertz * TIMES_S) for hertz in (49.9, 50, 60)], (100, 5000, 100_000))


def heartbeats_uv():
    beats = []
    for per_minute in (80, 100, 120, 150, 180):
        since_s = (TIMES_S + 0.02 * np.sin(0.9 * TIMES_S)) % (60 / per_minute)
        waves = ((0.08, 0.009, 1), (0.102, 0.009, -0.35), (0.24, 0.035, 0.2))
        beats.append(sum(size * np.exp(-0.5 * ((since_s - at_s) / width_s) ** 2) for at_s, width_s, size in waves))
    return _at_sizes(beats, (10, 30, 100, 300, 2000))


def loud_noise_uv():
    white = np.random.default_rng(0).standard_normal((6, len(TIMES_S)))
    drifting = white.cumsum(axis=1) / 10
    return _at_sizes([*white, *drifting, *np.clip(drifting, -2, 2)], (1000, 20_000))


MIMICS = {
    "Sines of 0.2-100 Hz": sines_uv,
    "Calibration pulses at 1 Hz": squares_uv,
    "Mains": mains_uv,
    "Heartbeat of 10-2000 µV": heartbeats_uv,
    "Millivolt noise": loud_noise_uv,
}
