"""Cordance: whether an electrode's absolute and relative power agree."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.electrodes import TEN_TWENTY
from neocfm.dsp.spectral import welch

BANDS_HZ = {"delta": (0, 4), "theta": (4, 8), "alpha": (8, 12), "beta1": (12, 18), "beta2": (18, 26)}
STRETCH_S = 30
_CHAINS = (
    *("Fp1 F7 T3 T5 O1", "Fp1 F3 C3 P3 O1", "Fz Cz Pz", "Fp2 F4 C4 P4 O2", "Fp2 F8 T4 T6 O2"),
    *("F7 F3 Fz F4 F8", "T3 C3 Cz C4 T4", "T5 P3 Pz P4 T6"),
)
PAIRS = tuple(pair for chain in _CHAINS for pair in pairwise(chain.split()))


def band_powers_uv2(eeg_uv: Array) -> Array:
    """Welch power, shape (bands, signals)."""
    density = welch.power_density(welch.overlapping_segments(eeg_uv)).mean(axis=1, dtype=float)
    return np.stack([density[:, welch.in_band(*band)].sum(axis=1) * welch.BIN_HZ for band in BANDS_HZ.values()])


def electrode_powers(
    pair_powers: Array, pairs: Sequence[tuple[str, str]] = PAIRS, electrodes: Sequence[str] = TEN_TWENTY
) -> Array:
    """Each electrode gets the mean of the pairs that it is in."""
    return np.stack([pair_powers[:, [name in pair for pair in pairs]].mean(axis=1) for name in electrodes], axis=1)


def cordance(absolute: Array) -> Array:
    """From -100 to 100, for powers with the shape (bands, electrodes). Negative is discordant."""
    relative = absolute / np.maximum(absolute.sum(axis=0), 1e-30)
    a, r = (each / np.maximum(each.max(axis=1, keepdims=True), 1e-30) for each in (absolute, relative))
    return np.where(r <= 0.5, 0.0, 100 * (np.abs(a - 0.5) + np.abs(r - 0.5)) * np.where(a < 0.5, -1, 1))
