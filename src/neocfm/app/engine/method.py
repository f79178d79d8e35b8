"""Runs a streaming stage over a recording. Live, stored and offline results all come through here."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from neocfm.app.recordings.channels import Channel
from neocfm.app.recordings.recording import Recording
from neocfm.dsp.arrays import EEG_RATE_HZ, Array

_BLOCK_VALUES = 400_000
_SHORT_BLOCK_SAMPLES = 120 * EEG_RATE_HZ

# Takes the range of the next samples of one stretch. Returns the first new index, and values (rows, indices).
StretchStage = Callable[[int, int], tuple[int, Array]]


class Method(ABC):
    """One way of turning channels into rows of values on a regular grid."""

    dtype: type = np.float32
    # How long after a sample all that belongs to it has arrived, while a study is being recorded.
    settling_samples = 0

    def __init__(self, recording: Recording, channels: Sequence[Channel]) -> None:
        self.recording = recording
        self.channels = tuple(channels)

    @property
    def row_count(self) -> int:
        return len(self.channels)

    @property
    def block_samples(self) -> int:
        """How much is taken at once. A monitor keeps the memory that its longest block has needed."""
        if self.recording.can_grow:
            return _SHORT_BLOCK_SAMPLES
        return max(_BLOCK_VALUES // len(self.channels), _SHORT_BLOCK_SAMPLES)

    @property
    @abstractmethod
    def step_ms(self) -> int: ...

    @property
    @abstractmethod
    def warm_up_samples(self) -> int:
        """After this much EEG, a stage that began midway agrees with one that saw everything."""

    @property
    @abstractmethod
    def recipe(self) -> str:
        """Equal for two methods on one recording only if their numbers are equal."""

    @abstractmethod
    def begin_stretch(self, first_sample: int) -> StretchStage: ...

    def sample_of(self, index: int) -> int:
        return -(-index * self.step_ms * EEG_RATE_HZ // 1000)

    def complete_before(self, sample: int) -> int:
        return sample * 1000 // (self.step_ms * EEG_RATE_HZ)


class Walker:
    """Walks forward through a recording from any index."""

    def __init__(self, method: Method, index: int = 0) -> None:
        self._method = method
        self._stage: StretchStage | None = None
        self._stage_end = -1
        self.index = index
        self.sample = max(method.sample_of(index) - method.warm_up_samples, 0)

    def advance(self, end_sample: int) -> tuple[int, Array]:
        """One bounded step towards `end_sample`: the first new index, and values with NaN in gaps."""
        method = self._method
        first_index = self.index
        end_sample = min(end_sample, self.sample + method.block_samples)
        end_index = max(first_index, method.complete_before(end_sample))
        result: Array = np.full((method.row_count, end_index - first_index), np.nan, method.dtype)
        for first, end in method.recording.timeline().eeg_stretches(self.sample, end_sample):
            if self._stage is None or first != self._stage_end:
                self._stage = method.begin_stretch(first)
            index, values = self._stage(first, end)
            self._stage_end = end
            # What comes out while the stage warms up is dropped.
            values = values[:, max(first_index - index, 0) :]
            offset = max(index - first_index, 0)
            result[:, offset : offset + values.shape[1]] = values
        self.index = end_index
        self.sample = max(self.sample, end_sample)
        return first_index, result


def compute(
    method: Method, on_progress: Callable[[float], None] = lambda _share: None, span: tuple[int, int] | None = None
) -> Array:
    """All values, or those of a range of indices."""
    first, end = span or (0, method.complete_before(method.recording.timeline().end_sample))
    values: Array = np.empty((method.row_count, end - first), method.dtype)
    walker = Walker(method, first)
    while walker.index < end:
        index, block = walker.advance(method.sample_of(end))
        values[:, index - first : walker.index - first] = block
        on_progress((walker.index - first) / (end - first))
    return values


def make_recipe(channels: Sequence[Channel], **facts: object) -> str:
    return json.dumps({"channels": [channel.weights for channel in channels], **facts}, separators=(",", ":"))
