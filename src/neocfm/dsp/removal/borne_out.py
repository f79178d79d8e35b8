"""Keeps a heartbeat's estimate to what the recording has. Subtracting a wave that is not there would draw it in.

A beat that was learnt during a seizure has some of its waves in it, and an ECG lead can have noise of its own.
"""

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.removal.views import VIEW_SAMPLES, Views, signals_from, smoothed, spectra_of

# The step itself counts most.
_TAPER = np.hanning(VIEW_SAMPLES).astype(np.float32)
# 1.25 Hz, so that each harmonic of a pulse is judged by itself.
_BAND_BINS = 5
# If the recording has under half of a wave, subtracting all of it leaves more than there was.
_SHARE_FOR_ALL = 0.5


def borne_out_uv(estimate_uv: Array, views: Views) -> Array:
    """As much of an estimate as makes no band of a view larger when it is subtracted."""
    recorded, estimated = (spectra_of(each * _TAPER) for each in (views.wide_uv, estimate_uv))
    shared = smoothed((recorded * estimated.conj()).real, _BAND_BINS)
    shares = shared / (smoothed(np.square(np.abs(estimated)), _BAND_BINS) + 1e-6)
    return signals_from(spectra_of(estimate_uv) * np.clip(shares / _SHARE_FOR_ALL, 0, 1))
