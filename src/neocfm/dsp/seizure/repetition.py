"""How well each piece of a window is repeated by what follows it. Signals here are at half of RATE_HZ."""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import Array
from neocfm.dsp.seizure.band import RATE_HZ, TINY, WINDOW_SAMPLES

_HALF_RATE_HZ = RATE_HZ / 2
_PIECE, _REACH, _HOP = 50, 128, 41
_LAGS = np.arange(_REACH - _PIECE)
_SHORTEST_LAG = 3
# Groups of lags about 9 % wide, from 0.1 to 2.5 s.
_GROUP_EDGES = np.unique(np.geomspace(_SHORTEST_LAG, len(_LAGS), 38).round().astype(np.intp))
_GROUP_LAGS = _GROUP_EDGES[:-1].astype(np.float32)
# A multiple of the period fits as well as the period, so longer lags are handicapped.
_HANDICAP = 0.07 * np.log(_GROUP_LAGS)[:, np.newaxis]
_FAR_LAGS = slice(round(4 * _HALF_RATE_HZ), round(7 * _HALF_RATE_HZ))
_PADDED = 640

SPECTRUM_HZ = np.fft.rfftfreq(_PADDED, 1 / _HALF_RATE_HZ)


def _piece_mean(values: Array) -> Array:
    """Adds in a fixed order, which numpy's own mean does not when there is a single window."""
    mean: Array = sum(values[1:], values[0]) / len(values)
    return mean


def _correlations(signal: Array) -> Array:
    """Shape (pieces, lags, windows). A lag counts only once the pieces have stopped resembling themselves."""
    from scipy.fft import irfft, rfft  # Slow to import, and most commands start without it.

    reaches = sliding_window_view(signal, _REACH, axis=1)[:, ::_HOP]
    products = irfft(rfft(reaches) * rfft(reaches[..., :_PIECE], _REACH).conj())[..., : len(_LAGS)]
    totals = np.cumsum(signal * signal, axis=1)
    sizes = np.sqrt(totals[:, _PIECE:] - totals[:, :-_PIECE] + np.float32(0.5))
    later = sliding_window_view(sizes, len(_LAGS), axis=1)[:, ::_HOP]
    correlations = np.ascontiguousarray((products / (later * later[..., :1])).transpose(1, 2, 0))
    first_dip = np.argmax(_piece_mean(correlations) < 0, axis=0)
    counted: Array = correlations * (first_dip <= _LAGS[:, np.newaxis])
    return counted


def _best_nearby(correlations: Array) -> Array:
    """The best correlation in each group of lags and its two neighbours."""
    grouped = np.stack([correlations[:, first:end].max(axis=1) for first, end in pairwise(_GROUP_EDGES)], axis=1)
    wide = grouped.copy()
    np.maximum(wide[:, 1:], grouped[:, :-1], out=wide[:, 1:])
    np.maximum(wide[:, :-1], grouped[:, 1:], out=wide[:, :-1])
    return wide


def repetition(signal: Array) -> dict[str, Array]:
    """The likeness with one lag for all pieces, with a lag that may drift, and with any lag."""
    correlations = _correlations(signal)
    drifting, rigid = _best_nearby(correlations), _piece_mean(correlations)
    best = np.argmax(_piece_mean(drifting) - _HANDICAP, axis=0)
    pieces = np.sort(drifting[:, best, np.arange(len(signal))], axis=0)
    return {
        "rigid": rigid[_SHORTEST_LAG:].max(axis=0),
        "drifting": _piece_mean(pieces),
        "free": _piece_mean(drifting.max(axis=1)),
        "worst": _piece_mean(pieces[:3]),
        "opposed": rigid.min(axis=0),
        "rate": np.log(_HALF_RATE_HZ / _GROUP_LAGS[best]),
    }


def power_spectrum(signal: Array) -> Array:
    from scipy.fft import rfft  # Slow to import, and most commands start without it.

    power: Array = np.abs(rfft(signal, _PADDED)) ** 2
    return power


def steadiness(power: Array) -> Array:
    """The best likeness 4-7 s later. A machine or a heart keeps time for that long, and a seizure seldom does."""
    from scipy.fft import irfft  # Slow to import, and most commands start without it.

    products = irfft(power)
    overlap = 1 - 2 * np.arange(_PADDED, dtype=np.float32)[_FAR_LAGS] / WINDOW_SAMPLES
    best: Array = (products[:, _FAR_LAGS] / overlap).max(axis=1) / (products[:, 0] + TINY)
    return best
