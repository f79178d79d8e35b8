"""Interval-amplitude analysis: the EEG cut into half-waves, as the eye reads it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.spectral import welch

RHYTHMS = ("delta", "theta", "alpha", "beta")
_COMPARATOR_UV = 5.0
# From the shortest beta half-wave to the longest delta one. Each class includes its upper edge.
_EDGES_MS = (12.0, 38.5, 62.5, 125.0, 1000.0)


@dataclass(frozen=True)
class HalfWaves:
    durations_ms: Array
    extremes_uv: Array

    @property
    def rhythms(self) -> Array:
        """An index into RHYTHMS, or -1 for a half-wave that is too short or too long."""
        classes = np.searchsorted(_EDGES_MS, np.round(self.durations_ms, 6))
        return np.where((classes >= 1) & (classes <= len(RHYTHMS)), len(RHYTHMS) - classes, -1)


@dataclass(frozen=True)
class RhythmFigures:
    """Amplitude and frequency are NaN for a rhythm that does not occur."""

    percent: float
    amplitude_uv: float
    frequency_hz: float


@dataclass(frozen=True)
class ElectrodeFigures:
    """`succession_percent[i, j]` is the share of all pairs of half-waves that go from rhythm i to rhythm j."""

    rhythms: dict[str, RhythmFigures]
    succession_percent: Array
    moment_range_hz: tuple[float, float]

    @property
    def dominant(self) -> str:
        return max(self.rhythms, key=lambda name: self.rhythms[name].percent)

    @property
    def agrees_with_spectrum(self) -> bool:
        """For a pure sine the two moments coincide, so the range is widened by a tenth."""
        return (
            0.9 * self.moment_range_hz[0] <= self.rhythms[self.dominant].frequency_hz <= 1.1 * self.moment_range_hz[1]
        )


def find_half_waves(eeg_uv: Array) -> HalfWaves:
    """A comparator that switches up at +5 µV and down at -5 µV. Its crossings are interpolated."""
    beyond = np.flatnonzero(np.abs(eeg_uv) > _COMPARATOR_UV)
    switches = beyond[1:][np.diff(eeg_uv[beyond] > 0)]
    if len(switches) < 2:
        return HalfWaves(np.empty(0), np.empty(0))
    before_uv, after_uv = eeg_uv[switches - 1], eeg_uv[switches]
    crossings = switches - 1 + (np.sign(after_uv) * _COMPARATOR_UV - before_uv) / (after_uv - before_uv)
    return HalfWaves(np.diff(crossings) * 1000 / EEG_RATE_HZ, np.maximum.reduceat(np.abs(eeg_uv), switches)[:-1])


def analyse_electrode(stretches_uv: Sequence[Array]) -> ElectrodeFigures:
    """For filtered stretches of one electrode, each at least two seconds long."""
    waves = [find_half_waves(stretch) for stretch in stretches_uv]
    rhythms, durations_ms = (
        np.concatenate([each.rhythms for each in waves]),
        np.concatenate([each.durations_ms for each in waves]),
    )
    firsts, seconds = (np.concatenate([each.rhythms[part] for each in waves]) for part in (slice(-1), slice(1, None)))
    amplitudes_uv = np.concatenate([each.extremes_uv[:-1] + each.extremes_uv[1:] for each in waves])
    total_ms = sum(map(len, stretches_uv)) * 1000 / EEG_RATE_HZ
    figures = {}
    for index, name in enumerate(RHYTHMS):
        own_ms = durations_ms[rhythms == index]
        # Whole waves of this rhythm measure it best; a neighbour of another would add its own size.
        pure = (firsts == index) & (seconds == index)
        own_uv = amplitudes_uv[pure if pure.any() else firsts == index]
        figures[name] = RhythmFigures(float(100 * own_ms.sum() / total_ms), _mean(own_uv), 500 / _mean(own_ms))
    counted = (firsts >= 0) & (seconds >= 0)
    table = np.bincount(firsts[counted] * len(RHYTHMS) + seconds[counted], minlength=len(RHYTHMS) ** 2).reshape(
        len(RHYTHMS), -1
    )
    return ElectrodeFigures(figures, 100 * table / max(table.sum(), 1), _moment_range_hz(stretches_uv))


def _mean(values: Array) -> float:
    return float(values.mean()) if values.size else np.nan


def _moment_range_hz(stretches_uv: Sequence[Array]) -> tuple[float, float]:
    density = np.concatenate([welch.power_density(welch.overlapping_segments(each)) for each in stretches_uv]).mean(
        axis=0, dtype=float
    )
    m0, m2, m4 = (float(density @ welch.FREQUENCIES_HZ**power) + 1e-30 for power in (0, 2, 4))
    return (m2 / m0) ** 0.5, (m4 / m2) ** 0.5
