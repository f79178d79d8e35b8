"""Learns the line that a high-frequency ventilator adds to one channel, and estimates it step by step.

A machine keeps its rate and its size. The brain's rhythms wax and wane, and a seizure's change their rate.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.removal.views import (
    FREQUENCIES_HZ,
    OWN,
    VIEW_SAMPLES,
    Estimate,
    Views,
    middle,
    signals_from,
    smoothed,
    spectra_of,
    trend_gain,
)

RATES_HZ = (4.5, 16.0)
_HIGHEST_HARMONIC_HZ = 46.0
_PADDED = 2 * VIEW_SAMPLES
_BIN_HZ = EEG_RATE_HZ / _PADDED
_BIN_COUNT = round((_HIGHEST_HARMONIC_HZ + 3) / _BIN_HZ)
_BINS_HZ = np.arange(_BIN_COUNT) * _BIN_HZ
_RATE_BINS = np.flatnonzero((RATES_HZ[0] <= _BINS_HZ) & (RATES_HZ[1] >= _BINS_HZ))
_HANN = np.hanning(VIEW_SAMPLES).astype(np.float32)
_TIMES_S = ((np.arange(VIEW_SAMPLES) - VIEW_SAMPLES // 2) / EEG_RATE_HZ).astype(np.float32)
# The flanks of a line are the bins from 0.75 to 1.75 Hz on either side.
_FLANK_BINS, _FLANK_DISTANCE = 9, 10
# How far a line is followed from where it was found. A weak one would be lost among the brain's own waves further out.
_NEAR_BINS, _FAR_BINS = 4, 10
_CLEAR_PROMINENCE = 15
_FASTEST_DRIFT_HZ_PER_S = 0.15
# A larger rhythm is never taken out: it may be a seizure.
_LARGEST_UV = 29.0
# Under half of the flattest brain that was measured. With less beside it, a line is a test signal or a dead lead's.
_LEAST_BRAIN_UV = 0.012
_BRAIN_BINS = (_BINS_HZ > 2) & (_BINS_HZ < 20)
_LARGEST_GROWTH = 1.4
_CLEAR_HARMONIC = 3.0
_SIDEBAND_HZ = 1.3
_SLOWEST_COMB_HZ = 1.0
_LOWEST_FLANKED_HZ = 2.5
_LINE_FOOT_BINS = 4


class _Proof(NamedTuple):
    """What a line must show in the last `steps`. The longer it has lasted, the less it need stand out."""

    steps: int
    prominence: float
    size_spread: float
    rate_spread_hz: float
    # The rate must have both risen and fallen by this much. A seizure's that changes fast goes one way.
    swing_hz: float = 0.0


_PROOFS = (
    _Proof(24, 3.5, 0.3, 0.12),
    _Proof(12, 8, 0.22, 0.1),
    # A rate that wanders, which only a clear line of a very steady size is allowed.
    _Proof(12, _CLEAR_PROMINENCE, 0.15, 0.45, swing_hz=0.1),
    _Proof(4, 40, 0.1, 0.08),
)


@dataclass(frozen=True)
class Oscillator:
    """`peaks_uv` are the heights of the harmonics that `orders` names, the first being the rate itself."""

    rate_hz: float
    orders: tuple[int, ...]
    peaks_uv: tuple[float, ...]
    # What the trend reads of it alone.
    size_uv: float
    reach_bins: int

    def estimate(self, views: Views) -> Estimate:
        weights = _quiet_weights(views)
        weighted_uv = views.wide_uv * weights
        sizes = np.abs(spectra_of(weighted_uv, _PADDED)[:, :_BIN_COUNT])
        rates_hz = _rates_hz(sizes, _peak_bins(sizes, round(self.rate_hz / _BIN_HZ), self.reach_bins))
        angles = 2 * np.pi * rates_hz[:, np.newaxis].astype(np.float32) * _TIMES_S
        if self.reach_bins == _FAR_BINS:
            angles += _drift_angles(views.wide_uv, weights, angles)
        signal_uv = np.zeros_like(weighted_uv)
        growths = []
        for order, peak_uv in zip(self.orders, self.peaks_uv, strict=True):
            waves = np.stack([np.cos(order * angles), np.sin(order * angles)])
            parts_uv = 2 * (waves * weighted_uv).sum(axis=2, keepdims=True)
            growth = np.hypot(*parts_uv) / peak_uv
            # Whatever else there is at this rate belongs to the brain.
            signal_uv += (waves * parts_uv).sum(axis=0) * np.minimum(_LARGEST_GROWTH / (growth + 1e-9), 1)
            growths.append(growth[:, 0])
        signal_uv *= views.fade
        sidebands_uv, residue_uv = self._sidebands(views.less(signal_uv), rates_hz)
        present = (growths[0] > 0.4) | (views.levels_uv > 2 * self.size_uv)
        return Estimate((signal_uv + sidebands_uv) * present[:, np.newaxis], present, residue_uv)

    def _sidebands(self, rest: Views, rates_hz: Array) -> tuple[Array, Array]:
        """What a wavering size or rate leaves beside each harmonic, and the residue if it is more than a wavering."""
        power = np.square(np.abs(rest.spectra))
        gains = np.zeros_like(power)
        excess = np.zeros(len(rest))
        for order, peak_uv in zip(self.orders, self.peaks_uv, strict=True):
            distance_hz = np.abs(FREQUENCIES_HZ - order * rates_hz[:, np.newaxis])
            near = distance_hz <= _SIDEBAND_HZ
            flanks = ~near & (distance_hz <= 2.5 * _SIDEBAND_HZ)
            brain = (power * flanks).sum(axis=1) / flanks.sum(axis=1) * near.sum(axis=1)
            beside = (power * near).sum(axis=1) + 1e-20
            # As a share of the harmonic's own power.
            share = np.maximum(beside - 2.5 * brain, 0) / (peak_uv * VIEW_SAMPLES / 2) ** 2
            gain = np.where(share > 0, 1 - np.sqrt(brain / beside), 0) * np.minimum(0.3 / np.sqrt(share + 1e-9), 1)
            gains += near * gain[:, np.newaxis].astype(np.float32)
            excess = np.maximum(excess, np.maximum(np.sqrt(share) - 0.3, 0) * peak_uv / max(self.peaks_uv))
        return signals_from(rest.spectra * gains), np.minimum(excess, 1) * self.size_uv


def learn_oscillator(views: Views) -> Oscillator | None:
    """The line that is there in the newest views, if any is."""
    sizes_uv = np.abs(spectra_of(views.wide_uv * _HANN, _PADDED)[:, :_BIN_COUNT]) * 2 / (views.fade @ _HANN)[:, None]
    if middle(middle(sizes_uv[-4:, _BRAIN_BINS])) < _LEAST_BRAIN_UV:
        return None
    loudness = np.square(views.trend_band_uv[:, OWN]).mean(axis=1) + 1e-9
    for proof in _PROOFS:
        if len(views) >= proof.steps:
            recent = loudness[-proof.steps :]
            # Bursts count for little.
            weights = np.minimum(middle(recent) / recent, 1)
            if oscillator := _proven(sizes_uv[-proof.steps :], weights / weights.sum(), proof):
                return oscillator
    return None


def _proven(sizes_uv: Array, weights: Array, proof: _Proof) -> Oscillator | None:
    power = weights @ np.square(sizes_uv)
    background = _flanks(power)
    prominence = power / (background + 1e-12)
    for line in _RATE_BINS[prominence[_RATE_BINS] > proof.prominence].tolist():
        is_peak = power[line - 1] < power[line] >= power[line + 1]
        if not is_peak or _is_one_of_a_comb(line, power, prominence):
            continue
        reach_bins = _FAR_BINS if prominence[line] > _CLEAR_PROMINENCE else _NEAR_BINS
        peaks = _peak_bins(sizes_uv, line, reach_bins)
        rates_hz = _rates_hz(sizes_uv, peaks)
        own_uv = sizes_uv[np.arange(len(peaks)), peaks]
        if _is_steady(own_uv, rates_hz, weights, proof):
            return _with_harmonics(sizes_uv, weights, rates_hz, background, reach_bins)
    return None


def _flanks(power: Array) -> Array:
    """What the spectrum would be at each bin without a line there."""
    means = np.maximum(smoothed(power, _FLANK_BINS), 0)
    bins = np.arange(len(power))
    below = means.take(bins - _FLANK_DISTANCE, mode="clip")
    above = means.take(bins + _FLANK_DISTANCE, mode="clip")
    between: Array = np.sqrt(below * above)
    return between


def _is_one_of_a_comb(line: int, power: Array, prominence: Array) -> bool:
    """A seizure, patting or a heartbeat has lines too, but they are the harmonics of something slower."""
    is_like = (prominence > max(_CLEAR_HARMONIC, 0.1 * prominence[line])) & (power > 0.15 * power[line])
    # Down here a flank lies under the band's edge, and any brain's delta waves would stand out from it.
    is_like &= (_BINS_HZ > _LOWEST_FLANKED_HZ) | _is_narrow(power)
    orders = np.arange(2, int(line * _BIN_HZ / _SLOWEST_COMB_HZ) + 1)
    lowest, below, above = (is_like[np.rint(line * each / orders).astype(int)] for each in (1, orders - 1, orders + 1))
    return bool((below & above).any() or lowest[orders <= 3].any())


def _is_narrow(power: Array) -> Array:
    beside = np.maximum(np.roll(power, _LINE_FOOT_BINS), np.roll(power, -_LINE_FOOT_BINS))
    narrow: Array = power > 2 * beside
    return narrow


def _peak_bins(sizes: Array, line: int, reach_bins: int) -> Array:
    """Of each view. Nearer ones are preferred, since a burst has higher peaks than the line."""
    distances = np.arange(-reach_bins, reach_bins + 1)
    preference = np.interp(np.abs(distances), (_NEAR_BINS, _FAR_BINS), (1, 0.4))
    peaks: Array = line + distances[(sizes[:, line + distances] * preference).argmax(axis=1)]
    return peaks


def _rates_hz(sizes_uv: Array, peaks: Array) -> Array:
    """Where each view's peak lies, between the bins."""
    around: Array = peaks[:, np.newaxis] + (-1, 0, 1)
    before, at, after = np.log(np.take_along_axis(sizes_uv, around, axis=1) + 1e-12).T
    shift = 0.5 * (after - before) / np.maximum(2 * at - before - after, 1e-6)
    rates_hz: Array = (peaks + np.clip(shift, -0.5, 0.5)) * _BIN_HZ
    return rates_hz


def _is_steady(sizes_uv: Array, rates_hz: Array, weights: Array, proof: _Proof) -> bool:
    size_uv = weights @ sizes_uv
    size_spread = np.sqrt(weights @ np.square(sizes_uv - size_uv)) / size_uv
    # From one view to the next but one, so that a slow drift does not count.
    pair_weights = np.minimum(weights[2:], weights[:-2])
    rate_spread_hz = pair_weights @ np.abs(rates_hz[2:] - rates_hz[:-2]) / pair_weights.sum()
    still_there = sizes_uv[-2:].max() > 0.5 * size_uv
    is_steady = size_spread < proof.size_spread and rate_spread_hz < proof.rate_spread_hz
    return bool(is_steady and still_there and _swing_hz(rates_hz) >= proof.swing_hz and size_uv < _LARGEST_UV)


def _swing_hz(rates_hz: Array) -> float:
    """The lesser of the largest rise and the largest fall."""
    rise_hz = (rates_hz - np.minimum.accumulate(rates_hz)).max()
    fall_hz = (np.maximum.accumulate(rates_hz) - rates_hz).max()
    return float(min(rise_hz, fall_hz))


def _with_harmonics(sizes_uv: Array, weights: Array, rates_hz: Array, background: Array, reach_bins: int) -> Oscillator:
    rate_hz = float(np.average(rates_hz[-4:], weights=weights[-4:]))
    orders = np.arange(1, _HIGHEST_HARMONIC_HZ // rate_hz + 1).astype(int)
    bins = np.minimum(np.rint(np.outer(rates_hz, orders) / _BIN_HZ).astype(int), _BIN_COUNT - 1)
    power = weights @ np.square(np.take_along_axis(sizes_uv, bins, axis=1))
    under = weights @ background[bins]
    clear = (power > _CLEAR_HARMONIC * under) & (power > 1e-4 * power[0])
    clear[0] = True
    peaks_uv = np.sqrt(np.maximum(power - under, power / 2))[clear]
    size_uv = 2 * float(np.linalg.norm(peaks_uv * trend_gain(rate_hz * orders[clear])))
    return Oscillator(rate_hz, tuple(orders[clear].tolist()), tuple(peaks_uv.tolist()), size_uv, reach_bins)


def _drift_angles(eeg_uv: Array, weights: Array, angles: Array) -> Array:
    """What to add to each view's angles, for a rate that changes evenly through it."""
    cosines = np.cos(angles)
    sines = np.sin(angles)
    cosine_uv, sine_uv = (2 * (each * weights * eeg_uv).sum(axis=1, keepdims=True) for each in (cosines, sines))
    bend_s2 = np.square(_TIMES_S) - weights @ np.square(_TIMES_S)[:, np.newaxis]
    # How the line would change for each radian per second squared.
    change_uv = (sine_uv * cosines - cosine_uv * sines) * bend_s2
    fit = (weights * change_uv * eeg_uv).sum(axis=1) / ((weights * np.square(change_uv)).sum(axis=1) + 1e-12)
    most = np.pi * _FASTEST_DRIFT_HZ_PER_S
    drift: Array = np.clip(fit, -most, most)[:, np.newaxis] * bend_s2
    return drift


def _quiet_weights(views: Views) -> Array:
    """For a fit in each view that a burst does not pull away. They sum to 1."""
    power = np.maximum(smoothed(np.square(views.trend_band_uv), EEG_RATE_HZ // 2), 1e-9)
    usual = middle(power[:, OWN][:, ::10])[:, np.newaxis]
    weights = np.sqrt(_HANN) * views.fade * np.minimum(1.5 * usual / power, 1)
    normalised: Array = weights / (weights.sum(axis=1, keepdims=True) + 1e-9)
    return normalised
