"""A window of EEG seen in four ways, each with a steady amplitude. Every array has a row for each window."""

from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.seizure.band import RATE_HZ, TINY, WINDOW_S, WINDOW_SAMPLES

_BLOCKS = 30
_LEVELLING_S = 0.9
_HERTZ = np.arange(WINDOW_SAMPLES) * RATE_HZ / (2 * WINDOW_SAMPLES)


def _passing(low_hz: float, high_hz: float) -> Array:
    gain: Array = (_HERTZ**2 / np.hypot(_HERTZ**2, low_hz**2) / np.hypot(1, (_HERTZ / high_hz) ** 3)).astype(np.float32)
    return gain


def _levelling_weights() -> Array:
    centres_s = (np.arange(_BLOCKS)[:, np.newaxis] + 0.5) * WINDOW_S / _BLOCKS
    weights = np.exp(-0.5 * ((np.arange(WINDOW_SAMPLES) / RATE_HZ - centres_s) / _LEVELLING_S) ** 2) + 1e-4
    shares: Array = (weights / weights.sum(axis=0)).astype(np.float32)
    return shares


_SLOW = _passing(0.45, 7)
# The background's amplitude falls about as 1/f, and this nearly undoes that.
_SHARP = _passing(0.8, 11) * (_HERTZ**0.8).astype(np.float32)
_FAST = _passing(5, 24)
_ENVELOPE = _passing(0.35, 4)
_WEIGHTS = _levelling_weights()


class Views(NamedTuple):
    """The sign is chosen to make the peaks of `sharp` point up, so polarity does not matter."""

    band_uv: Array
    slow: Array
    sharp: Array
    fast: Array
    envelope: Array


def mean_product(first: Array, second: Array) -> Array:
    mean: Array = np.vecdot(first, second) / first.shape[-1]
    return mean


def skewness(signal: Array) -> Array:
    skew: Array = mean_product(signal * signal, signal) / (mean_product(signal, signal) ** 1.5 + TINY)
    return skew


def block_power(signal: Array, count: int) -> Array:
    blocks = signal.reshape(len(signal), count, -1)
    return mean_product(blocks, blocks)


def _level(signal: Array) -> Array:
    """Stops one burst or one pop from outweighing the rest of the window."""
    # A product for each row rounds the same way however many rows there are.
    power = (block_power(signal, _BLOCKS)[:, np.newaxis] @ _WEIGHTS)[:, 0]
    levelled: Array = signal / np.sqrt(power + np.float32(1e-3))
    return levelled


def make_views(band_uv: Array) -> Views:
    from scipy.fft import dct, idct  # Slow to import, and most commands start without it.

    # The cosine transform mirrors the window, so its ends make no step.
    cosines = dct(band_uv)
    slow, sharp, fast = (_level(idct(cosines * gain)) for gain in (_SLOW, _SHARP, _FAST))
    envelope = _level(idct(dct(np.abs(fast)) * _ENVELOPE))
    sign = np.where(skewness(sharp) < 0, np.float32(-1), np.float32(1))[:, np.newaxis]
    return Views(sign * band_uv, sign * slow, sign * sharp, sign * fast, envelope)
