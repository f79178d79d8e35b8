"""Linear-phase rate conversion of any window of a signal."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import Array, ceil_div, extend_edges

_PASS_HZ = 75.0
_ATTENUATION_DB = 80.0
# Odd rates are approximated by a ratio that is off by at most 10 parts per million.
_LARGEST_DENOMINATOR = 50_000
# An odd rate's period is so long that whole tiles would be wasted on a page of EEG.
_LONGEST_MATRIX_PERIOD = 256
# A wider matrix would be mostly zeros.
_BAND_OUTPUTS = 32
_ROWS_PER_TILE = 16


def low_pass_taps(rate_hz: float, pass_hz: float, stop_hz: float, attenuation_db: float) -> Array:
    """An odd number of symmetric taps, by Kaiser's window method."""
    width_rad = 2 * np.pi * (stop_hz - pass_hz) / rate_hz
    half = int(np.ceil((attenuation_db - 7.95) / (2.285 * width_rad) / 2))
    ideal = np.sinc((pass_hz + stop_hz) / rate_hz * np.arange(-half, half + 1))
    taps: Array = ideal * np.kaiser(2 * half + 1, 0.1102 * (attenuation_db - 8.7))
    return taps


class Resampler:
    """Output sample k lies at input position k * down / up. It has no state and no delay."""

    def __init__(self, up: int, down: int, taps: Array) -> None:
        self.up, self.down = up, down
        self._half = len(taps) // 2
        # Each phase gets a gain of exactly 1, or a large electrode offset would come out as ripple.
        phases = np.arange(len(taps)) % up
        taps = taps / np.bincount(phases, weights=taps)[phases]
        self._delay = ceil_div(self._half, down)
        self._taps = np.concatenate([np.zeros(self._delay * down - self._half), taps])

    def source_range(self, first: int, end: int) -> tuple[int, int]:
        """The input samples that outputs `first` to `end` depend on."""
        return (
            ceil_div(first * self.down - self._half, self.up),
            ((end - 1) * self.down + self._half) // self.up + 1,
        )

    def apply(self, source: Array, first: int, end: int) -> Array:
        """Outputs `first` to `end`, from exactly the input that `source_range` names."""
        if self.up == self.down:
            return source
        from scipy.signal import upfirdn  # Slow to import, and most commands start without it.

        periods, misalignment = divmod(self.source_range(first, end)[0], self.down)
        aligned = np.concatenate([np.zeros((len(source), misalignment), source.dtype), source], axis=1)
        output: Array = upfirdn(self._taps, aligned, self.up, self.down)
        skip = first - periods * self.up + self._delay
        return output[:, skip : skip + end - first]

    def read(self, fetch: Callable[[int, int], Array], known: tuple[int, int], first: int, end: int) -> Array:
        """Outputs `first` to `end` of a signal that `fetch` can supply within `known`."""
        wanted_first, wanted_end = self.source_range(first, end)
        before, after = max(known[0] - wanted_first, 0), max(wanted_end - known[1], 0)
        # An edge is mirrored, so as much signal is needed inside it as is missing outside.
        known_first = max(min(wanted_first, known[1] - after - 1), known[0])
        known_end = min(max(wanted_end, known[0] + before + 1), known[1])
        source = extend_edges(fetch(known_first, known_end), before, after)
        skip = wanted_first - (known_first - before)
        return self.apply(source[:, skip : skip + wanted_end - wanted_first], first, end)


class _Band(NamedTuple):
    """Some outputs of a row, the inputs that they depend on, and the matrix from those to these."""

    outputs: slice
    inputs: slice
    matrix: Array


class _MatrixResampler(Resampler):
    """The same conversion by matrix products, which is quicker and spares scipy's slow import.

    A row is a whole number of the ratio's periods, so that all rows have the same matrices. Rounding depends on
    the shape of a product, so whole tiles of rows on a fixed grid are multiplied, whatever the window.
    """

    def __init__(self, up: int, down: int, taps: Array) -> None:
        super().__init__(up, down, taps)
        periods_per_row = max(_BAND_OUTPUTS // up, 1)
        self._row_outputs = periods_per_row * up
        self._row_stride = periods_per_row * down
        self._row_first, row_end = self.source_range(0, self._row_outputs)
        self._row_inputs = row_end - self._row_first
        self._bands = [self._band_from(first) for first in range(0, self._row_outputs, _BAND_OUTPUTS)]

    def apply(self, source: Array, first: int, end: int) -> Array:
        if np.isnan(source).any():
            # A matrix's zeros would spread a gap over the whole row.
            return super().apply(source, first, end)
        tile_outputs = _ROWS_PER_TILE * self._row_outputs
        tiles_first = first - first % tile_outputs
        tiles_end = ceil_div(end, tile_outputs) * tile_outputs
        source_first, source_end = self.source_range(first, end)
        padded_first, padded_end = self.source_range(tiles_first, tiles_end)
        padded = np.zeros((len(source), padded_end - padded_first))
        padded[:, source_first - padded_first : source_end - padded_first] = source
        return self._convert_tiles(padded)[:, first - tiles_first : end - tiles_first]

    def _convert_tiles(self, source: Array) -> Array:
        rows = sliding_window_view(source, self._row_inputs, axis=1)[:, :: self._row_stride]
        tiles = np.ascontiguousarray(rows).reshape(-1, _ROWS_PER_TILE, self._row_inputs)
        output = np.empty((len(tiles), _ROWS_PER_TILE, self._row_outputs))
        for band in self._bands:
            np.matmul(tiles[..., band.inputs], band.matrix, out=output[..., band.outputs])
        return output.reshape(len(source), -1)

    def _band_from(self, first: int) -> _Band:
        end = min(first + _BAND_OUTPUTS, self._row_outputs)
        source_first, source_end = self.source_range(first, end)
        inputs = np.arange(source_first, source_end)[:, np.newaxis]
        positions = (np.arange(first, end) + self._delay) * self.down - inputs * self.up
        is_tap = (positions >= 0) & (positions < len(self._taps))
        matrix = np.where(is_tap, self._taps.take(positions, mode="clip"), 0)
        return _Band(slice(first, end), slice(source_first - self._row_first, source_end - self._row_first), matrix)


@lru_cache(maxsize=32)
def resampler_for(source_hz: Fraction | int, target_hz: Fraction | int) -> Resampler:
    """Keeps EEG up to 75 Hz, or up to 40 % of the lower rate if that is less."""
    ratio = Fraction(target_hz, source_hz).limit_denominator(_LARGEST_DENOMINATOR)
    if ratio == 1:
        return Resampler(1, 1, np.ones(1))
    lower_hz = float(min(source_hz, target_hz))
    pass_hz = min(_PASS_HZ, 0.4 * lower_hz)
    taps = low_pass_taps(float(source_hz * ratio.numerator), pass_hz, lower_hz - pass_hz, _ATTENUATION_DB)
    kind = _MatrixResampler if ratio.numerator <= _LONGEST_MATRIX_PERIOD else Resampler
    return kind(ratio.numerator, ratio.denominator, taps)
