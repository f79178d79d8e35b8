"""Keeps a heartbeat's estimate to what the recording has. Subtracting a wave that is not there would draw it in.

A beat that was learnt during a seizure has some of its waves in it, and an ECG lead can have noise of its own.
"""

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.removal.views import VIEW_SAMPLES, Views, signals_from, smoothed, spectra_of

# The step itself counts most.
_TAPER = np.hanning(VIEW_SAMPLES).astype(np.float32)
# 2.25 Hz, about the distance between the harmonics of a pulse.
_BAND_BINS = 9
# Where the brain happens to oppose a beat, a band's power rightly grows a little. Trust ends between these two.
_GROWTHS = (1.25, 2.0)


def borne_out_uv(estimate_uv: Array, views: Views) -> Array:
    """An estimate, cut down in each band of a view that subtracting it would make clearly larger."""
    recorded, estimated = (spectra_of(each * _TAPER) for each in (views.wide_uv, estimate_uv))
    before, after, own = (_band_powers(each) for each in (recorded, recorded - estimated, estimated))
    trusted = np.interp(after / before, _GROWTHS, (1, 0)).astype(np.float32)
    # Subtracting this share leaves the band as large as it was recorded.
    harmless = 1 - (after - before) / own
    return signals_from(spectra_of(estimate_uv) * np.clip(harmless, trusted, 1))


def _band_powers(spectra: Array) -> Array:
    powers: Array = np.maximum(smoothed(np.square(np.abs(spectra)), _BAND_BINS), 1e-6)
    return powers
