"""Finds electrodes that carry no EEG at all. In a pair, such a one is hidden by its partner's signal."""

import numpy as np

from neocfm.app.engine.worker import Job
from neocfm.app.recordings.recording import Recording, Timeline
from neocfm.dsp.arrays import EEG_RATE_HZ

# Below an amplifier's own noise, as for a dead channel.
_DEAD_UV = 0.15
_LASTING_S = 60
_EVERY_SAMPLES = 5 * EEG_RATE_HZ


class DeadInputsJob(Job):
    """Keeps `names` for the live end, reading only its last minute."""

    def __init__(self, recording: Recording) -> None:
        self.names: tuple[str, ...] = ()
        self._recording = recording
        self._due_sample = _LASTING_S * EEG_RATE_HZ

    def follow(self, timeline: Timeline) -> bool:
        labels = self._recording.impedance_labels
        end = timeline.end_sample
        if not labels or end < self._due_sample:
            return False
        self._due_sample = end + _EVERY_SAMPLES
        eeg_uv = self._recording.read_uv(range(len(labels)), end - _LASTING_S * EEG_RATE_HZ, end)
        # Second by second, since the offset drifts.
        spread_uv = eeg_uv.reshape(len(labels), _LASTING_S, EEG_RATE_HZ).std(axis=2, dtype=np.float64)
        dead = (spread_uv < _DEAD_UV).all(axis=1)
        self.names = tuple(label for label, is_dead in zip(labels, dead, strict=True) if is_dead)
        return False
