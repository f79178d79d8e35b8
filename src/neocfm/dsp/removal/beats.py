"""Finds heartbeats by the burst of fast activity that each QRS complex is, whatever its shape and sign."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.removal.views import FREQUENCIES_HZ, OWN, VIEW_SAMPLES, Views, band, middle, smoothed
from neocfm.dsp.steps import STEP_SAMPLES

# A newborn's brain has little power here, and a QRS complex much.
QRS_CORNERS_HZ = (7.0, 20.0, 36.0, 45.0)
_QRS_BAND = band(FREQUENCIES_HZ, QRS_CORNERS_HZ)
_QRS_BINS = slice(*np.flatnonzero(_QRS_BAND)[[0, -1]])
_BAND_PARTS = 8
QRS_OFFSETS = np.arange(-14, 15)
# Long enough to join the two peaks of a split QRS complex.
_OUTLINE_SAMPLES = 13
_SHIFTS = np.arange(-8, 9)
# From 240 down to 60 beats a minute.
_SHORTEST_INTERVAL, _LONGEST_INTERVAL = EEG_RATE_HZ // 4, EEG_RATE_HZ
_LEAST_HEIGHT = 0.45
# The second highest peak of two seconds of noise is about twice its median.
_LEAST_CONTRAST = 2.3
_REGULAR_WITHIN = 0.2
_LEAST_REGULAR_SHARE = 0.7
_LEAST_LIKENESS = 0.6
_FEWEST_BEATS = 7


class Beats(NamedTuple):
    """Each beat's view, and its sample in that view, in order."""

    views: Array
    samples: Array

    def cut(self, signals: Array, offsets: Array) -> Array:
        """The signal around each beat, shape (beats, offsets)."""
        positions = np.minimum(np.maximum(self.samples[:, np.newaxis] + offsets, 0), VIEW_SAMPLES - 1)
        pieces: Array = signals.take(positions + VIEW_SAMPLES * self.views[:, np.newaxis])
        return pieces

    def lay(self, pieces: Array, lead: int, view_count: int) -> Array:
        """The views that hold a piece from `lead` samples before each beat. Each lasts until the next begins."""
        length = pieces.shape[1]
        # Longer rows, so that no beat runs into another view.
        padded = np.zeros((view_count, VIEW_SAMPLES + 2 * length), np.float32)
        starts = self.views * padded.shape[1] + self.samples + length - lead
        lasting = np.arange(length) < np.diff(starts, append=padded.size)[:, np.newaxis]
        positions = starts[:, np.newaxis] + np.arange(length)
        padded.ravel()[positions[lasting]] = pieces[lasting]
        return padded[:, length:-length]

    def weights(self, merits: Array, view_count: int) -> Array:
        """For each view's mean of its beats, shape (views, beats)."""
        weights: Array = (self.views == np.arange(view_count)[:, np.newaxis]) * merits
        weights /= weights.sum(axis=1, keepdims=True) + 1e-12
        return weights

    @property
    def is_own(self) -> Array:
        """Views overlap, and this picks each beat once."""
        own: Array = (self.samples >= OWN.start) & (self.samples < OWN.stop)
        return own

    def own(self) -> "Beats":
        is_own = self.is_own
        return Beats(self.views[is_own], self.samples[is_own])


class QrsBand(NamedTuple):
    """Some views' fast activity, and its outline."""

    waves: Array
    outline: Array

    @classmethod
    def of(cls, views: Views) -> "QrsBand":
        from scipy import fft  # Slow to import, and most commands start without it.

        spectra = views.spectra * _QRS_BAND
        without_lines(spectra[:, _QRS_BINS])
        analytic = 2 * fft.ifft(spectra, VIEW_SAMPLES)
        power = smoothed(np.square(analytic.real) + np.square(analytic.imag), _OUTLINE_SAMPLES)
        return cls(analytic.real.copy(), np.sqrt(np.maximum(power, 0)))

    def last(self, count: int) -> "QrsBand":
        return QrsBand(self.waves[-count:], self.outline[-count:])


def without_lines(spectra: Array) -> None:
    """Flattens, in place, what towers over a heartbeat's own harmonics. An oscillator's lines would hide the beats."""
    sizes = np.abs(spectra)
    # Each part of the band is wide enough to hold one of a heartbeat's harmonics, and few parts hold a line.
    parts = sizes[..., : sizes.shape[-1] // _BAND_PARTS * _BAND_PARTS].reshape(*sizes.shape[:-1], _BAND_PARTS, -1)
    harmonic = middle(parts.max(axis=-1))[..., np.newaxis]
    towering = sizes > 2.8 * harmonic
    near = towering.copy()
    near[..., 1:] |= towering[..., :-1]
    near[..., :-1] |= towering[..., 1:]
    spectra[near] = 0


@dataclass(frozen=True)
class BeatFinder:
    """`interval` is the usual one, in samples. `shape` is the usual QRS complex, on which beats are aligned."""

    height: float
    interval: int
    shape: Array

    def find(self, qrs: QrsBand) -> Beats:
        beats = _peaks(qrs.outline, round(0.55 * self.interval), _LEAST_HEIGHT * self.height)
        around = beats.cut(qrs.waves, np.arange(QRS_OFFSETS[0] + _SHIFTS[0], QRS_OFFSETS[-1] + _SHIFTS[-1] + 1))
        matches = around[:, (_SHIFTS - _SHIFTS[0])[:, np.newaxis] + np.arange(len(QRS_OFFSETS))] @ self.shape
        return Beats(beats.views, beats.samples + _SHIFTS[matches.argmax(axis=1)])


def learn_beats(qrs: QrsBand) -> tuple[BeatFinder, Beats] | None:
    """A finder, and the beats that it finds. None unless sharp, like events come at a heart's pace."""
    peaks = _peaks(qrs.outline, round(0.75 * _SHORTEST_INTERVAL), 0).own()
    heights = np.zeros((len(qrs.outline), STEP_SAMPLES), np.float32)
    heights[peaks.views, peaks.samples - OWN.start] = qrs.outline[peaks]
    # Even the slowest heart beats twice in a step.
    second_highest = np.partition(heights, -2, axis=1)[:, -2]
    height = float(middle(second_highest))
    if height <= _LEAST_CONTRAST * middle(middle(qrs.outline[:, OWN])):
        return None
    high = qrs.outline[peaks] > 0.6 * height
    beats = Beats(peaks.views[high], peaks.samples[high])
    if len(beats.views) < _FEWEST_BEATS:
        return None
    interval = _usual_interval(_intervals(beats))
    if not _SHORTEST_INTERVAL <= interval <= _LONGEST_INTERVAL:
        return None
    finder = BeatFinder(height, interval, _commonest_shape(beats.cut(qrs.waves, QRS_OFFSETS)))
    found = finder.find(qrs)
    return (finder, found) if _is_a_pulse(found.own(), qrs, interval) else None


def _peaks(outline: Array, reach: int, lowest: float) -> Beats:
    is_peak = (outline == _highest_within(outline, reach)) & (outline > lowest)
    return Beats(*np.divmod(np.flatnonzero(is_peak), VIEW_SAMPLES))


def _highest_within(outline: Array, reach: int) -> Array:
    """Doubles the length of the runs whose maximum is known, which is several times quicker than scipy's filter."""
    window = 2 * reach + 1
    # An outline is never negative, so zeros keep the views apart.
    padded = np.zeros((len(outline) + 1, VIEW_SAMPLES + reach), outline.dtype)
    padded[:-1, reach:] = outline
    highest = padded.ravel()
    length = 1
    while length < window:
        growth = min(length, window - length)
        highest = np.maximum(highest[:-growth], highest[growth:])
        length += growth
    return highest[: padded[:-1].size].reshape(len(outline), -1)[:, :VIEW_SAMPLES]


def _intervals(beats: Beats) -> Array:
    intervals: Array = np.diff(beats.views * STEP_SAMPLES + beats.samples)
    return intervals


def _usual_interval(intervals: Array) -> int:
    """Weighted by time, since a burst of the brain's adds many short ones."""
    ordered = np.sort(intervals)
    elapsed = np.cumsum(np.minimum(ordered, _LONGEST_INTERVAL))
    return int(ordered[np.searchsorted(elapsed, elapsed[-1] / 2)])


def _unit(pieces: Array) -> Array:
    units: Array = pieces / (np.linalg.norm(pieces, axis=-1, keepdims=True) + 1e-9)
    return units


def _commonest_shape(pieces: Array) -> Array:
    units = _unit(pieces)
    alike = units @ units.T > 0.7
    return _unit(units[alike[alike.sum(axis=1).argmax()]].sum(axis=0))


def _is_a_pulse(beats: Beats, qrs: QrsBand, interval: int) -> bool:
    if len(beats.views) < _FEWEST_BEATS:
        return False
    intervals = _intervals(beats)
    regular = np.abs(intervals - interval) <= _REGULAR_WITHIN * interval
    # A heart whose rate swings is still steady from one beat to the next.
    regular[1:] |= (np.abs(np.diff(intervals)) <= 0.08 * intervals[1:]) & (intervals[1:] <= _LONGEST_INTERVAL)
    covered = intervals[regular].sum() / (len(qrs.outline) * STEP_SAMPLES - interval)
    return bool(covered >= _LEAST_REGULAR_SHARE and likeness(beats, qrs) >= _LEAST_LIKENESS)


def likeness(beats: Beats, qrs: QrsBand) -> float:
    """The usual correlation of a QRS complex with the next."""
    units = _unit(beats.cut(qrs.waves, QRS_OFFSETS))
    return float(middle((units[1:] * units[:-1]).sum(axis=1)))


def unevenness(beats: Beats) -> float:
    """The usual change from one interval to the next, as a share of an interval."""
    intervals = _intervals(beats)
    return float(middle(np.abs(np.diff(intervals))) / middle(intervals))
