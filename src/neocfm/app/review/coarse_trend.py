"""The lowest and highest amplitudes of a trend, kept coarsely so that a view of days need not read every one."""

import numpy as np

from neocfm.app.engine.series import Series
from neocfm.app.review.trend_rows import Row
from neocfm.dsp.arrays import Array, ceil_div

_BLOCK = 32
_BLOCKS_AT_ONCE = 4096
# Columns are cut at whole blocks, so they must be this many blocks wide for that not to show.
_LEAST_BLOCKS = 4


class CoarseTrend:
    """Gives the outline of one row of a trend, for wide columns. It reads each amplitude only once."""

    def __init__(self, series: Series, row: Row) -> None:
        self._series = series
        self._row = row
        self._blocks_uv = Series(2)
        self._rewrites = 0
        self._length = 0

    def extremes_uv(self, column_edges: Array) -> Array | None:
        """Shape (2, columns), or None for columns that are too narrow to gain from it."""
        if column_edges[1] - column_edges[0] < _LEAST_BLOCKS * _BLOCK:
            return None
        self._catch_up()
        # A block belongs to the column in which it begins, so a column with any signal at its start has one.
        edges = -(-column_edges // _BLOCK)
        lowest_uv, highest_uv = self._blocks_uv.window(edges[0], edges[-1])
        starts = edges[:-1] - edges[0]
        return np.array([np.fmin.reduceat(lowest_uv, starts), np.fmax.reduceat(highest_uv, starts)])

    def _catch_up(self) -> None:
        rewrites = self._series.rewrites
        values = self._series.values
        if (rewrites, values.shape[1]) == (self._rewrites, self._length):
            return
        first_changed = self._length // _BLOCK if rewrites == self._rewrites else 0
        for first in range(first_changed, ceil_div(values.shape[1], _BLOCK), _BLOCKS_AT_ONCE):
            amplitudes_uv = self._row.of(values[:, first * _BLOCK : (first + _BLOCKS_AT_ONCE) * _BLOCK])
            starts = np.arange(0, len(amplitudes_uv), _BLOCK)
            extremes_uv = [np.fmin.reduceat(amplitudes_uv, starts), np.fmax.reduceat(amplitudes_uv, starts)]
            self._blocks_uv.write(first, np.array(extremes_uv))
        self._rewrites = rewrites
        self._length = values.shape[1]
