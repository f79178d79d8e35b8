"""Runs the trend stage over a recording. Live, stored and offline trends all come from here."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict

import numpy as np

from neocfm.app.analysis.channels import Channel, read_channels_uv
from neocfm.app.recording import Recording
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.trend import TrendStage, warm_up_samples
from neocfm.dsp.trend_settings import TrendSettings

# Raise this whenever a change alters the numbers, so that stored trends are computed anew.
_METHOD_REVISION = 1
_BLOCK_VALUES = 400_000


def trend_recipe(channels: Sequence[Channel], settings: TrendSettings) -> str:
    """Equal for two trends of one recording only if their numbers are equal."""
    weights = [channel.weights for channel in channels]
    return json.dumps({"revision": _METHOD_REVISION, "channels": weights, **asdict(settings)}, separators=(",", ":"))


def block_samples(channel_count: int) -> int:
    return max(_BLOCK_VALUES // channel_count, 120 * EEG_RATE_HZ)


class TrendCursor:
    """Walks forward through a recording from any CFM sample."""

    def __init__(
        self, recording: Recording, channels: Sequence[Channel], settings: TrendSettings, index: int = 0
    ) -> None:
        self._recording, self._channels, self._settings = recording, channels, settings
        self._stage = TrendStage(settings)
        self.index = index
        self.sample = max(settings.first_eeg_sample(index) - warm_up_samples(settings), 0)

    def advance(self, end_sample: int) -> tuple[int, Array]:
        """One bounded step towards `end_sample`: the first new index, and amplitudes with NaN in gaps."""
        end_sample = min(end_sample, self.sample + block_samples(len(self._channels)))
        first_index = self.index
        end_index = max(first_index, self._settings.complete_before(end_sample))
        amplitudes_uv = np.full((len(self._channels), end_index - first_index), np.nan, np.float32)
        for first, end in self._recording.timeline().stretches(self.sample, end_sample):
            index, values = self._stage.push(first, read_channels_uv(self._recording, self._channels, first, end))
            values = values[:, max(first_index - index, 0) :]
            offset = max(index - first_index, 0)
            amplitudes_uv[:, offset : offset + values.shape[1]] = values
        self.index, self.sample = end_index, max(self.sample, end_sample)
        return first_index, amplitudes_uv


def compute_trend(
    recording: Recording,
    channels: Sequence[Channel],
    settings: TrendSettings,
    on_progress: Callable[[float], None] = lambda _share: None,
) -> Array:
    """The whole trend in µV, shape (channels, CFM samples)."""
    end_sample = recording.timeline().end_sample
    amplitudes_uv = np.empty((len(channels), settings.complete_before(end_sample)), np.float32)
    cursor = TrendCursor(recording, channels, settings)
    while cursor.sample < end_sample:
        first_index, values = cursor.advance(end_sample)
        amplitudes_uv[:, first_index : cursor.index] = values
        on_progress(cursor.sample / end_sample)
    return amplitudes_uv
