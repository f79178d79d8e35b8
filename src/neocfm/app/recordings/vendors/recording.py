"""What MNE has opened, as a recording."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np

from neocfm.app.recordings.edf.header import HIGHEST_RATE_HZ, LONGEST_SPAN_S, MOST_SIGNALS
from neocfm.app.recordings.edf.units import microvolts_per_unit
from neocfm.app.recordings.recording import Annotation, Recording, Timeline, to_sample
from neocfm.app.recordings.spans import gaps_between, total_s
from neocfm.app.recordings.vendors.runs import Run, find_runs, placed_notes, without_padding
from neocfm.app.recordings.vendors.samples import Samples
from neocfm.app.recordings.vendors.signals import describe_inputs, find_leads
from neocfm.app.recordings.vendors.source import Source, VendorError
from neocfm.app.recordings.vendors.units import settle_units
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.resample import resampler_for
from neocfm.errors import CfmError

_LARGEST_RATE_DENOMINATOR = 1000
_VALUES_AT_ONCE = 300_000
_SHORTEST_PART_SAMPLES = 10 * EEG_RATE_HZ


class VendorRecording(Recording):
    def __init__(self, path: Path, format_name: str, source: Source, unit: str = "", on_disk: bool = True) -> None:
        """`unit` is that of the EEG's stored numbers. Without `on_disk`, they may differ from those of any file."""
        _check_limits(source)
        self.path = path
        self.format_name = format_name
        self.start = source.start
        self.subject = source.subject
        self.files = tuple(source.files)
        self.warnings = tuple(source.warnings)
        self._source = source
        self._samples = Samples(source, path)
        # FIF keeps the rate in single precision, and BrainVision as a rounded interval.
        self._rate_hz = Fraction(source.rate_hz).limit_denominator(_LARGEST_RATE_DENOMINATOR)
        empty_ranges = self._find_signals(unit)
        self._find_times(empty_ranges)
        self.identity = self._samples.fingerprint(whole=not on_disk)
        versions = [(each.stat().st_size, each.stat().st_mtime_ns) for each in source.files]
        self.revision = repr((versions, unit, self._runs))

    def timeline(self) -> Timeline:
        return self._timeline

    def annotation_batches(self) -> Iterator[list[Annotation]]:
        yield list(self._notes)

    def read_uv(self, signals: Sequence[int], first: int, end: int) -> Array:
        eeg_uv = np.full((len(signals), end - first), np.nan, np.float32)
        if not signals:
            return eeg_uv
        longest = max(int(_VALUES_AT_ONCE * EEG_RATE_HZ / (self._rate_hz * len(signals))), _SHORTEST_PART_SAMPLES)
        for run in self._runs:
            origin = to_sample(run.start_s)
            run_end = min(end, to_sample(self._end_s(run)))
            for start in range(max(first, origin), run_end, longest):
                stop = min(start + longest, run_end)
                eeg_uv[:, start - first : stop - first] = self._resampled(signals, run, start - origin, stop - origin)
        return eeg_uv

    def read_native(self, signals: Sequence[int], first: int, end: int) -> Array:
        """Signals at their own rate and in their own units. NaN where nothing was recorded."""
        values = np.full((len(signals), end - first), np.nan)
        for run in self._runs:
            origin = round(run.start_s * self._rate_hz)
            shift = run.first - origin
            start = max(first, origin)
            stop = min(end, run.end - shift)
            if start < stop:
                values[:, start - first : stop - first] = self._samples.read(signals, start + shift, stop + shift)
        return values

    def _find_signals(self, unit: str) -> list[tuple[int, int]]:
        """Returns the ranges of stored samples in which some of the EEG holds no numbers."""
        leads, lead_warnings = find_leads(self._source)
        ranges = self._samples.find_empty(list(leads))
        empty = [index for index in leads if total_s(ranges[index]) == self._source.sample_count]
        units = settle_units(self._source, self._samples, list(leads), unit)
        self.unit_doubt = units.doubt
        self.signals, signal_warnings = describe_inputs(self._source, self._rate_hz, leads, units, empty)
        self.warnings += (*lead_warnings, *signal_warnings, *units.warnings)
        return [each for index in leads if self.signals[index].lead for each in ranges[index]]

    def _find_times(self, empty_ranges: list[tuple[int, int]]) -> None:
        source = self._source
        runs, breaks = find_runs(source)
        self._notes = placed_notes(source, runs, breaks)
        self._runs = without_padding(runs, [*source.padding, *empty_ranges], source.rate_hz)
        if not self._runs:
            raise VendorError("it has no signal")
        spans = [(run.start_s, self._end_s(run)) for run in self._runs]
        self._timeline = Timeline(spans[-1][1], tuple(gaps_between(spans)))
        if self._timeline.span_s > LONGEST_SPAN_S:
            raise VendorError(f"it claims a span of {self._timeline.span_s / 86_400:.0f} days; the limit is 120 days")
        if breaks:
            self.warnings += (
                f"The recording has breaks of unknown length ({len(breaks)}). Each is marked by a note and not shown "
                "as a gap, so the times after it may be wrong.",
            )
        if empty_ranges:
            self.warnings += ("Some of the EEG holds no numbers; that time counts as a gap in all of it.",)

    def _factor_uv(self, index: int) -> float:
        return microvolts_per_unit(self.signals[index].unit) or math.nan

    def _end_s(self, run: Run) -> float:
        return run.time_s(run.end, self._source.rate_hz)

    def _resampled(self, signals: Sequence[int], run: Run, first: int, end: int) -> Array:
        def fetch(start: int, stop: int) -> Array:
            values = self._samples.read(signals, run.first + start, run.first + stop)
            self._require_numbers(signals, values, run.time_s(run.first + start, self._source.rate_hz))
            return values

        values = resampler_for(self._rate_hz, EEG_RATE_HZ).read(fetch, (0, run.end - run.first), first, end)
        values *= np.array([[self._factor_uv(index)] for index in signals])
        return values

    def _require_numbers(self, signals: Sequence[int], values: Array, time_s: float) -> None:
        """One sample that is no number would spoil a filter's state, and with it the rest of a trend."""
        for index, row in zip(signals, values, strict=True):
            if self.signals[index].lead and not np.isfinite(row).all():
                label = self.signals[index].label
                raise CfmError(f"{self.path} holds samples that are no numbers, in {label} after {time_s:.0f} s.")


def _check_limits(source: Source) -> None:
    if source.sample_count <= 0 or not source.inputs:
        raise VendorError("it has no signal")
    if len(source.inputs) > MOST_SIGNALS:
        raise VendorError(f"it claims {len(source.inputs)} signals; the limit is {MOST_SIGNALS}")
    if not 1 <= source.rate_hz <= HIGHEST_RATE_HZ:
        raise VendorError(f"it claims a rate of {source.rate_hz:g} Hz; that must be from 1 to {HIGHEST_RATE_HZ} Hz")
