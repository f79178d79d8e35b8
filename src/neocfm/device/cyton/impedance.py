"""Measures one electrode at a time, since driven inputs disturb each other."""

from collections.abc import Sequence

import numpy as np

from neocfm.device.cyton.packets import STREAM, TEST_HZ, lead_off_command
from neocfm.device.events import ImpedanceReading, Samples
from neocfm.dsp.arrays import Array

_SETTLE_SAMPLES, _MEASURED_SAMPLES = 125, 256
_GIVE_UP_SAMPLES = 5 * STREAM.rate_hz
# The board's documentation gives both 31.2 and 31.5 Hz.
_SEARCHED_HZ = TEST_HZ + np.linspace(-0.5, 0.5, 21)


def impedance_kohm(counts: Array) -> float:
    """NaN if no test current flows. The board does not confirm a command, so one may have been lost."""
    if np.abs(counts).max() >= STREAM.full_scale_counts - 1:
        return np.inf
    window = np.hanning(len(counts))
    waves = np.exp(-2j * np.pi * np.outer(_SEARCHED_HZ, np.arange(len(counts))) / STREAM.rate_hz)
    peak_uv = np.abs(waves @ ((counts - counts.mean()) * window)).max() * 2 / window.sum() * STREAM.microvolts_per_count
    total_ohm = float(peak_uv) * 1e6 / STREAM.current_pa
    return max(total_ohm - STREAM.series_ohm, 0) / 1e3 if total_ohm > STREAM.series_ohm / 2 else np.nan


class ImpedanceRound:
    """It is driven by the samples, and leaves its commands in `outgoing`."""

    def __init__(self, inputs: Sequence[int], first_sample: int) -> None:
        self.outgoing = bytearray()
        self._inputs, self._electrode = inputs, -1
        self._since = self._end = first_sample
        self._counts: Array = np.empty(0)
        self._next(first_sample)

    def is_over(self, sample: int) -> bool:
        return self._electrode == len(self._inputs) and sample >= self._since + _SETTLE_SAMPLES

    def feed(self, samples: Samples) -> list[ImpedanceReading]:
        if self._electrode == len(self._inputs):
            return []
        if samples.first != self._end:
            self._counts = self._counts[:0]
        fresh = samples.counts[self._electrode, max(self._since + _SETTLE_SAMPLES - samples.first, 0) :]
        self._counts, self._end = np.concatenate([self._counts, fresh]), samples.end
        enough = len(self._counts) >= _MEASURED_SAMPLES
        if not enough and samples.end - self._since < _GIVE_UP_SAMPLES:
            return []
        reading = ImpedanceReading(
            samples.end - 1, self._electrode, impedance_kohm(self._counts[-_MEASURED_SAMPLES:]) if enough else np.nan
        )
        self._next(samples.end)
        return [reading]

    def _next(self, sample: int) -> None:
        """Every step switches off all earlier inputs again, in case a command was lost."""
        self._electrode += 1
        self._since = self._end = sample
        self._counts = np.empty(0)
        for index, each in enumerate(self._inputs[: self._electrode + 1]):
            self.outgoing += lead_off_command(each, on=index == self._electrode)
