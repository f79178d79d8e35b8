"""The streaming stage that takes out a heartbeat and an oscillator, on each channel by itself."""

from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array, ceil_div
from neocfm.dsp.removal.channel import REMEMBERED_FRAMES, ChannelRemoval
from neocfm.dsp.removal.gate import FRAME_SAMPLES, FRAME_STEPS, Gate
from neocfm.dsp.removal.held import EcgReader, HeldEeg, views_of
from neocfm.dsp.removal.model import LEARNING_STEPS, learn
from neocfm.dsp.removal.views import MARGIN_SAMPLES
from neocfm.dsp.steps import STEP_S, STEP_SAMPLES

AHEAD_SAMPLES = MARGIN_SAMPLES
# After this much EEG, a stage that began midway agrees with one that saw everything.
HISTORY_S = (LEARNING_STEPS + REMEMBERED_FRAMES * FRAME_STEPS + 1) * STEP_S


class Removal(NamedTuple):
    """What was done in each step, shape (channels, steps). The sizes are as the trend would read them."""

    removed: Array
    size_uv: Array
    # What is seen to be left, and what may be left unseen. A pulse that is not taken out is unseen too.
    residue_uv: Array
    unseen_uv: Array
    # The size of a heartbeat, unless an ECG lead shows what else the chest adds.
    chest_uv: Array


def load_removal_code() -> None:
    """Imports now what the first heartbeat would otherwise have to fetch from the disk."""
    learn(views_of(np.zeros(FRAME_SAMPLES), 0, 0, FRAME_STEPS), None)


class RemovalStage:
    """For one unbroken stretch."""

    def __init__(self, first_sample: int, channel_count: int, read_ecg: EcgReader | None = None) -> None:
        self._held = HeldEeg(first_sample, HISTORY_S * EEG_RATE_HZ, read_ecg)
        self._channels = [ChannelRemoval(self._held, channel) for channel in range(channel_count)]
        self._next_sample = first_sample
        self._next_frame = ceil_div(first_sample, FRAME_SAMPLES)
        self._gate = Gate(self._next_frame)
        # Of the newest frames, and 0 before the first.
        self._pulses_uv = np.zeros((channel_count, 1), np.float32)

    def push(self, eeg_uv: Array, count: int) -> tuple[Array, Removal]:
        """Cleans the first `count` samples, and says what was done in the steps that end within them.

        The other samples are a look ahead, and come again with the next block. They must reach AHEAD_SAMPLES past the
        last step that is touched, as far as the stretch does. If nothing is taken out, the result is a view of the EEG.
        """
        first = self._next_sample
        self._held.write(first, eeg_uv)
        self._next_sample += count
        first_step = first // STEP_SAMPLES
        end_step = ceil_div(self._next_sample, STEP_SAMPLES)
        self._look_at_frames(min(end_step // FRAME_STEPS, self._held.end // FRAME_SAMPLES))
        artefact_uv, removal = self._take(first_step, end_step)
        cleaned_uv = _less(eeg_uv[:, :count], first, artefact_uv) if removal.removed.any() else eeg_uv[:, :count]
        first_whole = max(ceil_div(self._held.stretch_first, STEP_SAMPLES), first_step)
        whole = slice(first_whole - first_step, self._next_sample // STEP_SAMPLES - first_step)
        return cleaned_uv, Removal(*(values[:, whole] for values in removal))

    def peek(self, eeg_uv: Array) -> Array:
        """Cleans the next samples with the newest models, for a first look. They come again with the next block."""
        first = self._next_sample
        self._held.write(first, eeg_uv)
        artefact_uv, _ = self._take(first // STEP_SAMPLES, ceil_div(self._held.end, STEP_SAMPLES))
        return _less(eeg_uv, first, artefact_uv)

    def skip(self, eeg_uv: Array) -> None:
        """Takes in EEG whose cleaned form is not wanted."""
        self._held.write(self._next_sample, eeg_uv)
        self._next_sample += eeg_uv.shape[1]
        self._look_at_frames(self._next_sample // FRAME_SAMPLES)

    def _look_at_frames(self, end_frame: int) -> None:
        if end_frame <= self._next_frame:
            return
        look = self._gate.push(self._held.frames_uv(self._next_frame, end_frame))
        self._pulses_uv = np.concatenate([self._pulses_uv[:, -2:], look.pulse_uv], axis=1)
        for channel, own in zip(self._channels, look.suspect, strict=True):
            channel.forget_before(self._next_frame - REMEMBERED_FRAMES - 1)
            channel.suspect.update((self._next_frame + np.flatnonzero(own)).tolist())
        self._next_frame = end_frame

    def _take(self, first_step: int, end_step: int) -> tuple[Array, Removal]:
        """The artefact has the shape (channels, steps, samples)."""
        shape = len(self._channels), end_step - first_step
        artefact_uv = np.zeros((*shape, STEP_SAMPLES), np.float32)
        removal = Removal(np.zeros(shape, np.uint8), *np.zeros((4, *shape), np.float32))
        end_frame = min(end_step // FRAME_STEPS, self._next_frame)
        for index, channel in enumerate(self._channels):
            for first, taken in channel.take(first_step, end_step, end_frame):
                steps = slice(first - first_step, first - first_step + len(taken.removed))
                artefact_uv[index, steps] = taken.artefact_uv
                removal.removed[index, steps] = taken.removed
                removal.size_uv[index, steps] = taken.size_uv
                removal.residue_uv[index, steps] = taken.residue_uv
                removal.unseen_uv[index, steps] = taken.unseen_uv
                removal.chest_uv[index, steps] = taken.chest_uv
        # A pulse can be too noisy to be learnt, and is then all left in.
        np.copyto(removal.unseen_uv, self._pulse_in_uv(first_step, end_step), where=removal.removed == 0)
        return artefact_uv, removal

    def _pulse_in_uv(self, first_step: int, end_step: int) -> Array:
        """For each step, by the last frame that ended before it."""
        first_frame = self._next_frame - self._pulses_uv.shape[1]
        frames = np.arange(first_step, end_step) // FRAME_STEPS - 1
        return self._pulses_uv.take(frames - first_frame, axis=1, mode="clip")


def _less(eeg_uv: Array, first_sample: int, artefact_uv: Array) -> Array:
    """The artefact is of the steps that the EEG touches."""
    start = first_sample % STEP_SAMPLES
    cleaned_uv: Array = eeg_uv - artefact_uv.reshape(len(eeg_uv), -1)[:, start : start + eeg_uv.shape[1]]
    return cleaned_uv
