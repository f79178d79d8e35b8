"""The array type and the sample grid that all signal code shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Studies are stored at this rate, and files at other rates are resampled to it for analysis.
EEG_RATE_HZ = 250


def ceil_div(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


def true_runs(mask: Array) -> list[tuple[int, int]]:
    """The start and the exclusive end of each run of true values."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def extend_edges(signal: Array, before: int, after: int) -> Array:
    """Continue a signal's level and slope past its ends, so that a filter sees no step there."""
    if not before and not after:
        return signal
    return np.pad(signal, ((0, 0), (before, after)), mode="reflect", reflect_type="odd")
