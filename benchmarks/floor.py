"""The least that any trend must do. It reads only the EDF files that `material.py` writes."""

import sys

import numpy as np
from scipy.signal import butter, sosfilt

CHANNELS, RATE_HZ, BLOCK_S = 2, 250, 3600

sections = butter(5, (2, 15), "bandpass", fs=RATE_HZ, output="sos")
state, amplitudes = np.zeros((len(sections), CHANNELS, 2)), []
with open(sys.argv[1], "rb") as file:  # noqa: PTH123
    file.seek(256 * (CHANNELS + 1))
    while (counts := np.fromfile(file, "<i2", BLOCK_S * CHANNELS * RATE_HZ)).size:
        eeg = counts.reshape(-1, CHANNELS, RATE_HZ).transpose(1, 0, 2).reshape(CHANNELS, -1)
        filtered, state = sosfilt(sections, eeg, zi=state)
        amplitudes.append(np.ptp(filtered.reshape(CHANNELS, -1, RATE_HZ // 2), axis=2))
print(np.median(np.hstack(amplitudes)))
