"""The Welch spectrum of a stretch, from seconds to hours, without its gaps and artefacts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from neocfm.app.chart.journal import Journal
from neocfm.app.engine.worker import Job
from neocfm.app.findings.event_numbers import number
from neocfm.app.findings.findings import Findings, steps_of
from neocfm.app.recordings.channels import Channel, read_channels_uv
from neocfm.app.recordings.clock_time import Clock, duration_text
from neocfm.app.recordings.recording import Recording, Timeline
from neocfm.app.review.job_order import JobOrder
from neocfm.app.review.trend_jobs import TrendJobs
from neocfm.dsp.arrays import EEG_RATE_HZ, Array, ceil_div
from neocfm.dsp.spectral import welch
from neocfm.dsp.states.kinds import State
from neocfm.dsp.steps import STEP_S
from neocfm.text import tr

_SECONDS_AT_ONCE = 300
_AROUND_CURSOR_S = 30
_LIVE_EVERY_S = 2


@dataclass(frozen=True)
class Spectrum:
    """The mean spectrum of each channel over a stretch.

    `density` is in µV²/Hz, shape (channels, frequencies), and NaN for a channel with nothing to average.
    """

    channels: tuple[Channel, ...]
    span_s: tuple[float, float]
    density: Array
    used_percent: Array

    def describe(self, index: int, clock: Clock) -> str:
        """The stretch, and how much of it one channel could use."""
        start_s, end_s = self.span_s
        percent = self.used_percent[index]
        used = tr("{percent:.0f} % used", percent=percent) if percent else tr("only gaps or artefact")
        return f"{clock.full_text(start_s)}, {duration_text(end_s - start_s)}, {used}"


class SpectrumJob(Job):
    """Averages a spectrum in the background.

    `findings` gives the artefacts to leave out, or None while they are not known yet. Without it, all is used.
    """

    def __init__(
        self,
        recording: Recording,
        channels: Sequence[Channel],
        span_s: tuple[float, float],
        findings: Callable[[], Findings | None] | None,
    ) -> None:
        self.result: Spectrum | None = None
        self._recording = recording
        self._channels = tuple(channels)
        self._span_s = span_s
        self._findings = findings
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


class SpectrumMeter:
    """Has the spectra of the trend's channels measured, one stretch at a time."""

    def __init__(self, recording: Recording, journal: Journal, trends: TrendJobs, order: JobOrder) -> None:
        self._recording = recording
        self._journal = journal
        self._trends = trends
        self._order = order
        self._job: SpectrumJob | None = None
        self._asked: object = None

    @property
    def channels(self) -> Sequence[Channel]:
        return self._trends.channels

    @property
    def result(self) -> Spectrum | None:
        """The spectrum that was asked for last, once it is ready."""
        return self._job.result if self._job else None

    @property
    def problem(self) -> str:
        """Why the result may never come."""
        if self._job and self._job.error:
            return self._job.error
        if self._order.paused:
            return tr("it needs the analysis that was cancelled; press Go on, or tick With artefact")
        return ""

    def measure(self, span_s: tuple[float, float], with_artefact: bool) -> None:
        """Starts the work, unless the same has been asked for already."""
        # A new entry can mark an artefact, and other limits can find other artefacts.
        asked = (span_s, with_artefact, self._trends.findings_job, self._journal.entries)
        if asked == self._asked:
            return
        self._asked = asked
        findings = None if with_artefact else partial(self._findings_over, span_s)
        self._job = SpectrumJob(self._recording, self.channels, span_s, findings)
        self._order.run_spectrum(self._job)

    def _findings_over(self, span_s: tuple[float, float]) -> Findings | None:
        job = self._trends.findings_job
        steps = steps_of(*span_s)
        return job.findings if job.covers(steps.start, steps.stop) else None


def stretch_around(time_s: float, span_s: float, live: bool) -> tuple[float, float]:
    """The stretch whose spectrum stands for a moment. Live, it moves on in steps."""
    end_s = min(max(time_s + _AROUND_CURSOR_S / 2, _AROUND_CURSOR_S), span_s)
    end_s = (end_s - 2) // _LIVE_EVERY_S * _LIVE_EVERY_S if live else int(end_s)
    return max(end_s - _AROUND_CURSOR_S, 0), max(end_s, 0)


def band_texts(spectrum: Spectrum | None, index: int) -> list[str]:
    """One channel's power, share and dominant frequency, for each band in turn."""
    if spectrum is None or not spectrum.used_percent[index]:
        return ["–"] * 3 * len(welch.BANDS_HZ)
    texts = []
    for band in welch.summarise_bands(spectrum.density[index]):
        texts += [number(band.power_uv2), f"{band.percent:.0f}", f"{band.dominant_hz:.1f}"]
    return texts
