"""The Welch spectrum of a stretch, from seconds to hours, without its gaps and artefacts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from neocfm.app.engine.worker import Job
from neocfm.app.findings.findings import Findings
from neocfm.app.recordings.channels import Channel, read_channels_uv
from neocfm.app.recordings.recording import Recording, Timeline
from neocfm.dsp.arrays import EEG_RATE_HZ, Array, ceil_div
from neocfm.dsp.spectral import welch
from neocfm.dsp.states.kinds import State
from neocfm.dsp.steps import STEP_S

_SECONDS_AT_ONCE = 300


@dataclass(frozen=True)
class Spectrum:
    """`density` is in µV²/Hz, shape (channels, frequencies), and NaN for a channel with nothing to average."""

    channels: tuple[Channel, ...]
    span_s: tuple[float, float]
    density: Array
    used_percent: Array


class SpectrumJob(Job):
    """`findings` gives the artefacts to leave out, or None while they are not known yet. Without it, all is used."""

    def __init__(
        self,
        recording: Recording,
        channels: Sequence[Channel],
        span_s: tuple[float, float],
        findings: Callable[[], Findings | None] | None,
    ) -> None:
        self.result: Spectrum | None = None
        self._recording, self._channels, self._span_s, self._findings = recording, tuple(channels), span_s, findings
        self._first_s = self._next_s = math.ceil(span_s[0])
        # Segments begin on whole seconds, and last two.
        self._end_s = max(math.floor(span_s[1]) - 1, self._first_s)
        self._sums = np.zeros((len(channels), len(welch.FREQUENCIES_HZ)))
        self._counts = np.zeros(len(channels))

    def follow(self, timeline: Timeline) -> bool:
        findings = self._findings() if self._findings else None
        if self.result or (self._findings and findings is None):
            return False
        end_s = min(self._next_s + _SECONDS_AT_ONCE, self._end_s)
        for first, end in timeline.eeg_stretches(self._next_s * EEG_RATE_HZ, (end_s + 1) * EEG_RATE_HZ):
            self._add(ceil_div(first, EEG_RATE_HZ), end // EEG_RATE_HZ, findings)
        self._next_s = end_s
        if end_s == self._end_s:
            density = self._sums / np.where(self._counts, self._counts, np.nan)[:, np.newaxis]
            self.result = Spectrum(
                self._channels, self._span_s, density, 100 * self._counts / max(self._end_s - self._first_s, 1)
            )
        return self.result is None

    def _add(self, first_s: int, end_s: int, findings: Findings | None) -> None:
        if end_s - first_s < 2:
            return
        eeg_uv = read_channels_uv(self._recording, self._channels, first_s * EEG_RATE_HZ, end_s * EEG_RATE_HZ)
        density = welch.power_density(welch.overlapping_segments(eeg_uv))
        clean = np.ones((len(eeg_uv), end_s - first_s), bool)
        if findings and findings.length:
            clean = (
                findings.states[:, np.minimum(np.arange(first_s, end_s) // STEP_S, findings.length - 1)]
                != State.ARTEFACT
            )
        used = clean[:, :-1] & clean[:, 1:]
        self._sums += (density * used[..., np.newaxis]).sum(axis=1, dtype=float)
        self._counts += used.sum(axis=1)
