"""A small convolutional network that compares each wave with the waves before it.

Signals have the shape (rows, tiles, times, features). A tile is a few steps on the recording's own grid. Rounding
depends on the shape of a product and on the place in it, so each tile is multiplied alone. That gives the same output,
bit for bit, however the EEG is cut into blocks.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import Array, ceil_div

# A step's summary depends on the views of so many steps before it.
REACH_STEPS = 3
# The log odds come from the summaries of so many steps.
POOLED_STEPS = 5
# At 12.5 Hz, these are 0.24 to 2.8 s.
SHORTEST_LAG, LONGEST_LAG = 3, 35
# The products of a single step are too small to keep a processor busy. Longer tiles waste more on short blocks.
_TILE_STEPS = 4


class Kernel(NamedTuple):
    """A convolution's inputs: so many, so far apart, and so much later for each output."""

    length: int
    spacing: int = 1
    stride: int = 1

    @property
    def span(self) -> int:
        return (self.length - 1) * self.spacing + 1


KERNELS = {
    "edges": Kernel(12, stride=2),
    "waves": Kernel(5, stride=2),
    "complexes": Kernel(4, spacing=2),
    "blocks": Kernel(5, stride=5),
    "trains": Kernel(4, spacing=2),
}


class Layer(NamedTuple):
    weights: Array
    biases: Array

    def __call__(self, values: Array) -> Array:
        output: Array = values @ self.weights
        # numpy is much quicker with a whole tile's worth of values than with a short row or a scalar.
        output += self.biases + _zero_tile(output)
        return output


Network = Mapping[str, Layer]


def _zero_tile(values: Array) -> Array:
    return np.zeros(values.shape[2:], np.float32)


def _rectified(values: Array) -> Array:
    return np.maximum(values, _zero_tile(values), out=values)


def _with_lead_in(signal: Array, count: int) -> Array:
    """The tiles joined, after so many zeros. The shape is (rows, times, features)."""
    row_count, _, _, feature_count = signal.shape
    joined = signal.reshape(row_count, -1, feature_count)
    if not count:
        return joined
    return np.concatenate([np.zeros((row_count, count, feature_count), np.float32), joined], axis=1)


@lru_cache(maxsize=8)
def _times_of_inputs(time_count: int, kernel: Kernel) -> Array:
    """Shape (outputs, inputs)."""
    firsts = np.arange(0, time_count - kernel.span + 1, kernel.stride)
    times: Array = firsts[:, np.newaxis] + np.arange(0, kernel.span, kernel.spacing)
    return times


def _inputs_of(signal: Array, kernel: Kernel) -> Array:
    """For each output, its inputs side by side. The last output of a tile ends with the tile."""
    row_count, tile_count, _, feature_count = signal.shape
    joined = _with_lead_in(signal, kernel.span - kernel.stride)
    if kernel.spacing > 1:
        # Taking whole times is thrice as quick as copying a view with holes in it.
        inputs = joined.take(_times_of_inputs(joined.shape[1], kernel), axis=1, mode="clip")
    else:
        windows = sliding_window_view(joined, kernel.span, axis=1)[:, :: kernel.stride]
        inputs = np.ascontiguousarray(windows.swapaxes(2, 3))
    return inputs.reshape(row_count, tile_count, -1, kernel.length * feature_count)


def _convolved(network: Network, name: str, signal: Array) -> Array:
    return network[name](_inputs_of(signal, KERNELS[name]))


def _likeness(shapes: Array) -> Array:
    """The product of each block of shapes with the same block at each lag, the longest lag first."""
    row_count, tile_count, _, feature_count = shapes.shape
    block = KERNELS["blocks"].length
    reached = sliding_window_view(_with_lead_in(shapes, LONGEST_LAG), LONGEST_LAG + block, axis=1)[:, ::block]
    products = shapes.reshape(row_count, -1, block, feature_count) @ reached
    lag_count = LONGEST_LAG - SHORTEST_LAG + 1
    likeness: Array = products[..., 0, :lag_count].copy()
    for time in range(1, block):
        likeness += products[..., time, time : time + lag_count]
    return likeness.reshape(row_count, tile_count, -1, lag_count)


def _summaries_of_one_polarity(network: Network, edges: Array) -> Array:
    waves = _rectified(_convolved(network, "waves", edges))
    complexes = _rectified(_convolved(network, "complexes", waves))
    likeness = _likeness(np.tanh(network["shapes"](complexes)))
    blocks = _rectified(_convolved(network, "blocks", complexes) + network["likeness"](likeness))
    trains = _rectified(_convolved(network, "trains", blocks))
    summaries: Array = trains.reshape(len(trains), trains.shape[1] * _TILE_STEPS, -1, trains.shape[3]).sum(axis=2)
    return summaries


def _tiled(views: Array, blank_count: int) -> Array:
    """Puts so many blank steps before the views, and fills up the last tile."""
    row_count, step_count, sample_count, view_count = views.shape
    tile_count = ceil_div(blank_count + step_count, _TILE_STEPS)
    padded = np.zeros((row_count, tile_count * _TILE_STEPS, sample_count, view_count), np.float32)
    padded[:, blank_count : blank_count + step_count] = views
    return padded.reshape(row_count, tile_count, -1, view_count)


def summarise(network: Network, views: Array, first_step: int) -> Array:
    """From levelled views to the shape (rows, steps, features), less the first REACH_STEPS."""
    weights, biases = network["edges"]
    blank_count = first_step % _TILE_STEPS
    edges = _inputs_of(_tiled(views, blank_count), KERNELS["edges"]) @ weights
    biases = biases + _zero_tile(edges)
    # Which way up a wave lies depends on the montage, so both ways count alike.
    upright = _summaries_of_one_polarity(network, _rectified(biases + edges))
    inverted = _summaries_of_one_polarity(network, _rectified(biases - edges))
    summaries: Array = (upright + inverted)[:, blank_count + REACH_STEPS : blank_count + views.shape[1]]
    return summaries


def judge(network: Network, summaries: Array) -> Array:
    """The log odds, shape (rows, steps), less the first POOLED_STEPS - 1. A summary of NaN is left out."""
    step_count = summaries.shape[1] - POOLED_STEPS + 1
    recent = np.stack([summaries[:, first : first + step_count] for first in range(POOLED_STEPS)])
    known = ~np.isnan(recent)
    mean = sum(np.where(known, recent, 0)) / np.maximum(known.sum(axis=0, dtype=np.float32), 1)
    # The least tells a discharge that goes on from one that comes and goes.
    pooled = np.concatenate([mean, np.fmin.reduce(recent)], axis=-1)[:, :, np.newaxis]
    return network["odds"](_rectified(network["pooled"](pooled)))[..., 0, 0]
