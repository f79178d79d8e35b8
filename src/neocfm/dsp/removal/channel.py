"""Chooses a model at the end of every frame of one channel. It serves that frame's last step and the three after it.

Frames lie on the recording's own grid, and no choice rests on more than REMEMBERED_FRAMES and the steps that their
models were learnt from. So the result is the same wherever the stage began, and however the EEG was cut into blocks.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import Array, ceil_div
from neocfm.dsp.removal.gate import FRAME_STEPS, shows_line, shows_pulse
from neocfm.dsp.removal.held import HeldEeg
from neocfm.dsp.removal.model import LEARNING_STEPS, Model, Removed, learn
from neocfm.dsp.removal.views import OWN
from neocfm.dsp.steps import STEP_SAMPLES

# A burst or a seizure hides an artefact from the gate, so a model is sought for this many frames after one was found.
_PATIENT_FRAMES = 3
# Learning is costly, so a model stands for as long as it serves, within a round of so many frames.
_ROUND_FRAMES = 8
_RETRY_FRAMES = 4
REMEMBERED_FRAMES = _PATIENT_FRAMES + _ROUND_FRAMES
# How much of each stays even where all goes well, since no two beats or cycles are quite the same.
_UNSEEN_SHARES = {Removed.HEARTBEAT: 0.1, Removed.VENTILATOR: 0.08}
_NEGLIGIBLE_SHARE, _NEGLIGIBLE_UV = 0.1, 1.5
# A model that leaves this many times what it left when new is worn out. Up to that, a new one would do no better.
_WORN_OUT = 1.6


class Taken(NamedTuple):
    """What a model takes out of some steps, with a row or a value for each. Sizes are as the trend would read them."""

    artefact_uv: Array
    rest_uv: Array
    removed: Array
    size_uv: Array
    residue_uv: Array
    unseen_uv: Array
    chest_uv: Array

    def part(self, first: int, end: int) -> "Taken":
        return Taken(*(values[first:end] for values in self))


class _Learnt(NamedTuple):
    model: Model
    frame: int


class _Worked(NamedTuple):
    learnt: _Learnt
    first_step: int
    end_step: int
    taken: Taken


class ChannelRemoval:
    """`suspect` holds the frames for which the gate has opened."""

    def __init__(self, held: HeldEeg, channel: int) -> None:
        self._held = held
        self._channel = channel
        self.suspect: set[int] = set()
        self._chosen: dict[int, _Learnt | None] = {}
        self._end_step = 0
        self._worked: _Worked | None = None

    def forget_before(self, frame: int) -> None:
        self.suspect = {each for each in self.suspect if each >= frame}
        self._chosen = {each: learnt for each, learnt in self._chosen.items() if each >= frame}

    def take(self, first_step: int, end_step: int, end_frame: int) -> Iterator[tuple[int, Taken]]:
        """Of some steps, those that have a model: the first of each run, and what is taken out of the run."""
        self._end_step = end_step
        self._worked = None
        first_frame = min((first_step + 1) // FRAME_STEPS, end_frame) - 1
        near = {frame + later for frame in self.suspect for later in range(_PATIENT_FRAMES + 1)}
        for frame in sorted(each for each in near if first_frame <= each < end_frame):
            if learnt := self._model_of(frame):
                first = max(_first_served(frame), first_step)
                # The newest model also serves a frame's last step that has only been begun.
                end = end_step if frame + 1 == end_frame else _first_served(frame + 1)
                yield first, self._taken(learnt, first, end)

    def _model_of(self, frame: int) -> _Learnt | None:
        if frame not in self._chosen:
            self._chosen[frame] = self._choose(frame)
        return self._chosen[frame]

    def _choose(self, frame: int) -> _Learnt | None:
        earlier = self._suspect_before(frame)
        standing = None if earlier is None else self._model_of(earlier)
        if standing:
            return standing if self._still_serves(standing, frame) else self._learn(frame) or standing
        if frame not in self.suspect:
            return None
        # An artefact that is too small to matter opens the gate in every frame.
        has_just_failed = earlier == frame - 1 and frame % _RETRY_FRAMES > 0
        return None if has_just_failed and self._is_unchanged(frame) else self._learn(frame)

    def _suspect_before(self, frame: int) -> int | None:
        """Only suspect frames hand a model on, and to each other only within a round, which bounds the memory."""
        first = _first_of_round(frame) if frame in self.suspect else frame - _PATIENT_FRAMES
        return max(self.suspect.intersection(range(first, frame)), default=None)

    def _learning_steps(self, frame: int) -> tuple[int, int]:
        end = (frame + 1) * FRAME_STEPS
        return max(end - LEARNING_STEPS, ceil_div(self._held.stretch_first, STEP_SAMPLES)), end

    def _is_unchanged(self, frame: int) -> bool:
        """True if the floor is about where it was at the start of all that would be learnt from."""
        levels_uv = self._held.views(self._channel, *self._learning_steps(frame)).levels_uv
        floor_before_uv = levels_uv[:FRAME_STEPS].min()
        floor_uv = levels_uv[-FRAME_STEPS:].min()
        return len(levels_uv) == LEARNING_STEPS and bool(0.5 * floor_before_uv < floor_uv < 1.25 * floor_before_uv)

    def _learn(self, frame: int) -> _Learnt | None:
        steps = self._learning_steps(frame)
        model = learn(self._held.views(self._channel, *steps), self._held.ecg_views(*steps))
        return _Learnt(model, frame) if model else None

    def _still_serves(self, learnt: _Learnt, frame: int) -> bool:
        model = learnt.model
        if model.is_provisional:
            return False
        taken = self._taken(learnt, frame * FRAME_STEPS, (frame + 1) * FRAME_STEPS)
        if (taken.removed != model.kinds).any():
            return False
        negligible_uv = max(_NEGLIGIBLE_SHARE * taken.size_uv.mean(), _NEGLIGIBLE_UV)
        # By the second best step, since no model would have fitted a passing movement.
        if np.sort(taken.residue_uv)[1] > max(negligible_uv, _WORN_OUT * model.residue_uv):
            return False
        rest_uv = taken.rest_uv.ravel()
        return bool(model.oscillator or not shows_line(rest_uv)) and bool(model.heartbeat or not shows_pulse(rest_uv))

    def _taken(self, learnt: _Learnt, first: int, end: int) -> Taken:
        """A model is worked out for all the steps that it may serve, which costs little more than a few."""
        worked = self._worked
        if not (worked and worked.learnt is learnt and worked.first_step <= first and end <= worked.end_step):
            round_end = _first_served(_first_of_round(learnt.frame) + _ROUND_FRAMES)
            last = end if learnt.model.is_provisional else max(min(round_end, self._end_step), end)
            worked = self._worked = _Worked(learnt, first, last, self._apply(learnt.model, first, last))
        return worked.taken.part(first - worked.first_step, end - worked.first_step)

    def _apply(self, model: Model, first: int, end: int) -> Taken:
        views = self._held.views(self._channel, first, end)
        estimates = model.estimates(views, self._held.ecg_views(first, end) if model.ecg else None)
        present = np.array([each.present for each in estimates.values()])
        signals_uv = np.array([each.signal_uv[:, OWN] for each in estimates.values()])
        artefact_uv = (signals_uv * present[..., np.newaxis]).sum(axis=0)
        sizes_uv = np.array([[model.size_uv(kind)] for kind in estimates]) * present
        residues_uv = np.array([each.residue_uv for each in estimates.values()]) * present
        removed = np.array(list(estimates)) @ present
        return Taken(
            artefact_uv=artefact_uv,
            rest_uv=views.wide_uv[:, OWN] - artefact_uv,
            removed=removed,
            size_uv=np.linalg.norm(sizes_uv, axis=0),
            residue_uv=np.linalg.norm(residues_uv, axis=0),
            unseen_uv=np.linalg.norm(sizes_uv * [[_UNSEEN_SHARES[kind]] for kind in estimates], axis=0),
            chest_uv=np.where(removed & Removed.HEARTBEAT, model.chest_uv, 0),
        )


def _first_served(frame: int) -> int:
    return (frame + 1) * FRAME_STEPS - 1


def _first_of_round(frame: int) -> int:
    return frame - frame % _ROUND_FRAMES
