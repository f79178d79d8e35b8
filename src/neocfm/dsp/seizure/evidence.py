"""A few numbers that describe a discharge to a reader. The detector does not use them."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import Array
from neocfm.dsp.seizure.band import RATE_HZ, BandStage

DESCRIBED_S = 14
_LAGS = np.arange(round(RATE_HZ / 8), round(RATE_HZ / 0.35))
# A multiple of the period fits as well as the period, so longer lags are handicapped.
_HANDICAP = 0.07 * np.log(_LAGS)
# One cycle may be this much longer or shorter than the usual one, and still be in rhythm.
_JITTER = 0.25
_ALIKE = 0.5


class Evidence(NamedTuple):
    """NaN where nothing repeats. The last two are shares."""

    repetition_hz: float = np.nan
    amplitude_uv: float = np.nan
    similarity: float = np.nan
    regularity: float = np.nan


def _usual_period(signal: Array) -> int | None:
    """In samples. A lag counts only once the signal has stopped resembling itself."""
    products = np.correlate(signal, signal, "full")[len(signal) - 1 :]
    has_dipped = np.minimum.accumulate(products)[_LAGS] < 0
    if not has_dipped.any():
        return None
    fit = np.where(has_dipped, products[_LAGS] / products[0] - _HANDICAP, -np.inf)
    return int(_LAGS[fit.argmax()])


def _outstanding_waves(band_uv: Array) -> Array:
    """Without slow drift, fast ripples and single large waves, each of which would hide a rhythm."""
    sharp_uv = np.convolve(band_uv[1:] - 0.85 * band_uv[:-1], np.hanning(7), "same")
    centred_uv = sharp_uv - np.median(sharp_uv)
    largest_uv = np.percentile(np.abs(centred_uv), 95)
    limited_uv = np.clip(centred_uv, -largest_uv, largest_uv)
    waves: Array = limited_uv - limited_uv.mean()
    return waves


def _unit_pieces(signal: Array, length: int) -> Array:
    pieces = sliding_window_view(signal, length)
    centred = pieces - pieces.mean(axis=1, keepdims=True)
    unit: Array = centred / (np.linalg.norm(centred, axis=1, keepdims=True) + 1e-9)
    return unit


def describe(eeg_uv: Array) -> Evidence:
    """Of the last DESCRIBED_S of one channel, shape (1, samples). It compares each cycle with the next."""
    band_uv = BandStage(0, eeg_uv[:, 0]).push(eeg_uv).ravel()[-DESCRIBED_S * RATE_HZ :]
    if len(band_uv) < 3 * _LAGS[-1]:
        return Evidence()
    period = _usual_period(_outstanding_waves(band_uv))
    if period is None:
        return Evidence()
    length = max(period, RATE_HZ)
    lags = np.arange(round((1 - _JITTER) * period), round((1 + _JITTER) * period) + 1)
    pieces = _unit_pieces(band_uv, length)
    starts = np.arange(0, len(pieces) - lags[-1], length // 2)
    likeness = np.vecdot(pieces[starts, np.newaxis], pieces[starts[:, np.newaxis] + lags])
    return Evidence(
        repetition_hz=RATE_HZ / float(lags[likeness.argmax(axis=1)].mean()),
        amplitude_uv=float(np.median(np.ptp(sliding_window_view(band_uv, length)[starts], axis=1))),
        similarity=max(float(np.median(likeness.max(axis=1))), 0),
        regularity=float(np.mean(likeness.max(axis=1) > _ALIKE)),
    )
