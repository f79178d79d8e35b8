"""EEG that is judged continuous and normal."""

import numpy as np


def normal_eeg_uv(duration_s, rate_hz=250):
    """Four electrodes of noise without the fast waves that would count as muscle."""
    count = duration_s * rate_hz
    spectrum = np.fft.rfft(np.random.default_rng(1).normal(size=(4, count)))
    eeg = np.fft.irfft(spectrum / (1 + (np.fft.rfftfreq(count, 1 / rate_hz) / 4) ** 2), count)
    return 25 * eeg / eeg.std()
