"""An EDF or BDF file as a recording."""

import math
import threading
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from neocfm.app.recordings.edf import conventions
from neocfm.app.recordings.edf.annotations import NoteFaults, read_annotations
from neocfm.app.recordings.edf.header import LONGEST_SPAN_S, EdfError, read_header
from neocfm.app.recordings.edf.identity import identity_of
from neocfm.app.recordings.edf.own_annotations import joined_gaps, read_own_annotations
from neocfm.app.recordings.edf.records import Records
from neocfm.app.recordings.edf.scaling import settle_scaling
from neocfm.app.recordings.edf.segments import Segment, find_layout
from neocfm.app.recordings.edf.signals import describe_signals
from neocfm.app.recordings.edf.units import microvolts_per_unit
from neocfm.app.recordings.recording import (
    GAP_TEXT,
    Annotation,
    Recording,
    TimeGap,
    Timeline,
    to_sample,
)
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.resample import resampler_for
from neocfm.errors import CfmError

# Raise this whenever the same bytes come to give other samples or times, so that cached results are dropped.
READING_REVISION = 3
_FIRST_NOTE_CHUNKS = 2
# A file with a high rate is resampled in parts, so that it needs no more memory than another.
_VALUES_AT_ONCE = 300_000
_SHORTEST_PART_SAMPLES = 10 * EEG_RATE_HZ


class EdfRecording(Recording):
    def __init__(self, path: Path, unit: str = "") -> None:
        """`unit` is uV, mV or V: that of the EEG signals whose own is missing or wrong."""
        self.path = path
        facts = path.stat()
        try:
            with path.open("rb") as file:
                header = read_header(file, facts.st_size)
                self.identity = identity_of(file, facts.st_size, len(header.signals))
            self._records = Records(path, header)
            self._records.check_line_ends()
            self._records.check_sample_size()
            self._layout = find_layout(self._records)
        except EdfError as error:
            raise CfmError(f"{path} {error}.") from error
        self.header = header
        self.format_name = header.format_name
        self.date_known = header.date_known
        lead_in_s = self._layout.first_onset_s
        self.start = (
            header.start + timedelta(seconds=lead_in_s) if header.start and abs(lead_in_s) < LONGEST_SPAN_S else None
        )
        scaling = settle_scaling(self._records, unit)
        self.signal_headers = scaling.headers
        self.unit_doubt = scaling.doubt
        self.signals, signal_warnings = describe_signals(self.signal_headers, header.record_s)
        self._warnings = (*header.warnings, *self._layout.warnings, *signal_warnings, *scaling.warnings)
        self._first_notes_checked = False
        self._most_note_faults = NoteFaults()
        self._note_lock = threading.Lock()
        self.revision = f"{facts.st_size} {facts.st_mtime_ns} reading {READING_REVISION} {unit}"
        remarks = header.recording.split()[4:]
        self._own_export = header.is_own_export
        self.simulated = self._own_export and conventions.SIMULATED in remarks
        self._impedance = [
            index
            for index, signal in enumerate(self.signals)
            if signal.label.startswith(conventions.IMPEDANCE_PREFIX)
            and signal.unit == conventions.IMPEDANCE_UNIT
            and signal.rate_hz == 1
        ]
        self.impedance_labels = tuple(
            self.signals[index].label.removeprefix(conventions.IMPEDANCE_PREFIX) for index in self._impedance
        )
        own = read_own_annotations(self._records, self._layout.first_onset_s, self.all_annotation_batches)
        self.start = own.placed(self.start)
        self.carried = own.carried
        self._warnings += own.warnings
        self._padding = own.padding
        self._timeline = replace(
            self._make_timeline(), calibrations=own.calibrations, impedance_tests=own.impedance_tests
        )
        self.impedance_on_request = bool(own.impedance_tests)

    @property
    def warnings(self) -> tuple[str, ...]:  # type: ignore[override]
        """A long file must open at once, so faults in its later notes are added when those are read."""
        if not self._first_notes_checked:
            self._first_notes_checked = True
            list(islice(self.all_annotation_batches(), _FIRST_NOTE_CHUNKS))
        return (*self._warnings, *self._most_note_faults.warnings)

    def timeline(self) -> Timeline:
        return self._timeline

    def annotation_batches(self) -> Iterator[list[Annotation]]:
        carried = set(self.carried)
        for batch in self.all_annotation_batches():
            yield [
                each for each in batch if not (self._own_export and (each.text.startswith(GAP_TEXT) or each in carried))
            ]

    def all_annotation_batches(self) -> Iterator[list[Annotation]]:
        """With those that stand for gaps, and those that are carried."""
        faults = NoteFaults()
        span_s = self._end_s(self._layout.segments[-1])
        for batch in read_annotations(self._records, self._layout.first_onset_s, span_s, faults):
            self._warn_of(faults)
            yield batch

    def impedance_kohm(self, first_second: int, end_second: int) -> Array:
        if not self._impedance:
            return super().impedance_kohm(first_second, end_second)
        kohm = self.read_native(self._impedance, first_second, end_second).astype(np.float32)
        kohm[kohm > conventions.OFF_KOHM - 0.5] = np.inf
        return np.where(kohm < conventions.UNKNOWN_KOHM / 2, np.nan, kohm)

    def read_uv(self, signals: Sequence[int], first: int, end: int) -> Array:
        eeg_uv = np.full((len(signals), end - first), np.nan, np.float32)
        for rate_hz in {self.signals[index].rate_hz for index in signals}:
            rows = [row for row, index in enumerate(signals) if self.signals[index].rate_hz == rate_hz]
            alike = [signals[row] for row in rows]
            part_samples = max(int(_VALUES_AT_ONCE * EEG_RATE_HZ / (rate_hz * len(rows))), _SHORTEST_PART_SAMPLES)
            for segment, start, stop in self._recorded_parts(first, end, part_samples):
                origin = to_sample(segment.start_s)
                part_uv = self._resampled(alike, rate_hz, segment, start - origin, stop - origin)
                eeg_uv[rows, start - first : stop - first] = part_uv
        return self._without_padding(eeg_uv, first, EEG_RATE_HZ)

    def read_native(self, signals: Sequence[int], first: int, end: int) -> Array:
        """Signals of one rate, at that rate and in their own units. NaN where nothing was recorded."""
        headers, rate_hz = [self.signal_headers[index] for index in signals], self.signals[signals[0]].rate_hz
        length = headers[0].samples_per_record
        values = np.full((len(signals), end - first), np.nan)
        if not length:
            return values
        for segment in self._segments_near(float((first - 1) / rate_hz), float((end + 1) / rate_hz)):
            origin = round(segment.start_s * rate_hz)
            shift = segment.first_record * length - origin
            start, stop = max(first, origin), min(end, segment.end_record * length - shift)
            if start < stop:
                values[:, start - first : stop - first] = self._records.physical(headers, start + shift, stop + shift)
        return self._without_padding(values, first, float(rate_hz))

    def _warn_of(self, faults: NoteFaults) -> None:
        with self._note_lock:
            if faults.count > self._most_note_faults.count:
                self._most_note_faults = replace(faults)

    def _make_timeline(self) -> Timeline:
        segments = self._layout.segments
        span_s = self._end_s(segments[-1])
        gaps = [TimeGap(self._end_s(before), after.start_s) for before, after in pairwise(segments)]
        gaps = joined_gaps(gaps, self._padding)
        if gaps and gaps[-1].end_s >= span_s and span_s - gaps[-1].start_s < 1:
            span_s = gaps.pop().start_s  # This only fills up the last record.
        return Timeline(span_s, tuple(gaps))

    def _without_padding(self, values: Array, first: int, rate_hz: float) -> Array:
        for gap in self._padding:
            start, stop = (max(math.ceil(time_s * rate_hz - 1e-4) - first, 0) for time_s in (gap.start_s, gap.end_s))
            values[:, start:stop] = np.nan
        return values

    def _end_s(self, segment: Segment) -> float:
        return round(segment.start_s + float((segment.end_record - segment.first_record) * self.header.record_s), 7)

    def _segments_near(self, start_s: float, end_s: float) -> Sequence[Segment]:
        segments = self._layout.segments
        first = bisect_right(segments, start_s, key=self._end_s)
        return segments[first : bisect_right(segments, end_s, key=lambda segment: segment.start_s)]

    def _recorded_parts(self, first: int, end: int, longest: int) -> Iterator[tuple[Segment, int, int]]:
        """Cuts a range of 250 Hz samples into parts that each lie in one segment."""
        for segment in self._segments_near((first - 1) / EEG_RATE_HZ, end / EEG_RATE_HZ):
            stop = min(end, to_sample(self._end_s(segment)))
            for start in range(max(first, to_sample(segment.start_s)), stop, longest):
                yield segment, start, min(start + longest, stop)

    def _resampled(self, signals: list[int], rate_hz: Fraction, segment: Segment, first: int, end: int) -> Array:
        headers = [self.signal_headers[index] for index in signals]
        length = headers[0].samples_per_record
        shift = segment.first_record * length
        values = resampler_for(rate_hz, EEG_RATE_HZ).read(
            lambda start, stop: self._records.physical(headers, start + shift, stop + shift),
            (0, segment.end_record * length - shift),
            first,
            end,
        )
        values *= np.array([[microvolts_per_unit(header.unit) or np.nan] for header in headers])
        return values
