"""Splits an amplifier's stream into EEG at 250 Hz and an impedance once a second."""

from dataclasses import dataclass

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array, ceil_div
from neocfm.dsp.carrier import StreamFormat, measure_impedance_kohm, predict_after
from neocfm.dsp.resample import Resampler, low_pass_taps

_PASS_HZ = 72.0
_STOP_HZ = 124.0
# A loose electrode's carrier is tens of millivolts, and it must not reach the EEG either.
_ATTENUATION_DB = 105.0


@dataclass(frozen=True)
class SplitterState:
    """All that the splitter remembers. Positions count input samples from the start of the run."""

    stretch_first: int
    held_first: int
    held_counts: Array

    @property
    def end(self) -> int:
        return self.held_first + int(self.held_counts.shape[1])


@dataclass(frozen=True)
class Split:
    first_sample: int
    eeg_uv: Array
    first_second: int
    impedance_kohm: Array


class Splitter:
    """Works on one unbroken stretch at a time. `restart` ends it, and begins the next."""

    def __init__(self, stream: StreamFormat, state: SplitterState) -> None:
        self._stream = stream
        self._factor = stream.rate_hz // EEG_RATE_HZ
        taps = low_pass_taps(stream.rate_hz, _PASS_HZ, _STOP_HZ, _ATTENUATION_DB) if self._factor > 1 else np.ones(1)
        self._reach = len(taps) // 2
        self._decimator = Resampler(1, self._factor, taps)
        self.state = state

    @classmethod
    def starting_at(cls, first: int, stream: StreamFormat, electrode_count: int) -> "Splitter":
        return cls(stream, SplitterState(first, first, np.empty((electrode_count, 0), np.int32)))

    @property
    def output_end(self) -> int:
        """The end of the EEG that has been returned so far."""
        return self._certain_end(self.state)

    def push(self, counts: Array) -> Split:
        """Take the next samples, and return all that is now certain."""
        before = self.state
        counts = np.concatenate([before.held_counts, counts], axis=1)
        now = SplitterState(before.stretch_first, before.held_first, counts)
        split = self._split(before, now, self._certain_end(now))
        keep_from = min(
            now.end - 2 * self._reach - self._factor, now.end // self._stream.rate_hz * self._stream.rate_hz
        )
        keep_from = max(keep_from, now.held_first)
        self.state = SplitterState(now.stretch_first, keep_from, counts[:, keep_from - now.held_first :].copy())
        return split

    def restart(self, first: int) -> Split:
        """Return the rest of this stretch, and expect input sample `first` next."""
        state = self.state
        self.state = SplitterState(first, first, state.held_counts[:, :0])
        return self._split(state, state, ceil_div(state.end, self._factor))

    def _certain_end(self, state: SplitterState) -> int:
        """The end of the output samples that later input cannot change."""
        first = ceil_div(state.stretch_first, self._factor)
        if state.end - state.stretch_first < 2 * self._reach:
            return first
        return max(first, ceil_div(state.end - self._reach, self._factor))

    def _split(self, before: SplitterState, now: SplitterState, end: int) -> Split:
        rate_hz = self._stream.rate_hz
        first_second = max(ceil_div(now.stretch_first, rate_hz), before.end // rate_hz)
        offset = first_second * rate_hz - now.held_first
        whole = max(now.end // rate_hz - first_second, 0) * rate_hz
        if whole:
            impedance_kohm = measure_impedance_kohm(now.held_counts[:, offset : offset + whole], self._stream)
        else:
            impedance_kohm = np.empty((len(now.held_counts), 0), np.float32)
        first = self._certain_end(before)
        return Split(first, self._decimate(now, first, end), first_second, impedance_kohm)

    def _decimate(self, state: SplitterState, first: int, end: int) -> Array:
        if end <= first:
            return np.empty((len(state.held_counts), 0), np.float32)
        wanted_first, wanted_end = self._decimator.source_range(first, end)
        counts = state.held_counts.astype(np.float64)
        parts = [counts[:, max(wanted_first - state.held_first, 0) : wanted_end - state.held_first]]
        if wanted_first < state.stretch_first:
            backwards = counts[:, : 2 * self._reach][:, ::-1]
            parts.insert(0, predict_after(backwards, state.stretch_first - wanted_first, self._stream)[:, ::-1])
        if wanted_end > state.end:
            parts.append(predict_after(counts[:, -2 * self._reach :], wanted_end - state.end, self._stream))
        decimated = self._decimator.apply(np.concatenate(parts, axis=1), first, end)
        return (decimated * self._stream.microvolts_per_count).astype(np.float32)
