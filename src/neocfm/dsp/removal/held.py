"""Keeps the EEG that the removal looks back on, and cuts it into frames and views."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import Array
from neocfm.dsp.removal.gate import FRAME_SAMPLES
from neocfm.dsp.removal.views import MARGIN_SAMPLES, VIEW_SAMPLES, Views
from neocfm.dsp.steps import STEP_SAMPLES

# Gives a range of the samples of an ECG lead.
EcgReader = Callable[[int, int], Array]


class HeldEeg:
    """The newest block of a stretch, and `history_samples` before it."""

    def __init__(self, first_sample: int, history_samples: int, read_ecg: EcgReader | None) -> None:
        self._history_samples = history_samples
        self.stretch_first = first_sample
        self.first = first_sample
        self.eeg_uv = np.empty((0, 0), np.float32)
        self._read_ecg = read_ecg
        self._ecg: tuple[int, Array] | None = None

    @property
    def end(self) -> int:
        return self.first + int(self.eeg_uv.shape[1])

    def write(self, first: int, eeg_uv: Array) -> None:
        kept_first = max(first - self._history_samples, self.first)
        kept_uv = self.eeg_uv[:, kept_first - self.first : first - self.first].reshape(len(eeg_uv), first - kept_first)
        self.eeg_uv = np.concatenate([kept_uv, eeg_uv], axis=1, dtype=np.float32)
        self.first = kept_first
        self._ecg = None

    def frames_uv(self, first_frame: int, end_frame: int) -> Array:
        samples = slice(first_frame * FRAME_SAMPLES - self.first, end_frame * FRAME_SAMPLES - self.first)
        return self.eeg_uv[:, samples].reshape(len(self.eeg_uv), -1, FRAME_SAMPLES)

    def views(self, channel: int, first_step: int, end_step: int) -> Views:
        return views_of(self.eeg_uv[channel], self.first, first_step, end_step)

    def ecg_views(self, first_step: int, end_step: int) -> Views | None:
        """The lead is read only where it is needed, and then up to the end of the block."""
        if self._read_ecg is None:
            return None
        first = max(first_step * STEP_SAMPLES - MARGIN_SAMPLES, self.first)
        if self._ecg is None or first < self._ecg[0]:
            self._ecg = first, self._read_ecg(first, self.end)
        return views_of(self._ecg[1], self._ecg[0], first_step, end_step)


def views_of(signal_uv: Array, signal_first: int, first_step: int, end_step: int) -> Views:
    first = first_step * STEP_SAMPLES - MARGIN_SAMPLES - signal_first
    padded_uv = np.full((end_step - first_step) * STEP_SAMPLES + 2 * MARGIN_SAMPLES, np.nan, np.float32)
    known_uv = signal_uv[max(first, 0) : first + len(padded_uv)]
    padded_uv[max(-first, 0) :][: len(known_uv)] = known_uv
    return Views.of(sliding_window_view(padded_uv, VIEW_SAMPLES)[::STEP_SAMPLES])
