"""Where electrodes lie on the head, seen from above with the nose up."""

import re

import numpy as np

from neocfm.dsp.arrays import Array

# Each row of the 10-10 system: its midline site's angle from the vertex towards the nose, and the
# azimuth of its left end on the ring through Fpz, T3 and Oz. That ring is taken as the equator.
_ROWS = {
    "AF": (67.5, 36), "F": (45, 54), "FC": (22.5, 72), "FT": (22.5, 72), "C": (0, 90), "T": (0, 90),
    "CP": (-22.5, 108), "TP": (-22.5, 108), "P": (-45, 126), "PO": (-67.5, 144),
}  # fmt: skip
_RING = {"Fpz": 0, "Fp1": 18, "Fp2": -18, "O1": 162, "O2": -162, "Oz": 180}
_OLDER_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}


def _on_ring(azimuth_deg: float) -> Array:
    return np.array([-np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg)), 0])


def position(name: str) -> Array | None:
    """A unit vector: x to the right ear, y to the nose and z to the vertex. None for the ears and for unknown names."""
    if name in _RING:
        return _on_ring(_RING[name])
    match = re.fullmatch(r"([A-Z]+)([1-8z])", _OLDER_NAMES.get(name, name))
    if not match or match[1] not in _ROWS:
        return None
    tilt_deg, azimuth_deg = _ROWS[match[1]]
    middle = np.array([0, np.sin(np.radians(tilt_deg)), np.cos(np.radians(tilt_deg))])
    number = 0 if match[2] == "z" else int(match[2])
    end, share = _on_ring(azimuth_deg if number % 2 else -azimuth_deg), (number + 1) // 2 / 4
    angle = np.arccos(middle @ end)
    between: Array = (np.sin((1 - share) * angle) * middle + np.sin(share * angle) * end) / np.sin(angle)
    return between


def flatten(points: Array) -> Array:
    """Keeps each point's distance from the vertex. The equator becomes the unit circle."""
    radius = np.arccos(np.clip(points[..., 2:], -1, 1)) / (np.pi / 2)
    flat: Array = points[..., :2] * radius / np.maximum(np.linalg.norm(points[..., :2], axis=-1, keepdims=True), 1e-12)
    return flat
