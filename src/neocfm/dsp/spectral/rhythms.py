"""The eight rhythms that colour the trend, and the published way of choosing one."""

from enum import StrEnum
from itertools import pairwise

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.spectral.welch import power_density
from neocfm.dsp.trend_settings import TrendSettings

RHYTHM_EDGES_HZ = (2, 4, 6, 8, 10, 12, 15, 20, 45)
RHYTHM_NAMES = (*(f"{low}-{high}" for low, high in pairwise(RHYTHM_EDGES_HZ)), "neutral")
NEUTRAL = len(RHYTHM_NAMES) - 1
_PADDED_LENGTH = 2 * EEG_RATE_HZ


class Colouring(StrEnum):
    STATE = "state"
    DOMINANT = "dominant"
    NORMALISED = "normalised"


def per_rhythm(reduce: np.ufunc, spectra: Array, bin_hz: float, first_hz: float = 0) -> Array:
    """Reduces the last axis to the eight rhythms. A rhythm includes its lower edge only."""
    edges = np.rint((np.array(RHYTHM_EDGES_HZ) - first_hz) / bin_hz).astype(np.intp)
    reduced: Array = reduce.reduceat(spectra[..., : edges[-1]], edges[:-1], axis=-1)
    return reduced


def dominant_rhythm(samples: Array) -> Array:
    """For CFM samples of unfiltered EEG along the last axis: the rhythm with the most power. NaN if there is none."""
    density = power_density(samples, _PADDED_LENGTH)
    # Trapezoids, so that a sine near an edge goes to the right side of it.
    powers = per_rhythm(np.add, density[..., :-1] + density[..., 1:], EEG_RATE_HZ / _PADDED_LENGTH)
    return np.where(powers.max(axis=-1) > 1e-9, powers.argmax(axis=-1), np.nan)


class DominantStage:
    """For one unbroken stretch, one rhythm for each CFM sample."""

    def __init__(self, first_sample: int, settings: TrendSettings) -> None:
        self._settings, self._held_first = settings, first_sample
        self._next_index = settings.first_from(first_sample)
        self._held: Array | None = None

    def push(self, eeg_uv: Array) -> tuple[int, Array]:
        settings, first = self._settings, self._next_index
        held = eeg_uv if self._held is None else np.concatenate([self._held, eeg_uv], axis=1)
        self._next_index = max(first, settings.complete_before(self._held_first + held.shape[1]))
        starts = (
            np.array([settings.first_eeg_sample(index) for index in range(first, self._next_index + 1)])
            - self._held_first
        )
        rhythms = dominant_rhythm(
            held[:, starts[:-1, np.newaxis] + np.arange(settings.sample_ms * EEG_RATE_HZ // 1000)]
        )
        used = min(int(starts[-1]), held.shape[1])
        self._held, self._held_first = held[:, used:].copy(), self._held_first + used
        return first, rhythms
