"""Learns what a heartbeat looks like in one channel, and estimates it beat by beat.

A beat is a mixture of a few shapes, which between them cover its size, its timing between samples and the changes
that breathing brings. The mixture is read from the QRS complex alone, where the brain has little to add.
"""

from dataclasses import dataclass, replace

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.removal.beats import QRS_OFFSETS, BeatFinder, Beats, QrsBand, learn_beats, likeness, unevenness
from neocfm.dsp.removal.borne_out import borne_out_uv
from neocfm.dsp.removal.change import change_uv
from neocfm.dsp.removal.views import OWN, Estimate, Views, band, middle, signals_from, spectra_of

_MOST_SHAPES = 5
_BEATS_FOR_A_SHAPE = 4
# A beat's P wave begins this share of an interval before its QRS complex.
_LEAD_SHARE = 0.36
_SHAPE_SAMPLES = 384
_SHAPE_FREQUENCIES_HZ = np.fft.rfftfreq(_SHAPE_SAMPLES, 1 / EEG_RATE_HZ)
_FAST = band(_SHAPE_FREQUENCIES_HZ, (12, 18, 40, 45))
_MIDDLE = band(_SHAPE_FREQUENCIES_HZ, (4, 7, 40, 45))
_SLOW = band(_SHAPE_FREQUENCIES_HZ, (-2, -1, 4, 7))
# A seizure's spikes are blunter than a QRS complex, so less of their size is fast, and their pace is less even.
# Of 29 newborns' ECG leads none had a share under 0.59. An uneven pulse must be the sharper, and its beats alike.
_LEAST_FAST_SHARE = 0.52
_MOST_UNEVENNESS = 0.05
_UNEVEN_FAST_SHARE, _UNEVEN_LIKENESS = 0.62, 0.86
# No T wave is larger than this many QRS complexes. More is a seizure that keeps the heart's pace.
_LARGEST_SLOW_SHARE = 2.5
_LARGEST_UV = 350
_LEAST_SIGNIFICANCE = 10
# So little of a QRS complex is left at the best of times, and it is too fast for the trend.
_HARMLESS_SHARP_SHARE = 0.1
_AGREEING_BY_CHANCE = 0.6
_LEVEL_PER_RMS = 2.5


@dataclass(frozen=True)
class Heartbeat:
    """`patterns` (shapes, QRS samples) read a beat's mixture from the guide, which is the channel or an ECG lead.

    `shapes_uv` (shapes, samples) begin `lead` samples before the QRS complex. `bounds` hold the usual mixtures.
    """

    finder: BeatFinder
    patterns: Array
    bounds: Array
    lead: int
    shapes_uv: Array
    # What the trend reads of it alone, and the height of its fast part in the channel.
    size_uv: float = 0.0
    height_uv: float = 0.0

    def mixtures(self, beats: Beats, guide: QrsBand) -> Array:
        mixtures: Array = np.clip(beats.cut(guide.waves, QRS_OFFSETS) @ self.patterns.T, *self.bounds)
        return mixtures

    def signal_uv(self, beats: Beats, guide: QrsBand) -> Array:
        return beats.lay(self.mixtures(beats, guide) @ self.shapes_uv, self.lead, len(guide.waves))

    def judge(self, views: Views, signal_uv: Array, beats: Beats) -> Estimate:
        present = np.bincount(beats.own().views, minlength=len(views)) > 0
        offsets = np.arange(self.shapes_uv.shape[1]) - self.lead
        signal_uv = borne_out_uv(signal_uv, views)
        signal_uv = signal_uv + change_uv(views.less(signal_uv), signal_uv, beats, offsets, self.finder.interval)
        return Estimate(signal_uv, present, self.residue_uv(views.less(signal_uv), beats))

    def residue_uv(self, rest: Views, beats: Beats) -> Array:
        residue_uv: Array = np.maximum(self._sharp_rest_uv(rest), self._repeating_rest_uv(rest, beats))
        return residue_uv

    def _sharp_rest_uv(self, rest: Views) -> Array:
        """Whatever is left that is as sharp as a beat is taken for one that was missed, or was of an odd shape."""
        outline_uv = QrsBand.of(rest).outline[:, OWN]
        excess = np.square(outline_uv.max(axis=1)) - np.square(2.7 * middle(outline_uv))
        share = np.sqrt(np.maximum(excess, 0)) / self.height_uv
        rest_uv: Array = np.clip(share - _HARMLESS_SHARP_SHARE, 0, 1) * self.size_uv
        return rest_uv

    def _repeating_rest_uv(self, rest: Views, beats: Beats) -> Array:
        """What is left that comes with every beat, from the mean product of each pair of beats in a view."""
        pieces_uv = beats.cut(rest.trend_band_uv, np.arange(self.finder.interval) - self.lead)
        members = (beats.views == np.arange(len(rest))[:, np.newaxis]).astype(np.float32)
        counts = members.sum(axis=1)
        alone = members @ np.square(pieces_uv).mean(axis=1)
        products = np.square(members @ pieces_uv).mean(axis=1) - alone
        # A few beats of a brain's waves agree by chance.
        power = (products - _AGREEING_BY_CHANCE * alone) / np.maximum(counts * (counts - 1), 1)
        rest_uv: Array = np.minimum(_LEVEL_PER_RMS * np.sqrt(np.maximum(power, 0)), self.size_uv)
        return rest_uv


@dataclass(frozen=True)
class Lesson:
    """The beats in some views, from which a heartbeat is learnt. `blends` (shapes, own beats) make shapes of them."""

    finder: BeatFinder
    guide: QrsBand
    beats: Beats
    patterns: Array
    weights: Array
    blends: Array

    @classmethod
    def of(cls, views: Views, guide: QrsBand) -> "Lesson | None":
        learnt = learn_beats(guide)
        if learnt is None:
            return None
        finder, beats = learnt
        own = beats.own()
        weights = _quietness(own, views, guide, finder)
        complexes = own.cut(guide.waves, QRS_OFFSETS) * weights[:, np.newaxis]
        between = own.cut(guide.waves, QRS_OFFSETS + finder.interval // 2) * weights[:, np.newaxis]
        left, sizes, patterns = np.linalg.svd(complexes, full_matrices=False)
        # A shape counts if it stands out from what the signal between beats would give.
        clear = np.count_nonzero(sizes > 1.2 * np.linalg.norm(between, 2))
        count = int(np.clip(clear, 1, min(_MOST_SHAPES, max(len(weights) // _BEATS_FOR_A_SHAPE, 2))))
        return cls(finder, guide, beats, patterns[:count], weights, (left[:, :count] / sizes[:count]).T)

    def heartbeat(self, views: Views) -> Heartbeat:
        own = self.beats.own()
        lead = round(_LEAD_SHARE * self.finder.interval)
        offsets = np.arange(-lead, self.finder.interval * 9 // 8 - lead)
        pieces_uv = own.cut(views.wide_uv, offsets) * self.weights[:, np.newaxis]
        mixtures = own.cut(self.guide.waves, QRS_OFFSETS) @ self.patterns.T
        shapes_uv = self.blends @ pieces_uv
        rest_uv = pieces_uv - (mixtures * self.weights[:, np.newaxis]) @ shapes_uv
        noise = np.square(np.abs(spectra_of(rest_uv, _SHAPE_SAMPLES))).sum(axis=0) / (len(rest_uv) - len(shapes_uv))
        spectra = _without_noise(spectra_of(shapes_uv, _SHAPE_SAMPLES), np.square(self.blends).sum(axis=1), noise)
        shapes_uv = signals_from(_with_bounded_slow_waves(spectra), _SHAPE_SAMPLES)[:, : len(offsets)]
        return Heartbeat(self.finder, self.patterns, _bounds(mixtures[self.weights > 0.5]), lead, shapes_uv)

    def shows_in(self, views: Views) -> bool:
        """True if the channel has a sharp wave at these beats, as a QRS complex is and a seizure's spike is not."""
        offsets = np.arange(-25, 26)
        pieces_uv = self.beats.own().cut(views.wide_uv, offsets) * self.weights[:, np.newaxis]
        spectra = spectra_of(pieces_uv * np.hanning(len(offsets)), _SHAPE_SAMPLES)
        usual = self.blends[0] @ spectra
        fast = float(np.linalg.norm(usual * _FAST))
        by_chance = np.linalg.norm(self.blends[0]) * middle(np.linalg.norm(spectra * _FAST, axis=1))
        # Were every beat the same, the ratio of the powers would be their number.
        is_locked = (fast / (by_chance + 1e-12)) ** 2 > min(_LEAST_SIGNIFICANCE, len(spectra) / 3)
        fast_share = fast / (float(np.linalg.norm(usual * _MIDDLE)) + 1e-12)
        return bool(is_locked and self._is_a_heart(fast_share) and middle(np.ptp(pieces_uv, axis=1)) < _LARGEST_UV)

    def _is_a_heart(self, fast_share: float) -> bool:
        own = self.beats.own()
        if unevenness(own) <= _MOST_UNEVENNESS:
            return fast_share > _LEAST_FAST_SHARE
        return fast_share > _UNEVEN_FAST_SHARE and likeness(own, self.guide) > _UNEVEN_LIKENESS


def measured(heartbeat: Heartbeat, alone: Views) -> Heartbeat:
    """With its size, from views of its own estimate."""
    height_uv = middle(QrsBand.of(alone).outline[:, OWN].max(axis=1))
    return replace(heartbeat, size_uv=float(middle(alone.levels_uv)), height_uv=float(height_uv) + 1e-6)


def _quietness(beats: Beats, views: Views, guide: QrsBand, finder: BeatFinder) -> Array:
    """Beats during a burst or a movement count for little, and so do those of an odd size."""
    pieces_uv = beats.cut(views.trend_band_uv, np.arange(-finder.interval // 2, finder.interval // 2))
    sizes = np.stack([np.linalg.norm(pieces_uv, axis=1), beats.cut(guide.outline, QRS_OFFSETS).max(axis=1)]) + 1e-9
    weights: Array = np.minimum(1.2 * middle(sizes)[:, np.newaxis] / sizes, 1).min(axis=0) ** 2
    return weights


def _without_noise(spectra: Array, noise_gains: Array, noise: Array) -> Array:
    """A shape keeps only what stands out from the brain's share in the mean, or it would add that to every beat."""
    power = np.square(np.abs(spectra)) + 1e-20
    kept: Array = spectra * np.maximum(1 - 1.5 * noise_gains[:, np.newaxis] * noise / power, 0)
    return kept


def _with_bounded_slow_waves(spectra: Array) -> Array:
    slow, fast = (np.linalg.norm(spectra * gain, axis=1, keepdims=True) for gain in (_SLOW, _MIDDLE))
    kept = np.minimum(_LARGEST_SLOW_SHARE * fast.max() / (slow + 1e-20), 1)
    bounded: Array = spectra * (1 - _SLOW * (1 - kept))
    return bounded


def _bounds(mixtures: Array) -> Array:
    """A little more than was seen, and nothing at all, so that a spike of the brain's is not taken out as a beat."""
    seen: Array = np.stack([mixtures.min(axis=0, initial=0), mixtures.max(axis=0, initial=0)])
    return seen * np.float32(1.25)
