"""The lowest and highest amplitudes of a trend, kept coarsely so that a view of days need not read every one."""

import numpy as np

from neocfm.app.engine.series import Series
from neocfm.app.review.trend_rows import Row
from neocfm.dsp.arrays import Array

_BLOCK = 32
# Columns are cut at whole blocks, so they must be this many blocks wide for that not to show.
_LEAST_BLOCKS = 4


class CoarseTrend:
    def __init__(self, series: Series, row: Row) -> None:
        self._series, self._row = series, row
        self._blocks_uv = Series(2)
        self._rewrites = self._whole_blocks = 0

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
        rewrites, values = self._series.rewrites, self._series.values
        first = self._whole_blocks if rewrites == self._rewrites else 0
        if (amplitudes_uv := self._row.of(values[:, first * _BLOCK :])).size:
            starts = np.arange(0, len(amplitudes_uv), _BLOCK)
            self._blocks_uv.write(
                first, np.array([each.reduceat(amplitudes_uv, starts) for each in (np.fmin, np.fmax)])
            )
        self._rewrites, self._whole_blocks = rewrites, values.shape[1] // _BLOCK
