"""The trend as a density picture on the semi-logarithmic scale."""

from itertools import pairwise

import numpy as np

from neocfm.dsp.arrays import Array

TOP_UV = 100.0
_KNEE_UV = 10.0
# The least strength of a pixel that the pen has crossed. It keeps one short burst visible at any zoom.
_FAINTEST = 0.3
_MOST_STROKES = 24


def scale_height(amplitude_uv: Array | float) -> Array:
    """From 0 to 1: linear up to 10 µV in the lower half, logarithmic up to 100 µV in the upper."""
    relative = np.minimum(amplitude_uv, TOP_UV) / _KNEE_UV
    height: Array = 0.5 * (np.minimum(relative, 1) + np.log10(np.maximum(relative, 1)))
    return height


def density_picture(amplitudes_uv: Array, column_edges: Array, row_count: int) -> Array:
    """Strengths from 0 to 1, shape (rows, columns), with the lowest amplitude in row 0.

    Column c shows `amplitudes_uv[column_edges[c]:column_edges[c + 1]]`, or the one sample that covers it
    when samples are wider than columns. As on paper, a pen moves from each sample to the next, and leaves
    more ink where it stays. Unknown samples leave none.
    """
    column_count = len(column_edges) - 1
    counts = np.diff(column_edges)
    if counts.min() == 0:
        unique_edges, source = np.unique(column_edges[:-1], return_inverse=True)
        edges = np.append(unique_edges, max(column_edges[-1], unique_edges[-1] + 1))
        return density_picture(amplitudes_uv, edges, row_count)[:, source]
    first, end = np.clip(column_edges[[0, -1]], 0, len(amplitudes_uv))
    strokes = _sampled_strokes if counts.min() > 2 * _MOST_STROKES and first < end else _all_strokes
    columns, from_uv, to_uv = strokes(amplitudes_uv[first:end], np.clip(column_edges, first, end) - first)
    previous, heights = (scale_height(each) * (row_count - 1) for each in (from_uv, to_uv))
    known = np.isfinite(heights)
    previous = np.where(np.isfinite(previous), previous, heights)
    rows, previous_rows = (np.rint(values[known]).astype(np.intp) for values in (heights, previous))
    return _ink(columns[known], rows, previous_rows, (row_count, column_count))


def _all_strokes(amplitudes_uv: Array, edges: Array) -> tuple[Array, Array, Array]:
    columns = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    return columns, np.concatenate([amplitudes_uv[:1], amplitudes_uv[:-1]]), amplitudes_uv


def _sampled_strokes(amplitudes_uv: Array, edges: Array) -> tuple[Array, Array, Array]:
    """Some strokes give a wide column its shading. One more, between its extremes, keeps its outline exact."""
    columns = np.flatnonzero(np.diff(edges))
    starts, lengths = edges[columns], np.diff(edges)[columns]
    indices = starts + np.arange(_MOST_STROKES)[:, np.newaxis] * lengths // _MOST_STROKES
    from_uv = np.vstack([amplitudes_uv[np.maximum(indices - 1, 0)], np.fmin.reduceat(amplitudes_uv, starts)])
    to_uv = np.vstack([amplitudes_uv[indices], np.fmax.reduceat(amplitudes_uv, starts)])
    return np.tile(columns, _MOST_STROKES + 1), from_uv.ravel(), to_uv.ravel()


def _ink(columns: Array, rows: Array, previous_rows: Array, shape: tuple[int, int]) -> Array:
    """Works in place and row by row, since this is most of the time that a pan takes."""
    row_count, column_count = shape
    low, high = np.minimum(rows, previous_rows), np.maximum(rows, previous_rows) + 1
    # Each sample has the same amount of ink, spread over its stroke, so long strokes are faint.
    ink = (1.0 / (high - low + row_count / 25)).astype(np.float32)
    steps = np.zeros((row_count + 1, column_count), np.float32)
    np.add.at(steps.ravel(), low * column_count + columns, ink)
    np.add.at(steps.ravel(), high * column_count + columns, -ink)
    density = steps[low.min(initial=row_count) : high.max(initial=0)]
    for below, row in pairwise(density):
        row += below
    crossed = density > 0.25 / row_count
    # A column holds few samples, so it borrows some shading from its neighbours. Its outline stays its own.
    density[:, 1:-1] += 0.6 * (density[:, :-2] + density[:, 2:])
    density *= (1 - _FAINTEST) / (0.85 * density.max(axis=0, initial=1e-9))
    density += _FAINTEST
    np.minimum(density, 1, out=density)
    density *= crossed
    steps[high.max(initial=0)] = 0
    return steps[:-1]
