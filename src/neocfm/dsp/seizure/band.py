"""The band and the windows that the detector looks at."""

from functools import cache

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.cfm_filter import StreamingFilter

THINNING = 4
RATE_HZ = EEG_RATE_HZ / THINNING
WINDOW_S = 12
WINDOW_SAMPLES = round(WINDOW_S * RATE_HZ)
# Keeps a ratio finite on a flat lead.
TINY = np.float32(1e-9)

_LOWEST_HZ, _STOP_HZ, _STOP_DB = 0.3, 45.0, 90.0
_LEVELS_PER_UV = 1024


@cache
def _sections() -> Array:
    from scipy.signal import butter, cheby2  # Slow to import, and most commands start without it.

    high_pass = butter(2, _LOWEST_HZ, "highpass", fs=EEG_RATE_HZ, output="sos")
    return np.vstack([high_pass, cheby2(8, _STOP_DB, _STOP_HZ, fs=EEG_RATE_HZ, output="sos")])


class BandFilter:
    """Keeps about 0.3-22 Hz of one unbroken stretch, still at 250 Hz."""

    def __init__(self, first_uv: Array) -> None:
        self._filter = StreamingFilter(_sections(), first_uv)

    def push(self, eeg_uv: Array) -> Array:
        # Rounding ends the filter's memory, so a later start gives the very same samples.
        levels: Array = np.rint(self._filter.push(eeg_uv) * _LEVELS_PER_UV)
        return levels.astype(np.float32) / _LEVELS_PER_UV


def thin(band_uv: Array) -> Array:
    """From 250 Hz to RATE_HZ, keeping the last sample of a window."""
    return band_uv[..., THINNING - 1 :: THINNING]
