from itertools import pairwise

import numpy as np


def sine(frequency_hz, peak_uv, duration_s, rate_hz=250, phase=0.0):
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    return peak_uv * np.sin(2 * np.pi * frequency_hz * times_s + phase)[np.newaxis]


def cut(signal, cuts):
    """Each block with its offset. Repeated cuts give empty blocks."""
    length = signal.shape[1]
    edges = [0, *sorted(min(position, length) for position in cuts), length]
    return [(first, signal[:, first:end]) for first, end in pairwise(edges)]


def spike_wave(duration_s, spike_uv, frequency_hz=3):
    """A negative spike of about 50 ms, and then a slow wave."""
    phase_s = np.arange(duration_s * 250) / 250 % (1 / frequency_hz)
    wave = -spike_uv * (np.exp(-(((phase_s - 0.04) / 0.014) ** 2)) + 0.8 * np.exp(-(((phase_s - 0.19) / 0.06) ** 2)))
    return wave - wave.mean()
