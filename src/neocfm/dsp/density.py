"""The trend as a density picture on the semi-logarithmic scale."""

import numpy as np

from neocfm.dsp.arrays import Array

TOP_UV = 100.0
_KNEE_UV = 10.0
# The least strength of a pixel that the pen has crossed. It keeps one short burst visible at any zoom.
_FAINTEST = 0.3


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
    columns = np.repeat(np.arange(column_count), np.diff(np.clip(column_edges, first, end)))
    heights = scale_height(amplitudes_uv[first:end]) * (row_count - 1)
    previous = np.concatenate([heights[:1], heights[:-1]])
    known = np.isfinite(heights)
    previous = np.where(np.isfinite(previous), previous, heights)
    rows, previous_rows = (np.rint(values[known]).astype(np.intp) for values in (heights, previous))
    return _ink(columns[known], rows, previous_rows, (column_count, row_count)).T


def _ink(columns: Array, rows: Array, previous_rows: Array, shape: tuple[int, int]) -> Array:
    column_count, row_count = shape
    stride = row_count + 1
    low = columns * stride + np.minimum(rows, previous_rows)
    high = columns * stride + np.maximum(rows, previous_rows) + 1
    # Each sample has the same amount of ink, spread over its stroke, so long strokes are faint.
    ink = 1.0 / (high - low + row_count / 25)
    size = column_count * stride
    steps = np.bincount(low, ink, size) - np.bincount(high, ink, size)
    density = np.cumsum(steps.reshape(column_count, stride), axis=1, dtype=np.float32)[:, :-1]
    crossed = density > 0.25 / row_count
    # A column holds few samples, so it borrows some shading from its neighbours. Its outline stays its own.
    density[1:-1] += 0.6 * (density[:-2] + density[2:])
    fullest = np.maximum(density.max(axis=1, keepdims=True), 1e-9)
    strength = _FAINTEST + (1 - _FAINTEST) * np.minimum(density / (0.85 * fullest), 1)
    return np.where(crossed, strength, 0).astype(np.float32)
