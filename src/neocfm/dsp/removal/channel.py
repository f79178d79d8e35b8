"""Chooses a model at the end of every frame of one channel. It serves that frame's last step and the three after it.

Frames lie on the recording's own grid, and no choice rests on more than REMEMBERED_FRAMES and the steps that their
models were learnt from. So the result is the same wherever the stage began, and however the EEG was cut into blocks.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import Array, ceil_div
from neocfm.dsp.removal.gate import FRAME_STEPS, STANDING_FRAMES, shows_line, shows_pulse
from neocfm.dsp.removal.held import HeldEeg
from neocfm.dsp.removal.model import LEARNING_STEPS, Model, Removed, learn
from neocfm.dsp.removal.views import OWN
from neocfm.dsp.steps import STEP_SAMPLES

# A burst or a seizure hides an artefact from the gate, so a model is sought for this many frames after one was found.
_PATIENT_FRAMES = 3
REMEMBERED_FRAMES = _PATIENT_FRAMES + STANDING_FRAMES
# How much of each stays even where all goes well, since no two beats or cycles are quite the same.
_UNSEEN_SHARES = {Removed.HEARTBEAT: 0.18, Removed.VENTILATOR: 0.08}
_NEGLIGIBLE_SHARE, _NEGLIGIBLE_UV = 0.1, 1.5


class Taken(NamedTuple):
    """What a model takes out of some steps, with a row or a value for each. Sizes are as the trend would read them."""

    artefact_uv: Array
    rest_uv: Array
    removed: Array
    size_uv: Array
    residue_uv: Array
    unseen_uv: Array

    def part(self, first: int, end: int) -> "Taken":
        return Taken(*(values[first:end] for values in self))


class _Worked(NamedTuple):
    model: Model
    first_step: int
    end_step: int
    taken: Taken


class ChannelRemoval:
    """`suspect` holds the frames for which the gate has opened."""

    def __init__(self, held: HeldEeg, channel: int) -> None:
        self._held = held
        self._channel = channel
        self.suspect: set[int] = set()
        self._learnt: dict[int, Model | None] = {}
        self._chosen: dict[int, Model | None] = {}
        self._end_step = 0
        self._worked: _Worked | None = None

    def forget_before(self, frame: int) -> None:
        self.suspect = {each for each in self.suspect if each >= frame}
        self._learnt = {each: model for each, model in self._learnt.items() if each >= frame}
        self._chosen = {each: model for each, model in self._chosen.items() if each >= frame}

    def take(self, first_step: int, end_step: int, end_frame: int) -> Iterator[tuple[int, Taken]]:
        """Of some steps, those that have a model: the first of each run, and what is taken out of the run."""
        self._end_step = end_step
        self._worked = None
        first_frame = min((first_step + 1) // FRAME_STEPS, end_frame) - 1
        near = {frame + later for frame in self.suspect for later in range(_PATIENT_FRAMES + 1)}
        for frame in sorted(each for each in near if first_frame <= each < end_frame):
            if model := self._model_of(frame):
                first = max(_first_served(frame), first_step)
                # The newest model also serves a frame's last step that has only been begun.
                end = end_step if frame + 1 == end_frame else _first_served(frame + 1)
                yield first, self._taken(model, frame, first, end)

    def _model_of(self, frame: int) -> Model | None:
        if frame not in self._chosen:
            self._chosen[frame] = self._choose(frame) if self._is_worth_trying(frame) else None
        return self._chosen[frame]

    def _is_worth_trying(self, frame: int) -> bool:
        if frame in self.suspect:
            return True
        recent = (each for each in range(frame - 1, frame - _PATIENT_FRAMES - 1, -1) if each in self.suspect)
        return any(map(self._model_of, recent))

    def _choose(self, frame: int) -> Model | None:
        standing_frame = frame - frame % STANDING_FRAMES
        standing = self._learn(standing_frame) if standing_frame in self.suspect else None
        if standing and (frame == standing_frame or self._still_serves(standing, frame)):
            return standing
        return self._learn(frame) or standing

    def _learn(self, frame: int) -> Model | None:
        if frame not in self._learnt:
            end = (frame + 1) * FRAME_STEPS
            first = max(end - LEARNING_STEPS, ceil_div(self._held.stretch_first, STEP_SAMPLES))
            self._learnt[frame] = learn(self._held.views(self._channel, first, end), self._held.ecg_views(first, end))
        return self._learnt[frame]

    def _still_serves(self, model: Model, frame: int) -> bool:
        if model.is_provisional:
            return False
        taken = self._taken(model, frame, frame * FRAME_STEPS, (frame + 1) * FRAME_STEPS)
        if (taken.removed != model.kinds).any():
            return False
        if taken.residue_uv.mean() > max(_NEGLIGIBLE_SHARE * taken.size_uv.mean(), _NEGLIGIBLE_UV):
            return False
        rest_uv = taken.rest_uv.ravel()
        return bool(model.oscillator or not shows_line(rest_uv)) and bool(model.heartbeat or not shows_pulse(rest_uv))

    def _taken(self, model: Model, frame: int, first: int, end: int) -> Taken:
        """A standing model is worked out for all the steps that it may serve, which costs little more than a few."""
        worked = self._worked
        if not (worked and worked.model is model and worked.first_step <= first and end <= worked.end_step):
            standing_frame = frame - frame % STANDING_FRAMES
            if model is not self._learnt.get(standing_frame):
                return self._apply(model, first, end)
            last = max(min(_first_served(standing_frame + STANDING_FRAMES), self._end_step), end)
            worked = self._worked = _Worked(model, first, last, self._apply(model, first, last))
        return worked.taken.part(first - worked.first_step, end - worked.first_step)

    def _apply(self, model: Model, first: int, end: int) -> Taken:
        views = self._held.views(self._channel, first, end)
        estimates = model.estimates(views, self._held.ecg_views(first, end) if model.ecg else None)
        present = np.array([each.present for each in estimates.values()])
        signals_uv = np.array([each.signal_uv[:, OWN] for each in estimates.values()])
        artefact_uv = (signals_uv * present[..., np.newaxis]).sum(axis=0)
        sizes_uv = np.array([[model.size_uv(kind)] for kind in estimates]) * present
        residues_uv = np.array([each.residue_uv for each in estimates.values()]) * present
        return Taken(
            artefact_uv=artefact_uv,
            rest_uv=views.wide_uv[:, OWN] - artefact_uv,
            removed=np.array(list(estimates)) @ present,
            size_uv=np.linalg.norm(sizes_uv, axis=0),
            residue_uv=np.linalg.norm(residues_uv, axis=0),
            unseen_uv=np.linalg.norm(sizes_uv * [[_UNSEEN_SHARES[kind]] for kind in estimates], axis=0),
        )


def _first_served(frame: int) -> int:
    return (frame + 1) * FRAME_STEPS - 1
