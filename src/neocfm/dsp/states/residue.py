"""Says where removal is not sure, so that the state there stays "artefact"."""

from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.removal.model import Removed
from neocfm.dsp.removal.stage import Removal
from neocfm.dsp.states.kinds import Artefact
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.states.margins import FEWEST_STEPS, MARGIN_STEPS
from neocfm.dsp.states.measures import PARTS_PER_STEP
from neocfm.dsp.steps import STEP_S, Windows, percentiles

# An artefact can be there for this long before it is recognised.
LOCK_STEPS = 16 // STEP_S
_LAPSE_STEPS = 20 // STEP_S
_BARELY_NORMAL_STEPS = 60 // STEP_S
RESIDUE_MEMORY_S = (MARGIN_STEPS + _BARELY_NORMAL_STEPS + 5) * STEP_S
# Powers add, so this share of a level lifts it by a tenth.
_TELLING_SHARE = 0.45
_MOST_DOUBTFUL_SHARE = 0.4
# The trend takes a moment to fall, so this much of a step's residue is in the next.
_LINGERING_SHARE = 0.3
# How much of each stays, unseen, even where all goes well.
_UNSEEN_OF_HEARTBEAT, _UNSEEN_OF_VENTILATOR = 0.17, 0.08


class Doubts(NamedTuple):
    """Shape (channels, steps). A step that is `late` is the first cleaned one, after LOCK_STEPS that were not."""

    artefact: Array
    late: Array


class _Recent(NamedTuple):
    """For each channel and step, the values up to it, on a third axis."""

    removed: Array
    sizes_uv: Array
    residues_uv: Array
    amplitudes_uv: Array


def artefact_of(removed: Array) -> Array:
    kinds = [removed & Removed.VENTILATOR > 0, removed & Removed.HEARTBEAT > 0]
    return np.select(kinds, [int(Artefact.VENTILATOR), int(Artefact.HEARTBEAT)])


class ResidueStage:
    """For one unbroken stretch."""

    def __init__(self, limits: StateLimits) -> None:
        self._limits = limits
        self._removed = Windows(0, 1, _LAPSE_STEPS + 1)
        self._sizes = Windows(0, 1, _LAPSE_STEPS + 1)
        self._residues = Windows(0, 1, 2)
        self._amplitudes = Windows(0, PARTS_PER_STEP, MARGIN_STEPS * PARTS_PER_STEP, np.nan)
        self._doubtful = Windows(0, 1, MARGIN_STEPS)
        self._barely_normal = Windows(0, 1, _BARELY_NORMAL_STEPS)

    def push(self, removal: Removal, classic_uv: Array) -> Doubts:
        """`classic_uv` is the cleaned trend, shape (channels, steps, half seconds)."""
        recent = _Recent(
            self._removed.push(removal.removed),
            self._sizes.push(removal.size_uv),
            self._residues.push(removal.residue_uv),
            self._amplitudes.push(classic_uv.reshape(len(classic_uv), -1)),
        )
        if not (removal.removed.any() or recent.removed[:, 0].any()):
            nowhere = np.zeros(removal.removed.shape, bool)
            self._doubtful.push(nowhere)
            self._barely_normal.push(nowhere)
            return Doubts(nowhere.view(np.uint8), nowhere)
        lately = np.bitwise_or.reduce(recent.removed, axis=2)
        level_uv = classic_uv.mean(axis=2)
        doubtful = self._is_doubtful(recent, lately, level_uv)
        # Were quiet steps left out one by one, the bursts between them would look like a better brain.
        often = np.count_nonzero(self._doubtful.push(doubtful), axis=2) > _MOST_DOUBTFUL_SHARE * MARGIN_STEPS
        barely = self._barely_normal.push(self._is_barely_normal(recent)).any(axis=2)
        unsure = (doubtful & (level_uv > self._limits.lower_uv)) | often | barely
        return Doubts(unsure * artefact_of(lately), self._is_late(recent))

    def _is_doubtful(self, recent: _Recent, lately: Array, level_uv: Array) -> Array:
        # What is no longer taken out may still be there.
        lost = lately != recent.removed[..., -1]
        lost_uv = lost * _without(recent.sizes_uv.max(axis=2), recent.sizes_uv[..., -1])
        residue_uv = np.maximum(recent.residues_uv @ (_LINGERING_SHARE, 1), lost_uv * (level_uv > 0.6 * lost_uv))
        # Under the floor's limit, less would change nothing.
        doubtful: Array = (residue_uv > _TELLING_SHARE * level_uv) & (level_uv > self._limits.floor_uv)
        return doubtful

    def _is_barely_normal(self, recent: _Recent) -> Array:
        """What always stays of a large artefact must not be what lifts a margin over its limit."""
        share = np.where(recent.removed[..., -1] & Removed.HEARTBEAT, _UNSEEN_OF_HEARTBEAT, _UNSEEN_OF_VENTILATOR)
        margins_uv = percentiles(recent.amplitudes_uv, (0.1, 0.9), FEWEST_STEPS * PARTS_PER_STEP)
        limits_uv = np.reshape((self._limits.lower_uv, self._limits.upper_uv), (2, 1, 1))
        is_normal = (margins_uv > limits_uv).all(axis=0)
        is_surely_normal = (_without(margins_uv, share * recent.sizes_uv[..., -1]) > limits_uv).all(axis=0)
        barely: Array = is_normal & ~is_surely_normal & (recent.removed[..., -1] > 0)
        return barely

    def _is_late(self, recent: _Recent) -> Array:
        removed = recent.removed
        is_new = (removed[..., -1] & ~(removed[..., -2] | removed[..., -3])) > 0
        parts_uv = recent.amplitudes_uv[..., -(LOCK_STEPS + 1) * PARTS_PER_STEP : -PARTS_PER_STEP]
        levels_uv = parts_uv.reshape(*is_new.shape, LOCK_STEPS, PARTS_PER_STEP).mean(axis=3)
        added_uv = _without(recent.sizes_uv[..., -1], recent.sizes_uv[..., -2])
        lifted = added_uv > _TELLING_SHARE * np.fmin.reduce(levels_uv, axis=2)
        late: Array = is_new & lifted & (np.fmax.reduce(levels_uv, axis=2) > self._limits.floor_uv)
        return late


def _without(whole_uv: Array, part_uv: Array) -> Array:
    rest_uv: Array = np.sqrt(np.maximum(np.square(whole_uv) - np.square(part_uv), 0))
    return rest_uv
