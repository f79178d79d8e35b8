"""Real ECG traces, oscillators and mains, to add to EEG. Each has the RMS that is asked for."""

from functools import cache

import numpy as np
from scipy import signal

from neocfm.app.recordings.opening import open_recording
from tests.support.real_data import DATA

RATE_HZ = 250
# The ECG leads of these excerpts show no beats.
WITHOUT_BEATS = ("baby15", "baby38", "baby73")


def ecg_names():
    return [path.stem for path in sorted((DATA / "neonatal").glob("baby*.edf")) if path.stem not in WITHOUT_BEATS]


@cache
def _ecg_lead(name):
    recording = open_recording(DATA / "neonatal" / f"{name}.edf")
    index = [each.label for each in recording.signals].index("ECG")
    lead = recording.read_uv([index], 0, recording.timeline().end_sample)[0, 50:-50].astype(float)
    return lead - lead.mean()


def _between_like_beats(lead):
    """From just before one beat to just before a late one, so that it can be repeated without a seam."""
    fast = np.abs(signal.sosfiltfilt(signal.butter(2, (10, 35), "bandpass", fs=RATE_HZ, output="sos"), lead))
    beats, _ = signal.find_peaks(fast, height=0.5 * np.percentile(fast, 99), distance=RATE_HZ // 4)
    piece = lead[beats[1] - 15 : beats[-2] - 15]
    return piece - np.linspace(piece[0], lead[beats[-2] - 15], len(piece), endpoint=False)


def heartbeat_uv(name, rms_uv, duration_s, joined="seamless"):
    """`joined` is "seamless", with a rate that drifts by 8 %, "tiled" or "mirrored"."""
    lead = _ecg_lead(name)
    samples = np.arange(round(duration_s * RATE_HZ))
    if joined == "seamless":
        # The lead's own hum must not change its rate with the heart's.
        piece = _between_like_beats(signal.filtfilt(*signal.iirnotch(50, 25, RATE_HZ), lead))
        fine = signal.resample(piece, 8 * len(piece))
        positions = np.cumsum(1 + 0.08 * np.sin(2 * np.pi * samples / RATE_HZ / 170))
        trace = np.interp(8 * positions, np.arange(len(fine)), fine, period=len(fine))
    else:
        trace = (lead if joined == "tiled" else np.r_[lead, lead[::-1]]).take(samples, mode="wrap")
    return rms_uv * (trace - trace.mean()) / trace.std()


def paced_heartbeat_uv(rates_per_min, rms_uv, duration_s, unevenness=0.0):
    """Synthetic beats, whose rate goes evenly through `rates_per_min`. `unevenness` is the intervals' spread."""
    chance = np.random.default_rng(1)
    times_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
    trace = np.zeros(len(times_s))
    beat_s = 0.3
    while beat_s < duration_s:
        near = slice(max(round((beat_s - 0.3) * RATE_HZ), 0), round((beat_s + 0.4) * RATE_HZ))
        for place_s, width_s, height in ((-0.08, 0.015, 0.1), (0, 0.008, 1), (0.02, 0.008, -0.4), (0.15, 0.03, 0.2)):
            trace[near] += height * np.exp(-0.5 * np.square((times_s[near] - beat_s - place_s) / width_s))
        rate_per_min = np.interp(beat_s, np.linspace(0, duration_s, len(rates_per_min)), rates_per_min)
        beat_s += 60 / rate_per_min * (1 + unevenness * chance.normal())
    return rms_uv * (trace - trace.mean()) / trace.std()


def oscillator_uv(rate_hz, rms_uv, duration_s, seed=0, wander_hz=0.0):
    """With two harmonics, a rate that drifts by up to 2 % and a size that wavers by up to 20 %.

    The rate also swings by `wander_hz` either way, every 30 s.
    """
    chance = np.random.default_rng(seed)
    times_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ

    def wavering(most, shortest_s, longest_s):
        cycles = times_s / chance.uniform(shortest_s, longest_s) + chance.random()
        return 1 + chance.uniform(0, most) * np.sin(2 * np.pi * cycles)

    rates_hz = rate_hz * wavering(0.02, 60, 300) + wander_hz * np.sin(2 * np.pi * times_s / 30)
    angles = 2 * np.pi * np.cumsum(rates_hz) / RATE_HZ
    heights = (1, chance.uniform(0, 0.7), chance.uniform(0, 0.35))
    wave = sum(height * np.sin(order * angles + 7 * chance.random()) for order, height in enumerate(heights, 1))
    wave *= wavering(0.2, 4, 90)
    return rms_uv * wave / wave.std()


def mains_uv(rate_hz, rms_uv, duration_s):
    angles = 2 * np.pi * rate_hz * np.arange(round(duration_s * RATE_HZ)) / RATE_HZ + 1
    wave = np.sin(angles) + 0.15 * np.sin(2 * angles + 0.4) + 0.2 * np.sin(3 * angles + 2)
    return rms_uv * wave / wave.std()
