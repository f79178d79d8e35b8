"""Reads as many of the records' time stamps as it takes to know them all."""

import re
from itertools import pairwise

import numpy as np

from neocfm.app.recordings.edf.annotations import record_onset_s
from neocfm.app.recordings.edf.header import EdfError, SignalHeader
from neocfm.app.recordings.edf.records import Records

# Writers round their time stamps, so a smaller jump is no gap.
TOLERANCE_S = 0.004
# The share by which two clocks may differ in speed.
LARGEST_DRIFT = 0.005
_PROBES = 64
_BYTES_READ_WHOLE = 4 * 2**20
_BYTES_READ_TOGETHER = 2**18
# Uneven, so that gaps at regular intervals cannot pass for a drift.
_INNER_SHARES = (0.23, 0.5, 0.61)
_STANDARD_STAMP = re.compile(rb"[+-]\d[\d.]*[\x14\x15]")
_TEXT = re.compile(rb"[ -~]+(?:[\x14\x15\x00]|\Z)")


class TimeStamps:
    """`known` maps records to their stamps, or to None where there is none. Between them, stamps rise evenly."""

    def __init__(self, records: Records, clock: SignalHeader) -> None:
        self._records = records
        self._clock = clock
        self._record_s = float(records.header.record_s)
        self.known: dict[int, float | None] = {}
        count = records.header.record_count
        probes = sorted(set(np.linspace(0, count - 1, _PROBES).astype(int).tolist()))
        fields = [records.field(record, clock) for record in probes]
        self._check_in_step(probes, fields)
        self.nonstandard = any(field.strip(b"\x00 ") and not _STANDARD_STAMP.match(field) for field in fields)
        if count * records.header.record_bytes <= _BYTES_READ_WHOLE:
            self._read_all(0, count - 1)
        else:
            self._search(list(pairwise(probes)) or [(0, 0)])

    def _check_in_step(self, probes: list[int], fields: list[bytes]) -> None:
        """Bytes that were added or lost shift every later record, so that samples lie where stamps should."""
        # A shift changes the file's size and spares its first record. Without those signs, odd text is only odd.
        may_be_odd = self._records.header.ends_whole or not _STANDARD_STAMP.match(fields[0])
        garbled = [_is_garbled(field, may_be_odd) for field in fields]
        if sum(garbled) > len(garbled) / 2 or (len(garbled) > 1 and all(garbled[-2:])):
            record = probes[garbled.index(True)] + 1
            raise EdfError(f"is damaged: its records are out of step, at the latest from record {record} on")

    def _search(self, unsure: list[tuple[int, int]]) -> None:
        """Halves each part until it is even, so that a long file with few gaps opens at once."""
        while unsure:
            first, last = unsure.pop()
            if self._is_even(first, last) or last - first <= 1:
                continue
            if (last - first) * self._records.header.record_bytes <= _BYTES_READ_TOGETHER:
                self._read_all(first, last)
            else:
                middle = (first + last) // 2
                unsure += [(first, middle), (middle, last)]

    def _is_even(self, first: int, last: int) -> bool:
        first_s = self._find(first)
        last_s = self._find(last)
        if first_s is None or last_s is None:
            return first_s is last_s
        length_s = (last - first) * self._record_s
        excess_s = abs(last_s - first_s - length_s)
        if excess_s <= TOLERANCE_S:
            return True
        if excess_s > LARGEST_DRIFT * length_s:
            return False
        step_s = (last_s - first_s) / (last - first)
        inner = (first + round(share * (last - first)) for share in _INNER_SHARES)
        return all(self._is_at(record, first_s + (record - first) * step_s) for record in inner)

    def _is_at(self, record: int, expected_s: float) -> bool:
        onset_s = self._find(record)
        return onset_s is not None and abs(onset_s - expected_s) <= TOLERANCE_S

    def _find(self, record: int) -> float | None:
        if record not in self.known:
            self.known[record] = record_onset_s(self._records.field(record, self._clock))
        return self.known[record]

    def _read_all(self, first: int, last: int) -> None:
        fields = self._records.fields(first, last + 1, self._clock)
        self.known.update(enumerate(map(record_onset_s, fields), first))


def _is_garbled(field: bytes, may_be_odd: bool) -> bool:
    if _STANDARD_STAMP.match(field) or not field.strip(b"\x00 "):
        return False
    looks_like_list = b"\x14\x14" in field or field.endswith(b"\x00\x00") or record_onset_s(field) is not None
    return not (may_be_odd and _TEXT.match(field) and looks_like_list)
