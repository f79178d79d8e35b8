"""A head in three dimensions, by casting a ray for each pixel. It needs no graphics card."""

from dataclasses import dataclass

import numpy as np

from neocfm.dsp.arrays import Array

SKULL = np.array([0.86, 1.0, 0.92])
VIEW_RADIUS = 1.3
# Ellipsoids by centre and half-axes: the skull, then the face, nose, ears and neck, and last the two eyes.
_PARTS = (
    ((0, 0, 0), tuple(SKULL)),
    ((0, 0.33, -0.55), (0.58, 0.58, 0.62)),
    ((0, 0.93, -0.56), (0.1, 0.15, 0.17)),
    *(((side * 0.82, -0.02, -0.42), (0.07, 0.14, 0.22)) for side in (-1, 1)),
    ((0, -0.15, -0.9), (0.4, 0.42, 0.45)),
    *(((side * 0.28, 0.83, -0.37), (0.12, 0.06, 0.055)) for side in (-1, 1)),
)
FIRST_EYE = len(_PARTS) - 2
_LIGHT = np.array([-0.35, 0.45, 0.82])


@dataclass(frozen=True)
class Rendering:
    """For each pixel: the part seen (-1 is none, 0 the skull), the direction from its centre, and the light."""

    part: Array
    direction: Array
    light: Array


def view_axes(turn_deg: float, tilt_deg: float) -> Array:
    """The screen's right, up and outward directions in the head's frame. A turn of 0 looks from behind."""
    turn, tilt = np.radians([turn_deg, tilt_deg])
    outward = np.array([np.sin(turn) * np.cos(tilt), -np.cos(turn) * np.cos(tilt), np.sin(tilt)])
    right = np.array([np.cos(turn), np.sin(turn), 0])
    return np.stack([right, np.cross(outward, right), outward])


def render(axes: Array, size: int) -> Rendering:
    line = np.linspace(-VIEW_RADIUS, VIEW_RADIUS, size, dtype=np.float32)
    screen = np.stack(np.meshgrid(line, -line), axis=-1) @ axes[:2].astype(np.float32)
    nearest, part = np.full((size, size), -np.inf), np.full((size, size), -1)
    direction, normal = np.zeros((2, size, size, 3))
    for index, (centre, half_axes) in enumerate(_PARTS):
        origin, ray = (screen - np.array(centre)) / half_axes, axes[2] / half_axes
        half_b = origin @ ray
        reach = half_b**2 - (ray @ ray) * (np.einsum("ijk,ijk->ij", origin, origin) - 1)
        depth = (np.sqrt(np.maximum(reach, 0)) - half_b) / (ray @ ray)
        hit = (reach > 0) & (depth > nearest)
        nearest[hit], part[hit] = depth[hit], index
        direction[hit] = origin[hit] + depth[hit, np.newaxis] * ray
        normal[hit] = direction[hit] / half_axes
    facing = normal @ (_LIGHT @ axes) / np.maximum(np.linalg.norm(normal, axis=-1), 1e-9)
    return Rendering(part, direction, 0.6 + 0.4 * np.clip(facing, 0, 1))
