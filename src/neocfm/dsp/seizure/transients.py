"""Whether a window's sharp waves look alike, and how regularly they come."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import Array
from neocfm.dsp.seizure.band import RATE_HZ, TINY, WINDOW_SAMPLES
from neocfm.dsp.seizure.views import Views, mean_product

_PEAKS = 8
_HALF = 20
_MOST_MATCHES = 48
_EQUAL_SHARES = np.full(2 * _HALF + 1, 1 / (2 * _HALF + 1), np.float32)
_PAIRS = np.triu_indices(_PEAKS, 1)


def _is_peak(signal: Array, doublings: int) -> Array:
    """True at the highest sample within 2 ** (doublings - 1) either way."""
    half = 2 ** (doublings - 1)
    highest = np.full((len(signal), signal.shape[1] + 2 * half - 1), -np.inf, np.float32)
    highest[:, half : half + signal.shape[1]] = signal
    for doubling in range(doublings):
        highest = np.maximum(highest[:, 2**doubling :], highest[:, : -(2**doubling)])
    peaks: Array = signal >= highest
    return peaks


def _highest_peaks(signal: Array) -> tuple[Array, Array]:
    """Where their snippets start, and their heights, the highest first."""
    heights = (signal * _is_peak(signal, 5))[:, _HALF:-_HALF].copy()
    rows = np.arange(len(signal))
    starts, found = np.empty((len(signal), _PEAKS), np.intp), np.empty((len(signal), _PEAKS), np.float32)
    for rank in range(_PEAKS):
        starts[:, rank] = best = heights.argmax(axis=1)
        found[:, rank], heights[rows, best] = heights[rows, best], -1
    return starts, found


def _snippets(signal: Array, starts: Array) -> Array:
    snippets: Array = sliding_window_view(signal, 2 * _HALF + 1, axis=1)[np.arange(len(signal))[:, np.newaxis], starts]
    return snippets


def _unit(waves: Array) -> Array:
    centred = waves - np.vecdot(waves, _EQUAL_SHARES)[..., np.newaxis]
    unit: Array = centred / np.sqrt(np.vecdot(centred, centred) + TINY)[..., np.newaxis]
    return unit


def _likeness(signal: Array, starts: Array) -> Array:
    """The correlation of every snippet with every other."""
    waves = _unit(_snippets(signal, starts))
    likeness: Array = waves @ waves.transpose(0, 2, 1)
    return likeness


def _pairs(likeness: Array) -> Array:
    return np.ascontiguousarray(likeness[:, _PAIRS[0], _PAIRS[1]])


def _alike(views: Views, starts: Array, heights: Array) -> dict[str, Array]:
    sharp, slow = (_pairs(_likeness(view, starts)) for view in (views.sharp, views.slow))
    return {
        "sharp": sharp.mean(axis=1),
        "slow": slow.mean(axis=1),
        "closest": np.sort(sharp + slow, axis=1)[:, -_PEAKS:].mean(axis=1) / 2,
        "height": heights[:, 2:6].mean(axis=1),
    }


def _matches(signal: Array, template: Array) -> Array:
    """The template's fit at each place where it fits well, and zero elsewhere."""
    from scipy.fft import irfft, rfft  # Slow to import, and most commands start without it.

    fit = irfft(rfft(signal) * rfft(template, WINDOW_SAMPLES).conj())[:, : -2 * _HALF]
    peaks = fit * _is_peak(fit, 4)
    typical = np.sort(peaks, axis=1)[:, -4, np.newaxis]
    matches: Array = peaks * (peaks > 0.6 * typical)
    return matches


def _timing(matches: Array) -> dict[str, Array]:
    length = matches.shape[1]
    places = np.sort(np.where(matches > 0, np.arange(length, dtype=np.float32), np.float32(length)), axis=1)
    places = places[:, :_MOST_MATCHES]
    known = places[:, 1:] < length
    count = known.sum(axis=1)
    gaps = np.diff(places, axis=1)
    logs = np.log(np.maximum(gaps, 1))
    rows = np.arange(len(matches))
    usual = np.sort(np.where(known, logs, np.log(length)), axis=1)[rows, count // 2]
    changes = np.where(known[:, 1:], np.abs(np.diff(logs, axis=1)), 1)
    on_time = known & (np.abs(logs - usual[:, np.newaxis]) < 0.25)
    return {
        "rate": np.log(RATE_HZ) - usual,
        "count": np.log1p(count),
        "jitter": np.log(0.02 + np.sort(changes, axis=1)[rows, np.maximum(count - 1, 0) // 2]),
        "on_time": (gaps * on_time).sum(axis=1) / length,
        "longest_gap": np.log(np.maximum(gaps.max(axis=1), places[:, 0]) + 1),
    }


def _shape(views: Views, starts: Array, weights: Array) -> dict[str, Array]:
    """Of the typical wave. A heartbeat is much narrower than a sharp wave, and a pat is rounder."""
    wave_uv = (weights @ _snippets(views.band_uv, starts))[:, 0]
    wave = _unit(wave_uv)
    slope = np.diff(wave, axis=1)
    bend = np.diff(slope, axis=1)
    fast = (weights @ _snippets(views.fast, starts))[:, 0]
    return {
        "size": np.log(np.ptp(wave_uv, axis=1) + 1),
        "slope": np.log(np.vecdot(slope, slope) + 1e-3),
        "bend": np.log((np.vecdot(bend, bend) + 1e-5) / (np.vecdot(slope, slope) + 1e-3)),
        "fast": np.sqrt(mean_product(fast, fast)),
        "lean": np.vecdot(slope * slope, slope) / (np.vecdot(slope, slope) ** 1.5 + TINY),
    }


def _train(views: Views, starts: Array) -> dict[str, Array]:
    """Averages the peaks that resemble the others, and looks for that wave all through the window."""
    weights = np.maximum(_likeness(views.sharp, starts).sum(axis=1, keepdims=True) - 1, 0.01) ** 2
    weights /= weights.sum(axis=2, keepdims=True)
    template = _unit((weights @ _snippets(views.sharp, starts))[:, 0])
    matches = _matches(views.sharp, template)
    explained = np.vecdot(matches, matches) / WINDOW_SAMPLES
    return {"explained": np.sqrt(explained), **_timing(matches), **_shape(views, starts, weights)}


def transients(views: Views) -> dict[str, dict[str, Array]]:
    peaks, troughs = _highest_peaks(views.sharp), _highest_peaks(-views.sharp)
    return {"peaks": _alike(views, *peaks), "troughs": _alike(views, *troughs), "train": _train(views, peaks[0])}
