"""The band seen in three ways, each with its size taken out, so that only shape and rhythm are left."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import Array
from neocfm.dsp.seizure.band import BAND_STEP_SAMPLES

VIEW_COUNT = 3
# A sample is divided by the mean size over so many steps before it.
LEVELLING_STEPS = 2

_BLOCK_SAMPLES = 20
_BLOCKS_PER_STEP = BAND_STEP_SAMPLES // _BLOCK_SAMPLES
# Keeps the ratio finite on a flat lead.
_SMALLEST_UV = 0.05
# No pop counts for more than this many times the mean size.
_LARGEST = 5


def _tilted(band_uv: Array) -> Array:
    """As it is, and with two degrees of emphasis on sharp waves. The shape is (views, rows, samples)."""
    now_uv = band_uv.reshape(len(band_uv), -1)
    padded_uv = np.concatenate([now_uv[:, :1], now_uv[:, :1], now_uv], axis=1)
    last_uv, earlier_uv = padded_uv[:, 1:-1], padded_uv[:, :-2]
    return np.stack([now_uv, now_uv - 0.85 * last_uv, now_uv - 1.6 * last_uv + 0.7 * earlier_uv])


@cache
def _trailing_shares() -> Array:
    """How much each block, of a step and of those before it, counts for each sample of the step."""
    length = LEVELLING_STEPS * BAND_STEP_SAMPLES
    block_starts = np.arange(0, length + BAND_STEP_SAMPLES, _BLOCK_SAMPLES)[:, np.newaxis]
    starts = np.arange(BAND_STEP_SAMPLES) + 1
    overlaps = np.minimum(block_starts + _BLOCK_SAMPLES, starts + length) - np.maximum(block_starts, starts)
    shares: Array = (np.maximum(overlaps, 0) / length).astype(np.float32)
    return shares


def _trailing_size_uv(steps_uv: Array) -> Array:
    """Leaves out the first LEVELLING_STEPS."""
    blocks_uv = np.abs(steps_uv).reshape(*steps_uv.shape[:-1], _BLOCKS_PER_STEP, _BLOCK_SAMPLES)
    sizes_uv = blocks_uv @ np.full(_BLOCK_SAMPLES, 1 / _BLOCK_SAMPLES, np.float32)
    shares = _trailing_shares()
    in_a_row_uv = sizes_uv.reshape(*sizes_uv.shape[:-2], -1)
    recent_uv = sliding_window_view(in_a_row_uv, len(shares), axis=-1)[..., ::_BLOCKS_PER_STEP, np.newaxis, :]
    size_uv: Array = (np.ascontiguousarray(recent_uv) @ shares)[..., 0, :]
    return size_uv


def levelled_views(band_uv: Array) -> Array:
    """From (rows, steps, samples) to (rows, steps, samples, views), less the first LEVELLING_STEPS."""
    tilted_uv = _tilted(band_uv).reshape(VIEW_COUNT, *band_uv.shape)
    views = tilted_uv[:, :, LEVELLING_STEPS:] / (_trailing_size_uv(tilted_uv) + _SMALLEST_UV)
    views /= np.sqrt(1 + np.square(views / _LARGEST))
    return np.stack(list(views), axis=-1)
