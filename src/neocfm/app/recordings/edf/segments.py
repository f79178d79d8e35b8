"""Where in time the records of a file lie."""

from dataclasses import dataclass, replace

import numpy as np

from neocfm.app.recordings.edf.annotations import record_onset_s
from neocfm.app.recordings.edf.header import LONGEST_SPAN_S, EdfError, SignalHeader
from neocfm.app.recordings.edf.records import Records

# Writers round their time stamps, so a smaller jump is no gap.
_TOLERANCE_S = 0.004
_PROBES = 64


@dataclass(frozen=True)
class Segment:
    """Records that follow one another without a gap."""

    first_record: int
    end_record: int
    start_s: float


@dataclass(frozen=True)
class Layout:
    segments: tuple[Segment, ...]
    first_onset_s: float = 0.0
    warnings: tuple[str, ...] = ()


def find_layout(records: Records) -> Layout:
    header = records.header
    unbroken = (Segment(0, header.record_count, 0.0),)
    clock = next((signal for signal in header.signals if signal.is_annotation and signal.samples_per_record), None)
    discontinuous = header.format_name.endswith("+D")
    stamps = _TimeStamps(records, clock) if clock else None
    if stamps is None or not stamps.present():
        unknown = "The file says that it may have gaps, but has no time stamps; it is shown without gaps."
        return Layout(unbroken, warnings=(unknown,) if discontinuous else ())
    if discontinuous:
        return Layout(stamps.segments(), stamps.onset_s(0))
    first_onset_s = stamps.find(0) or 0.0
    if abs(stamps.excess_s()) < max(1.0, 1e-3 * float(header.record_count * header.record_s)):
        return Layout(unbroken, first_onset_s)
    try:
        return Layout(
            stamps.segments(),
            first_onset_s,
            ("The file says that it has no gaps, but its time stamps show some.",),
        )
    except EdfError:
        return Layout(unbroken, first_onset_s, ("The records' time stamps are out of order, and are ignored.",))


class _TimeStamps:
    def __init__(self, records: Records, clock: SignalHeader) -> None:
        self._records, self._clock = records, clock
        self._count, self._record_s = records.header.record_count, float(records.header.record_s)

    def find(self, record: int) -> float | None:
        return record_onset_s(self._records.field(record, self._clock))

    def onset_s(self, record: int) -> float:
        onset_s = self.find(record)
        if onset_s is None:
            raise EdfError(f"is damaged: record {record + 1} has no time stamp")
        return onset_s

    def present(self) -> bool:
        """Bytes that were added or lost shift every later record, so that samples lie where stamps should."""
        probes = np.unique(np.linspace(0, self._count - 1, _PROBES).astype(int)).tolist()
        fields = [self._records.field(record, self._clock) for record in probes]
        garbled = [record_onset_s(field) is None and bool(field.strip(b"\x00 ")) for field in fields]
        if sum(garbled) > len(garbled) / 2 or (len(garbled) > 1 and all(garbled[-2:])):
            record = probes[garbled.index(True)] + 1
            raise EdfError(f"is damaged: its records are out of step, at the latest from record {record} on")
        return any(record_onset_s(field) is not None for field in fields)

    def excess_s(self) -> float:
        """How much later the last record is than it would be without gaps."""
        first_s, last_s = self.find(0), self.find(self._count - 1)
        return 0.0 if first_s is None or last_s is None else last_s - first_s - (self._count - 1) * self._record_s

    def segments(self) -> tuple[Segment, ...]:
        """Halves the file until each part is unbroken, so that a long file with few gaps opens at once."""
        origin_s = self.onset_s(0)
        found, unsure = [Segment(0, 0, 0.0)], [(0, self._count)]
        while unsure:
            first, end = unsure.pop()
            start_s, last_s = self.onset_s(first) - origin_s, self.onset_s(end - 1) - origin_s
            if last_s > LONGEST_SPAN_S:
                raise EdfError(f"claims a span of {last_s / 86_400:.0f} days; the limit is 120 days")
            if abs(last_s - start_s - (end - 1 - first) * self._record_s) > _TOLERANCE_S:
                unsure += [((first + end) // 2, end), (first, (first + end) // 2)]
                continue
            jump_s = start_s - found[-1].start_s - (first - found[-1].first_record) * self._record_s
            if jump_s < -max(self._record_s / 2, 1e-3 * start_s):
                raise EdfError(f"is damaged: record {first + 1} begins before the one ahead of it ends")
            if jump_s > _TOLERANCE_S:
                found.append(Segment(first, end, round(start_s, 7)))
            else:
                found[-1] = replace(found[-1], end_record=end)
        return tuple(found)
