"""Real EEG made harder: with a heartbeat or breathing added, from another amplifier, or seizing for an hour."""

import numpy as np
from scipy.signal import butter, resample_poly, sosfiltfilt

from neocfm.dsp.arrays import EEG_RATE_HZ

_FADE_SAMPLES = EEG_RATE_HZ


def with_body_signal_uv(baby, row, size_uv):
    """Its bedside channels with its own ECG (row 0) or respiration (row 1), at a size from peak to peak."""
    trace = baby.body[row] - np.median(baby.body[row])
    return baby.bedside_uv + trace * size_uv / (np.ptp(np.percentile(trace, [0.5, 99.5])) + 1e-9)


def _as_the_infants_were_recorded(eeg_uv):
    filtered_uv = sosfiltfilt(butter(2, (0.5, 30), "bandpass", fs=EEG_RATE_HZ, output="sos"), eeg_uv)
    return resample_poly(resample_poly(filtered_uv, 2, 5, axis=1), 5, 2, axis=1)


AMPLIFIERS = {
    "At 100 Hz, filtered to 0.5-30 Hz": _as_the_infants_were_recorded,
    "Twice the size": lambda eeg_uv: 2 * eeg_uv,
    "Five times the size": lambda eeg_uv: 5 * eeg_uv,
}


def repeated_uv(clip_uv, duration_s):
    """A clip over and over, each time fading into the next."""
    times = np.arange(clip_uv.shape[1])
    fade = np.minimum(np.minimum(times, times[::-1]) / _FADE_SAMPLES, 1)
    faded_uv = (clip_uv - clip_uv.mean(axis=1, keepdims=True)) * fade
    once_uv = faded_uv[:, :-_FADE_SAMPLES].copy()
    once_uv[:, :_FADE_SAMPLES] += faded_uv[:, -_FADE_SAMPLES:]
    return once_uv.take(np.arange(duration_s * EEG_RATE_HZ), axis=1, mode="wrap")
