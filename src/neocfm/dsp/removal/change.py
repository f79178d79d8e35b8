"""Follows a heartbeat that has changed since it was learnt, by what the beats of each view have left in common.

The T and P waves move with the rate, and the whole beat changes when the baby is turned.
"""

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.removal.beats import Beats
from neocfm.dsp.removal.views import Views, signals_from, smoothed, spectra_of

# A mean counts by how far its power is above this many times what the brain's waves would give by chance.
_BY_CHANCE = 1.3
_FEWEST_BEATS = 3
_LEAST_FADE = 0.2
# A beat changes its shape more than its size. From the first to the second, growth is more and more likely to be
# a seizure that keeps the heart's pace, and is left in.
_GROWTHS = (1.3, 1.6)


def change_uv(rest: Views, heart_uv: Array, beats: Beats, offsets: Array, interval: int) -> Array:
    """What to add to `heart_uv`, the estimate that has left `rest`. A beat reaches over `offsets`."""
    # The mean over one interval has the slow waves in it, and nothing of what repeats.
    pieces_uv = beats.cut(rest.wide_uv - smoothed(rest.wide_uv, interval), offsets)
    is_whole = beats.cut(rest.fade, offsets[[0, -1]]).min(axis=1) > _LEAST_FADE
    # Beats during a burst count for little.
    weights = beats.weights(is_whole / (pieces_uv.var(axis=1) + 1e-6), len(rest))
    common_uv = signals_from(_common_spectra(spectra_of(pieces_uv), weights), len(offsets))
    usual_uv = weights @ beats.cut(heart_uv, offsets)
    growths = (usual_uv + common_uv).std(axis=1) / (usual_uv.std(axis=1) + 1e-9)
    common_uv *= np.interp(growths, _GROWTHS, (1, 0))[:, np.newaxis]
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
