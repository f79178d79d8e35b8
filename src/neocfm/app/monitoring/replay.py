"""A recording as the signal of a simulated headbox."""

from collections.abc import Sequence

import numpy as np

from neocfm.app.recordings.channels import Channel, ChannelFormer, read_channels_uv
from neocfm.app.recordings.recording import Recording
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.electrodes import TEN_TWENTY, electrode_name
from neocfm.errors import CfmError

# More would not fit in half of the default line at 500 Hz.
_MOST_ELECTRODES = 28
_IMPEDANCE_KOHM = 4.0
_READ_AHEAD_SAMPLES = 10 * EEG_RATE_HZ


class ReplaySource:
    """Starts over at the end of the recording. The impedance is a made-up constant."""

    def __init__(self, recording: Recording, electrodes: Sequence[str] = ()) -> None:
        self._recording = recording
        self._channels = _electrode_channels(ChannelFormer(recording), electrodes)
        if len(self._channels) < 2:
            raise CfmError(f"{recording.path} has fewer than the two EEG electrodes that a headbox needs.")
        self.electrodes = tuple(_ascii_label(channel.name) for channel in self._channels)
        self._length = recording.timeline().end_sample
        if not self._length:
            raise CfmError(f"{recording.path} has no signal.")
        # The headbox adds offsets of its own, and the file's on top of them could clip.
        first = recording.timeline().stretches(0, self._length)[0][0]
        self._offsets_uv = np.nanmean(read_channels_uv(recording, self._channels, first, first + EEG_RATE_HZ), axis=1)
        self._held_first, self._held = 0, np.empty((len(self._channels), 0))

    def eeg_uv(self, first: int, end: int) -> Array:
        if not self._held_first <= first <= end <= self._held_first + self._held.shape[1]:
            self._held_first, self._held = first, self._read(first, end + _READ_AHEAD_SAMPLES)
        return self._held[:, first - self._held_first : end - self._held_first]

    def impedance_kohm(self, times_s: Array) -> Array:
        return np.full((len(self.electrodes), len(times_s)), _IMPEDANCE_KOHM)

    def _read(self, first: int, end: int) -> Array:
        parts = []
        while first < end:
            start = first % self._length
            count = min(end - first, self._length - start)
            parts.append(read_channels_uv(self._recording, self._channels, start, start + count))
            first += count
        eeg_uv: Array = np.concatenate(parts, axis=1) - self._offsets_uv[:, np.newaxis]
        return eeg_uv


def _electrode_channels(former: ChannelFormer, wanted: Sequence[str]) -> list[Channel]:
    names = [electrode_name(name) or name for name in wanted] or list(former.scalp)
    if not wanted and len(names) > _MOST_ELECTRODES:
        names = [name for name in names if name in TEN_TWENTY]
    if not names:
        return former.as_recorded()[:_MOST_ELECTRODES]
    if not any(map(former.find, names)) and set(names) <= set(former.scalp):
        return _from_bipolar(former, names)
    return [former.form(name) for name in names] if wanted else list(filter(None, map(former.find, names)))


def _from_bipolar(former: ChannelFormer, names: list[str]) -> list[Channel]:
    """With no reference recorded, each connected group is taken against its own average."""
    return [Channel(name, former.form(f"{name}-avg").weights) for name in names]


def _ascii_label(name: str) -> str:
    return name.encode("ascii", "replace").decode().replace(",", " ")
