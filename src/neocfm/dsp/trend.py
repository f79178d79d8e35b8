"""The streaming stage from EEG to the amplitude trend."""

import numpy as np

from neocfm.dsp.amplitude import AMPLITUDES, PARTS
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.cfm_filter import StreamingFilter, cfm_sections
from neocfm.dsp.recursive_filter import RecursiveFilter
from neocfm.dsp.trend_settings import Algorithm, TrendSettings

_ENVELOPE_TIME_CONSTANT_S = 0.5
_SETTLED_SAMPLES = 20 * EEG_RATE_HZ
# Overlapping epochs are copied out, so this bounds the memory that long ones take.
_BATCH_VALUES = 2_000_000


def warm_up_samples(settings: TrendSettings) -> int:
    """After this much EEG, a stage that began midway agrees with one that saw everything."""
    return _SETTLED_SAMPLES + settings.epoch_samples


class Envelope:
    """Rectifies and smooths, as an analogue monitor's diode and capacitor did."""

    def __init__(self, channel_count: int) -> None:
        self._decay = np.exp(-1 / (_ENVELOPE_TIME_CONSTANT_S * EEG_RATE_HZ))
        sections = np.array([[1 - self._decay, 0, 0, 1, -self._decay, 0]])
        self._smoother = RecursiveFilter(sections, channel_count)
        self._seen = 0

    def push(self, signal: Array) -> Array:
        smooth = self._smoother.push(np.abs(signal))
        # An empty capacitor would make the first seconds after a gap look suppressed.
        charging = np.arange(self._seen, min(self._seen + signal.shape[1], _SETTLED_SAMPLES))
        smooth[:, : len(charging)] /= 1 - self._decay ** (charging + 1)
        self._seen += signal.shape[1]
        return smooth


class _StretchTrend:
    """The trend of one unbroken stretch of EEG."""

    def __init__(self, settings: TrendSettings, first_sample: int, first_uv: Array) -> None:
        self._settings = settings
        self._filter = StreamingFilter(cfm_sections(settings.filter), first_uv)
        self._envelope = Envelope(len(first_uv)) if settings.algorithm is Algorithm.CLASSIC else None
        self._held = np.empty((len(first_uv), 0))
        self._held_first = first_sample
        self._next_index = settings.first_from(first_sample)

    @property
    def end_sample(self) -> int:
        return self._held_first + self._held.shape[1]

    def push(self, eeg_uv: Array) -> tuple[int, Array]:
        signal = self._filter.push(eeg_uv)
        if self._envelope:
            signal = self._envelope.push(signal)
        self._held = np.concatenate([self._held, signal], axis=1)
        first = self._next_index
        end = max(first, self._settings.complete_before(self.end_sample))
        amplitudes = np.empty((len(signal), end - first), np.float32)
        batch = max(1, _BATCH_VALUES // (len(signal) * self._settings.epoch_samples))
        for start in range(first, end, batch):
            stop = min(start + batch, end)
            amplitudes[:, start - first : stop - first] = self._measure(start, stop)
        self._next_index = end
        forget = self._history_start(end)
        self._held, self._held_first = self._held[:, forget - self._held_first :].copy(), forget
        return first, amplitudes

    def _history_start(self, index: int) -> int:
        wanted = self._settings.first_eeg_sample(index) - self._settings.epoch_samples
        return min(max(wanted, self._held_first), self.end_sample)

    def _measure(self, first: int, end: int) -> Array:
        parts = np.arange(first, end)[:, np.newaxis] * PARTS + np.arange(PARTS + 1)
        edges = -(-parts * self._settings.sample_ms * EEG_RATE_HZ // (1000 * PARTS))
        origin = self._history_start(first)
        signal = self._held[:, origin - self._held_first : edges[-1, -1] - self._held_first]
        return AMPLITUDES[self._settings.algorithm](signal, edges - origin, self._settings)


class TrendStage:
    """CFM sample i covers the EEG from i to i + 1 sample lengths. One that touches a gap is not returned."""

    def __init__(self, settings: TrendSettings) -> None:
        self._settings = settings
        self._stretch: _StretchTrend | None = None

    def push(self, first_sample: int, eeg_uv: Array) -> tuple[int, Array]:
        """Take EEG at 250 Hz. Return the first new CFM sample's index, and amplitudes in µV."""
        if not eeg_uv.shape[1]:
            return self._settings.first_from(first_sample), np.empty((len(eeg_uv), 0), np.float32)
        if self._stretch is None or self._stretch.end_sample != first_sample:
            self._stretch = _StretchTrend(self._settings, first_sample, eeg_uv[:, 0])
        return self._stretch.push(eeg_uv)


def margins_uv(amplitudes_uv: Array) -> tuple[float, float] | None:
    """The lower and upper margins: the 10th and 90th percentiles of what is known."""
    known = amplitudes_uv[np.isfinite(amplitudes_uv)]
    if not known.size:
        return None
    lower, upper = np.percentile(known, [10, 90])
    return float(lower), float(upper)
