"""Values between electrodes, by spherical splines."""

from functools import lru_cache

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.head import position

# With fewer electrodes, a smooth map would be mostly invention.
FEWEST_FOR_A_MAP = 16
MAP_RADIUS = 1.12
_ORDERS = np.arange(1, 30)


def _spline(cosines: Array) -> Array:
    weights = np.concatenate([[0], (2 * _ORDERS + 1) / (_ORDERS * (_ORDERS + 1.0)) ** 3])
    # A table, since the series is slow to sum for every pixel.
    grid = np.linspace(-1, 1, 4001)
    values: Array = np.interp(cosines, grid, np.polynomial.legendre.legval(grid, weights))
    return values


@lru_cache(maxsize=4)
def _interpolator(electrodes: tuple[str, ...], size: int) -> Array:
    sites = np.array([position(name) for name in electrodes])
    x, y = np.meshgrid(np.linspace(-MAP_RADIUS, MAP_RADIUS, size), np.linspace(MAP_RADIUS, -MAP_RADIUS, size))
    tilt, azimuth = np.hypot(x, y) * np.pi / 2, np.arctan2(y, x)
    points = np.stack([np.sin(tilt) * np.cos(azimuth), np.sin(tilt) * np.sin(azimuth), np.cos(tilt)], axis=-1)
    system = np.pad(_spline(sites @ sites.T), (0, 1), constant_values=1)
    system[-1, -1] = 0
    at_points = np.pad(_spline(points @ sites.T), ((0, 0), (0, 0), (0, 1)), constant_values=1)
    matrix: Array = (at_points @ np.linalg.inv(system)[:, :-1]).astype(np.float32)
    return matrix


def interpolate_map(electrodes: tuple[str, ...], values: Array, size: int) -> Array:
    """A square grid, nose at the top and right ear at the right. It never goes beyond the measured values."""
    grid: Array = np.clip(_interpolator(electrodes, size) @ values.astype(np.float32), values.min(), values.max())
    return grid
