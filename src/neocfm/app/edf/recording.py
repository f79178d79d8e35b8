"""An EDF or BDF file as a recording."""

from collections.abc import Sequence
from datetime import timedelta
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from neocfm.app.edf.annotations import read_annotations
from neocfm.app.edf.header import LONGEST_SPAN_S, EdfError, read_header
from neocfm.app.edf.records import Records
from neocfm.app.edf.segments import Segment, find_layout
from neocfm.app.edf.signals import describe_signals, microvolts_per_unit
from neocfm.app.recording import Annotation, Recording, TimeGap, Timeline, to_sample
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.resample import resampler_for
from neocfm.errors import CfmError


class EdfRecording(Recording):
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with path.open("rb") as file:
                header = read_header(file, path.stat().st_size)
            self._records = Records(path, header)
            self._records.check_line_ends()
            self._layout = find_layout(self._records)
        except EdfError as error:
            raise CfmError(f"{path} {error}.") from error
        self.header = header
        self.format_name, self.date_known = header.format_name, header.date_known
        lead_in_s = self._layout.first_onset_s
        self.start = (
            header.start + timedelta(seconds=lead_in_s) if header.start and abs(lead_in_s) < LONGEST_SPAN_S else None
        )
        self.signal_headers = [signal for signal in header.signals if not signal.is_annotation]
        self.signals, signal_warnings = describe_signals(self.signal_headers, header.record_s)
        self.warnings = (*header.warnings, *self._layout.warnings, *signal_warnings)
        segments = self._layout.segments
        gaps = tuple(TimeGap(self._end_s(before), after.start_s) for before, after in pairwise(segments))
        self._timeline = Timeline(self._end_s(segments[-1]), gaps)

    def timeline(self) -> Timeline:
        return self._timeline

    def annotations(self) -> list[Annotation]:
        return list(self._annotations)

    @cached_property
    def _annotations(self) -> list[Annotation]:
        return read_annotations(self._records, self._layout.first_onset_s)

    def read_uv(self, signals: Sequence[int], first: int, end: int) -> Array:
        eeg_uv = np.full((len(signals), end - first), np.nan, np.float32)
        for rate_hz in {self.signals[index].rate_hz for index in signals}:
            rows = [row for row, index in enumerate(signals) if self.signals[index].rate_hz == rate_hz]
            for segment in self._layout.segments:
                origin = to_sample(segment.start_s)
                start, stop = max(first, origin), min(end, to_sample(self._end_s(segment)))
                if start < stop:
                    part = self._resampled(
                        [signals[row] for row in rows], rate_hz, segment, start - origin, stop - origin
                    )
                    eeg_uv[rows, start - first : stop - first] = part
        return eeg_uv

    def read_native(self, index: int, first: int, end: int) -> Array:
        """One signal at its own rate and in its own unit. NaN where nothing was recorded."""
        header = self.signal_headers[index]
        values = np.full(end - first, np.nan)
        for segment in self._layout.segments:
            origin = round(segment.start_s * self.signals[index].rate_hz)
            shift = segment.first_record * header.samples_per_record - origin
            start, stop = max(first, origin), min(end, segment.end_record * header.samples_per_record - shift)
            if start < stop:
                values[start - first : stop - first] = self._records.physical([header], start + shift, stop + shift)[0]
        return values

    def _end_s(self, segment: Segment) -> float:
        return round(segment.start_s + float((segment.end_record - segment.first_record) * self.header.record_s), 7)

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
