"""The trend, the annotations and the impedance history, filled in the background."""

from collections.abc import Iterator, Sequence

import numpy as np

from neocfm.app.analysis.cache import load_cached, save_cached
from neocfm.app.analysis.channels import Channel
from neocfm.app.analysis.series import Series
from neocfm.app.analysis.trends import TrendCursor, block_samples, trend_recipe
from neocfm.app.analysis.worker import Job
from neocfm.app.recording import Annotation, Recording, Timeline
from neocfm.dsp.arrays import Array
from neocfm.dsp.trend_settings import TrendSettings

_IMPEDANCE_SECONDS_AT_ONCE = 6 * 3600
# The newest second's impedance can arrive a moment after its EEG.
_IMPEDANCE_OVERLAP_S = 3


class TrendJob(Job):
    """The newest signal comes first, and the history is then filled in, starting where the user looks."""

    def __init__(self, recording: Recording, channels: Sequence[Channel], settings: TrendSettings) -> None:
        self.channels, self.settings = tuple(channels), settings
        self.amplitudes_uv = Series(len(channels))
        self.focus_s = np.inf
        self.missing: list[tuple[int, int]] = []
        self._recording = recording
        self._head: TrendCursor | None = None
        self._piece_count = 1
        self._recipe = trend_recipe(channels, settings)

    @property
    def started(self) -> bool:
        return self._head is not None

    @property
    def progress(self) -> float:
        return 1 - len(self.missing) / self._piece_count if self.started else 0.0

    def follow(self, timeline: Timeline) -> bool:
        self._head = self._head or self._plan(timeline)
        if self._head.sample < timeline.end_sample:
            first_index, values = self._head.advance(timeline.end_sample)
            if values.size:
                self.amplitudes_uv.write(first_index, values)
        return self._head.sample < timeline.end_sample

    def catch_up(self) -> bool:
        if not self.missing:
            return False
        focus = min(self.focus_s / self.settings.sample_s, self.missing[-1][1])
        first, end = piece = min(self.missing, key=lambda each: abs((each[0] + each[1]) / 2 - focus))
        cursor = TrendCursor(self._recording, self.channels, self.settings, first)
        while cursor.index < end:
            self.amplitudes_uv.write(*cursor.advance(self.settings.first_eeg_sample(end)))
        if self.missing == [piece] and self._piece_count > 1:
            save_cached(self._recording, self._recipe, {"amplitudes_uv": self.amplitudes_uv.values})
        self.missing = [each for each in self.missing if each != piece]
        self.amplitudes_uv.version += 1
        return bool(self.missing)

    def _plan(self, timeline: Timeline) -> TrendCursor:
        end = self.settings.complete_before(timeline.end_sample)
        stored = self._recording.stored_trend(self._recipe)
        cached = load_cached(self._recording, self._recipe).get("amplitudes_uv")
        if cached is not None and (stored is None or cached.shape[1] > stored.shape[1]):
            stored = cached
        known = 0 if stored is None else min(stored.shape[1], end)
        self.amplitudes_uv.write(end, np.empty((len(self.channels), 0)))
        if stored is not None:
            self.amplitudes_uv.write(0, stored[:, :known])
        length = self.settings.complete_before(block_samples(len(self.channels)))
        self.missing = [(first, min(first + length, end)) for first in range(known, end, length)]
        self._piece_count = max(len(self.missing), 1)
        return TrendCursor(self._recording, self.channels, self.settings, end)


class AnnotationJob(Job):
    def __init__(self, recording: Recording) -> None:
        self.found: tuple[Annotation, ...] = ()
        self._recording = recording
        self._batches: Iterator[list[Annotation]] | None = (
            None if recording.can_grow else recording.annotation_batches()
        )

    @property
    def progress(self) -> float:
        return 0.0 if self._batches else 1.0

    def follow(self, timeline: Timeline) -> bool:
        if self._recording.can_grow:
            self.found = tuple(self._recording.annotations())
        return False

    def catch_up(self) -> bool:
        if self._batches and (batch := next(self._batches, None)) is not None:
            self.found += tuple(batch)
            return True
        self._batches = None
        return False


class ImpedanceJob(Job):
    def __init__(self, recording: Recording) -> None:
        self.labels = recording.impedance_labels
        self.kohm = Series(len(self.labels))
        self._recording = recording
        self._end_sample = -1

    def follow(self, timeline: Timeline) -> bool:
        if not self.labels or timeline.end_sample == self._end_sample:
            return False
        first = max(self.kohm.length - _IMPEDANCE_OVERLAP_S, 0)
        end = min(int(timeline.span_s) + 1, first + _IMPEDANCE_SECONDS_AT_ONCE)
        values = self._recording.impedance_kohm(first, end)
        if not np.array_equal(values, self.kohm.values[:, first:end], equal_nan=True):
            self.kohm.write(first, values)
        if end > timeline.span_s:
            self._end_sample = timeline.end_sample
        return end <= timeline.span_s

    def worst_kohm(self, electrodes: Sequence[str], first_second: int, end_second: int) -> Array:
        """The highest impedance among some electrodes, for each second."""
        rows = [index for index, label in enumerate(self.labels) if label in electrodes]
        if not rows:
            return np.full(end_second - first_second, np.nan, np.float32)
        worst: Array = np.fmax.reduce(self.kohm.window(first_second, end_second)[rows], axis=0)
        return worst

    def latest_kohm(self, time_s: float) -> Array:
        """Each electrode's newest value up to a time, if it is only seconds old."""
        second = int(time_s)
        recent = self.kohm.window(second - _IMPEDANCE_OVERLAP_S, second + 1)
        known = np.flatnonzero(~np.isnan(recent).all(axis=0))
        return recent[:, known[-1] if known.size else -1]
