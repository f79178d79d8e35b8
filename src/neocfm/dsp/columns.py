"""Reduces values over time to one for each pixel column."""

import numpy as np

from neocfm.dsp.arrays import Array


def per_column(reduce: np.ufunc, values: Array, edges: Array) -> Array:
    """`values` begins at `edges[0]`, and reaches one past `edges[-1]`."""
    reduced: Array = reduce.reduceat(values, edges - edges[0], axis=-1)[..., :-1]
    return reduced


def count_per_column(mask: Array, edges: Array) -> Array:
    """As `per_column`, and much faster where few values are true."""
    found, starts = mask.nonzero()[0], edges[:-1] - edges[0]
    counts: Array = found.searchsorted(np.maximum(edges[1:] - edges[0], starts + 1)) - found.searchsorted(starts)
    return counts
