"""Follows a heartbeat that has changed since it was learnt, by what the beats of each view have left in common.

The T and P waves move with the rate, and the whole beat changes when the baby is turned.
"""

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.removal.beats import Beats
from neocfm.dsp.removal.views import Views, signals_from, smoothed, spectra_of

# A mean counts by how far its power is above this many times what the brain's waves would give by chance.
_BY_CHANCE = 1.3
_FEWEST_BEATS = 3
_LEAST_FADE = 0.2
# A seizure can keep the heart's pace for a while. But it makes the beats larger, or changes them by much while their
# QRS complex stays as it was. From the first to the second of each pair, less and less of a change is taken.
_GROWTHS = (1.3, 1.6)
_SHARES_BEYOND_QRS = (0.2, 0.35)
_QRS_FROM_HZ = 14
# A change in the QRS complex accounts for this many times its share in the whole beat.
_SHARE_PER_QRS_SHARE = 2


def change_uv(rest: Views, heart_uv: Array, beats: Beats, offsets: Array, interval: int) -> Array:
    """What to add to `heart_uv`, the estimate that has left `rest`. A beat reaches over `offsets`."""
    # The mean over one interval has the slow waves in it, and nothing of what repeats.
    pieces_uv = beats.cut(rest.wide_uv - smoothed(rest.wide_uv, interval), offsets)
    is_whole = beats.cut(rest.fade, offsets[[0, -1]]).min(axis=1) > _LEAST_FADE
    # Beats during a burst count for little.
    weights = beats.weights(is_whole / (pieces_uv.var(axis=1) + 1e-6), len(rest))
    common = _common_spectra(spectra_of(pieces_uv), weights)
    usual = spectra_of(weights @ beats.cut(heart_uv, offsets))
    first_qrs_bin = round(_QRS_FROM_HZ * len(offsets) / EEG_RATE_HZ)
    common_uv = signals_from(common * _credence(common, usual, first_qrs_bin), len(offsets))
    return beats.lay(common_uv[beats.views], -offsets[0], len(rest))


def _common_spectra(spectra: Array, weights: Array) -> Array:
    """Each view's mean, at the frequencies at which its beats agree."""
    means = weights @ spectra
    mean_powers = np.square(np.abs(means)) + 1e-12
    spreads = np.maximum(weights @ np.square(np.abs(spectra)) - mean_powers, 0)
    counts = 1 / (np.square(weights).sum(axis=1, keepdims=True) + 1e-9)
    by_chance = spreads / np.maximum(counts - 1, 1)
    gains = np.maximum(1 - _BY_CHANCE * by_chance / mean_powers, 0)
    common: Array = means * gains * (counts > _FEWEST_BEATS)
    return common


def _credence(change: Array, usual: Array, first_qrs_bin: int) -> Array:
    """From 0 to 1 for each view: how far a change is the heart's own."""
    growths = _shares(usual + change, usual, 1)
    beyond_qrs = _shares(change, usual, 1) - _SHARE_PER_QRS_SHARE * _shares(change, usual, first_qrs_bin)
    credence: Array = np.interp(growths, _GROWTHS, (1, 0)) * np.interp(beyond_qrs, _SHARES_BEYOND_QRS, (1, 0))
    return credence


def _shares(spectra: Array, usual: Array, first_bin: int) -> Array:
    """Of the usual beat's size, from a frequency upwards."""
    sizes, usual_sizes = (np.linalg.norm(each[:, first_bin:], axis=1, keepdims=True) for each in (spectra, usual))
    shares: Array = sizes / (usual_sizes + 1e-9)
    return shares
