"""Says where removal is not sure, so that the state there stays "artefact"."""

from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.removal.model import Removed
from neocfm.dsp.removal.stage import Removal
from neocfm.dsp.states.classify import pattern_of
from neocfm.dsp.states.kinds import Artefact, Pattern
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.states.margins import MARGIN_STEPS, margins_uv, without
from neocfm.dsp.states.measures import PARTS_PER_STEP
from neocfm.dsp.steps import STEP_S, Windows, percentiles

# An artefact can be there for this long before it is recognised.
LOCK_STEPS = 16 // STEP_S
_LAPSE_STEPS = 20 // STEP_S
_BARELY_BETTER_STEPS = 60 // STEP_S
RESIDUE_MEMORY_S = (MARGIN_STEPS + _BARELY_BETTER_STEPS + 5) * STEP_S
# Powers add, so this share of a level lifts it by a tenth.
_TELLING_SHARE = 0.45
_MOST_DOUBTFUL_SHARE = 0.4
# The trend takes a moment to fall, so this much of a step's residue is in the next.
_LINGERING_SHARE = 0.3
# Where a heartbeat reaches the head, the noise of the chest's muscles may too. Were the muscle band all such noise,
# the trend would read this many times its RMS.
_NOISE_PER_MUSCLE = 3.0
# So may the chest's movements, which nothing tells from slow EEG. The noisiest of 29 newborns' ECG traces lifted a
# lower margin by up to this share of its beats' size, and at 15 µV RMS by up to this much.
_MOVEMENT_SHARE, _MOST_MOVEMENT_UV = 0.65, 5.3
# An estimate takes in some of a lively brain, and so leaves at least this much.
_LEAST_LEFT_UV = 2.0
# Under a lively brain, only about this share of a residue is seen.
_SEEN_SHARE = 0.8


class Doubts(NamedTuple):
    """Shape (channels, steps). A step that is `late` is the first cleaned one, after LOCK_STEPS that were not."""

    artefact: Array
    late: Array


class _Recent(NamedTuple):
    """For each channel and step, the values up to it, on a third axis."""

    removed: Array
    sizes_uv: Array
    residues_uv: Array
    levels_uv: Array
    muscle_uv: Array
    # The half seconds of the steps that had an artefact, and NaN for the others.
    cleaned_uv: Array


def artefact_of(removed: Array) -> Array:
    kinds = [removed & Removed.VENTILATOR > 0, removed & Removed.HEARTBEAT > 0]
    return np.select(kinds, [int(Artefact.VENTILATOR), int(Artefact.HEARTBEAT)])


class ResidueStage:
    """For one unbroken stretch."""

    def __init__(self, limits: StateLimits) -> None:
        self._limits = limits
        self._removed = Windows(0, 1, _LAPSE_STEPS + 1)
        self._sizes = Windows(0, 1, _LAPSE_STEPS + 1)
        self._residues = Windows(0, 1, MARGIN_STEPS, np.nan)
        self._levels = Windows(0, 1, LOCK_STEPS + 1, np.nan)
        self._muscle = Windows(0, 1, MARGIN_STEPS, np.nan)
        self._cleaned = Windows(0, PARTS_PER_STEP, MARGIN_STEPS * PARTS_PER_STEP, np.nan)
        self._doubtful = Windows(0, 1, MARGIN_STEPS)
        self._barely_better = Windows(0, 1, _BARELY_BETTER_STEPS)

    def push(self, removal: Removal, classic_uv: Array, muscle_uv: Array) -> Doubts:
        """`classic_uv` is the cleaned trend, shape (channels, steps, half seconds)."""
        level_uv = classic_uv.mean(axis=2)
        touched = removal.unseen_uv > 0
        cleaned_uv = np.where(touched[..., np.newaxis], classic_uv, np.nan)
        recent = _Recent(
            self._removed.push(removal.removed),
            self._sizes.push(removal.size_uv),
            self._residues.push(removal.residue_uv),
            self._levels.push(level_uv),
            self._muscle.push(muscle_uv),
            self._cleaned.push(cleaned_uv.reshape(len(classic_uv), -1)),
        )
        if not (touched.any() or recent.removed[:, 0].any()):
            nowhere = np.zeros(removal.removed.shape, bool)
            self._doubtful.push(nowhere)
            self._barely_better.push(nowhere)
            return Doubts(nowhere.view(np.uint8), nowhere)
        lately = np.bitwise_or.reduce(recent.removed, axis=2)
        doubtful = self._is_doubtful(recent, lately, level_uv)
        # Were quiet steps left out one by one, the bursts between them would look like a better brain.
        often = np.count_nonzero(self._doubtful.push(doubtful), axis=2) > _MOST_DOUBTFUL_SHARE * MARGIN_STEPS
        shown_uv = margins_uv(recent.cleaned_uv)
        # A residue only lifts, so a floor that is flat in spite of it is flat.
        often &= ~np.isin(pattern_of(shown_uv, True, self._limits), (Pattern.BS, Pattern.FT))
        is_barely_better = self._is_barely_better(shown_uv, _most_left_uv(recent, removal)) & touched
        barely = self._barely_better.push(is_barely_better).any(axis=2)
        noisy = (removal.chest_uv > 0) & (_NOISE_PER_MUSCLE * muscle_uv > _TELLING_SHARE * level_uv)
        # On a low trace, even half a second of the chest's noise passes for the brain's activity.
        peaks = (shown_uv[1] < self._limits.lower_uv) & (classic_uv.max(axis=2) > self._limits.lower_uv)
        lifted = (doubtful & (level_uv > self._limits.lower_uv)) | ((doubtful | noisy) & peaks)
        unsure = lifted | often | barely
        cause = np.where(lately, artefact_of(lately), touched * int(Artefact.HEARTBEAT))
        return Doubts(unsure * cause, self._is_late(recent))

    def _is_doubtful(self, recent: _Recent, lately: Array, level_uv: Array) -> Array:
        # What is no longer taken out may still be there.
        lost = lately != recent.removed[..., -1]
        lost_uv = lost * without(recent.sizes_uv.max(axis=2), recent.sizes_uv[..., -1])
        seen_uv = np.nan_to_num(recent.residues_uv[..., -2:]) @ (_LINGERING_SHARE, 1)
        residue_uv = np.maximum(seen_uv, lost_uv * (level_uv > 0.6 * lost_uv))
        # Under the floor's limit, less would change nothing.
        doubtful: Array = (residue_uv > _TELLING_SHARE * level_uv) & (level_uv > self._limits.floor_uv)
        return doubtful

    def _is_barely_better(self, shown_uv: Array, left_uv: Array) -> Array:
        """What is left of an artefact must not be what makes a background normal, or merely discontinuous."""
        # A floor that is flat under an upper margin this high has bursts.
        shown = pattern_of(shown_uv, True, self._limits)
        at_worst = pattern_of(without(shown_uv, left_uv), True, self._limits)
        barely_normal = (shown == Pattern.CNV) & (at_worst > Pattern.CNV)
        barely: Array = barely_normal | ((shown == Pattern.DNV) & (at_worst == Pattern.BS))
        return barely

    def _is_late(self, recent: _Recent) -> Array:
        removed = recent.removed
        is_new = (removed[..., -1] & ~(removed[..., -2] | removed[..., -3])) > 0
        levels_uv = recent.levels_uv[..., :-1]
        added_uv = without(recent.sizes_uv[..., -1], recent.sizes_uv[..., -2])
        lifted = added_uv > _TELLING_SHARE * np.fmin.reduce(levels_uv, axis=2)
        late: Array = is_new & lifted & (np.fmax.reduce(levels_uv, axis=2) > self._limits.floor_uv)
        return late


def _most_left_uv(recent: _Recent, removal: Removal) -> Array:
    """How much of the trend may still be artefact, seen or not."""
    seen_uv = percentiles(recent.residues_uv, (0.5,), 1)[0]
    residue_uv = np.maximum(removal.unseen_uv, seen_uv / _SEEN_SHARE)
    left_uv: Array = np.maximum(residue_uv, _chest_noise_uv(recent, removal)).clip(min=_LEAST_LEFT_UV)
    return left_uv


def _chest_noise_uv(recent: _Recent, removal: Removal) -> Array:
    """The most that may have come with a heartbeat, and does not repeat."""
    muscle_uv = _NOISE_PER_MUSCLE * percentiles(recent.muscle_uv, (0.5,), 1)[0]
    movement_uv = np.minimum(_MOVEMENT_SHARE * removal.chest_uv, _MOST_MOVEMENT_UV)
    return np.where(removal.chest_uv > 0, np.maximum(muscle_uv, movement_uv), 0)
