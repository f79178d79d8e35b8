"""The trend as a density picture on the semi-logarithmic scale."""

import math
from itertools import pairwise

import numpy as np

from neocfm.dsp.arrays import Array

TOP_UV = 100.0
_KNEE_UV = 10.0
# Ink comes in this many shades, so that a pixel with its colour fits one byte.
SHADES = 24
# The strength of a pixel that the pen has only crossed. It keeps one short burst visible at any zoom.
_FAINTEST = 0.3
SHADE_STRENGTHS = (0.0, *np.linspace(_FAINTEST, 1, SHADES).tolist())
_MOST_STROKES, _SAMPLED_STROKES = 32, 16
# The ink of the shortest stroke. A column's, with its neighbours' share, must stay within 16 bits.
_FULL_INK = 0xFFFF // (4 * _MOST_STROKES)
_DARKEST_FROM_SHARE = 0.85


def scale_height(amplitude_uv: Array | float) -> Array:
    """From 0 to 1: linear up to 10 µV in the lower half, logarithmic up to 100 µV in the upper."""
    relative = np.minimum(amplitude_uv, TOP_UV) / _KNEE_UV
    height: Array = 0.5 * (np.minimum(relative, 1) + np.log10(np.maximum(relative, 1)))
    return height


def density_picture(
    amplitudes_uv: Array, column_edges: Array, row_count: int, extremes_uv: Array | None = None
) -> Array:
    """Shades from 0, for no ink, to `SHADES`. The shape is (rows, columns), with the lowest amplitude in row 0.

    Column c shows `amplitudes_uv[column_edges[c]:column_edges[c + 1]]`, or the one sample that covers it
    when samples are wider than columns. As on paper, a pen moves from each sample to the next, and leaves
    more ink where it stays. Unknown samples leave none. `extremes_uv`, the lowest and the highest of each column,
    saves the search for them.
    """
    counts = column_edges[1:] - column_edges[:-1]
    if counts.min() == 0:
        unique_edges, source = np.unique(column_edges[:-1], return_inverse=True)
        edges = np.append(unique_edges, max(column_edges[-1], unique_edges[-1] + 1))
        return np.repeat(density_picture(amplitudes_uv, edges, row_count), np.bincount(source), axis=1)
    picture = np.zeros((row_count, len(counts)), np.uint8)
    edges = np.minimum(np.maximum(column_edges, 0), len(amplitudes_uv))
    if not (filled := np.flatnonzero(edges[1:] > edges[:-1])).size:
        return picture
    left, right = filled[0], filled[-1] + 1
    shown_uv, edges = amplitudes_uv[edges[0] : edges[-1]], edges[left : right + 1] - edges[0]
    if extremes_uv is not None:
        columns, from_uv, to_uv = _sampled_strokes(shown_uv, edges, *extremes_uv[:, left:right])
    elif counts.max() > _MOST_STROKES:
        lowest_uv, highest_uv = (extreme.reduceat(shown_uv, edges[:-1]) for extreme in (np.fmin, np.fmax))
        columns, from_uv, to_uv = _sampled_strokes(shown_uv, edges, lowest_uv, highest_uv)
    else:
        columns, from_uv, to_uv = _all_strokes(shown_uv, edges)
    if (unknown := np.isnan(to_uv)).any():
        columns, from_uv, to_uv = columns[~unknown], from_uv[~unknown], to_uv[~unknown]
    low, high = (_row_of(extreme(from_uv, to_uv), row_count) for extreme in (np.fmin, np.fmax))
    if columns.size:
        bottom, top = low.min(), high.max() + 1
        density = _density(columns, low - bottom, high + (1 - bottom), right - left, row_count / 25)
        picture[bottom:top, left:right] = _shades(density)[:, :-1]
    return picture


def _row_of(amplitudes_uv: Array, row_count: int) -> Array:
    """The same as rounding `scale_height`, in fewer passes. It uses up its argument."""
    half_rows = (row_count - 1) / 2
    linear = np.minimum(amplitudes_uv, _KNEE_UV)
    linear *= half_rows / _KNEE_UV
    rows: Array = np.log(amplitudes_uv.clip(_KNEE_UV, TOP_UV, out=amplitudes_uv), out=amplitudes_uv)
    rows *= half_rows / math.log(10)
    rows += linear
    rows += 0.5 - half_rows * math.log10(_KNEE_UV)
    return rows.astype(np.int32)


def _all_strokes(amplitudes_uv: Array, edges: Array) -> tuple[Array, Array, Array]:
    columns = np.repeat(np.arange(len(edges) - 1, dtype=np.int32), edges[1:] - edges[:-1])
    return columns, np.concatenate([amplitudes_uv[:1], amplitudes_uv[:-1]]), amplitudes_uv


def _sampled_strokes(
    amplitudes_uv: Array, edges: Array, lowest_uv: Array, highest_uv: Array
) -> tuple[Array, Array, Array]:
    """Some strokes give a wide column its shading. One more, between its extremes, keeps its outline exact."""
    starts, lengths = edges[:-1, np.newaxis], (edges[1:] - edges[:-1])[:, np.newaxis]
    indices = (starts + np.arange(_SAMPLED_STROKES) * lengths // _SAMPLED_STROKES).ravel()
    columns = np.arange(len(starts), dtype=np.int32)
    return (
        np.concatenate([np.repeat(columns, _SAMPLED_STROKES), columns]),
        np.concatenate([amplitudes_uv.take(indices - 1, mode="clip"), lowest_uv]),
        np.concatenate([amplitudes_uv.take(indices), highest_uv]),
    )


def _density(columns: Array, first_rows: Array, end_rows: Array, column_count: int, nib_rows: float) -> Array:
    """The ink in each pixel, with one empty column at the right. Small integers make this several times faster."""
    width = int(column_count) + 1
    # Each sample has the same amount of ink, spread over its stroke, so long strokes are faint.
    lengths = (end_rows - first_rows).astype(np.float32)
    ink = (_FULL_INK * (1 + nib_rows) / (lengths + nib_rows)).astype(np.uint16)
    steps = np.zeros((end_rows.max() + 1, width), np.uint16)
    np.add.at(steps.ravel(), first_rows * width + columns, ink)
    np.add.at(steps.ravel(), end_rows * width + columns, -ink)
    for below, row in pairwise(steps):
        row += below
    return steps[:-1]


def _shades(density: Array) -> Array:
    # A column holds few samples, so it borrows some shading from its neighbours. Its outline stays its own.
    shared = density + density
    shared.ravel()[1:] += density.ravel()[:-1]
    shared.ravel()[:-1] += density.ravel()[1:]
    gains = ((SHADES - 1) / _DARKEST_FROM_SHARE / shared.max(axis=0, initial=1)).astype(np.float32)
    shades: Array = np.multiply(shared, gains, out=np.empty(shared.shape, np.uint8), casting="unsafe")
    shades += 1
    np.minimum(shades, np.full(shades.shape[1], SHADES, np.uint8), out=shades)
    shades *= (density > 0).view(np.uint8)
    return shades
