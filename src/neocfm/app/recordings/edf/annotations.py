"""The time-stamped annotation lists of EDF+ and BDF+."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from neocfm.app.recordings.edf.records import Records
from neocfm.app.recordings.edf.text import CODE_PAGE_NAMES, UTF_8, code_page_of
from neocfm.app.recordings.recording import Annotation
from neocfm.dsp.arrays import Array

# Beyond the standard: a decimal comma, an exponent, spaces, and no sign.
_SECONDS = rb"(?:\d{1,18}(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d{1,2})?"
_LIST = re.compile(rb" *([+-]? *%b) *(?:\x15 *\+?(%b)? *)?\x14([^\x00]*)" % (_SECONDS, _SECONDS))
_MISSING_ZERO = re.compile(rb"\x14\x14(?=[+-]\d[\d.,]*[\x14\x15])")
_END_OF_TEXT = 0x14
_FAR_S = 86_400


@dataclass
class NoteFaults:
    """Counts what was wrong with the notes that have been read so far."""

    unreadable: int = 0
    far_off: int = 0
    not_utf_8: int = 0
    code_page: str = ""

    @property
    def count(self) -> int:
        return self.unreadable + self.far_off + self.not_utf_8

    @property
    def warnings(self) -> list[str]:
        warnings = []
        if self.unreadable:
            warnings.append(f"{self.unreadable} of the file's notes could not be read, for want of a valid time.")
        if self.far_off:
            warnings.append(f"The time of {self.far_off} of the file's notes is more than a day outside the recording.")
        if self.not_utf_8:
            warnings.append(
                f"The text of {self.not_utf_8} of the file's notes is not UTF-8. "
                f"It is read as {CODE_PAGE_NAMES[self.code_page]}, and may be garbled."
            )
        return warnings


def record_onset_s(field: bytes) -> float | None:
    """The time stamp with which a record's first annotation signal begins."""
    match = _LIST.match(field)
    return _seconds(match[1]) if match else None


def read_annotations(
    records: Records, first_onset_s: float, span_s: float, faults: NoteFaults
) -> Iterator[list[Annotation]]:
    """One list for each chunk of records. Adds to `faults`."""
    signals = [signal for signal in records.header.signals if signal.is_annotation]
    for chunk in records.chunks(0, records.header.record_count if signals else 0):
        found: list[Annotation] = []
        for signal in signals:
            fields = records.columns(chunk, signal)
            for record in _records_with_text(fields):
                found += _parse(fields[record].tobytes(), first_onset_s, faults)
        faults.far_off += sum(not -_FAR_S < each.onset_s < span_s + _FAR_S for each in found)
        yield found


def _records_with_text(fields: Array) -> Array:
    """Most records hold a time stamp alone. In the others, something that is no mark follows a mark."""
    is_mark = (fields == _END_OF_TEXT) | (fields == 0)
    return np.flatnonzero((is_mark[:, :-1] & ~is_mark[:, 1:]).any(axis=1))


def _seconds(digits: bytes) -> float:
    return float(digits.replace(b",", b".").replace(b" ", b""))


def _parse(field: bytes, first_onset_s: float, faults: NoteFaults) -> Iterator[Annotation]:
    # Some writers leave out the zero between the time stamp and the next list.
    for part in filter(None, _MISSING_ZERO.sub(b"\x14\x14\x00", field).split(b"\x00")):
        match = _LIST.match(part)
        if not match:
            faults.unreadable += _count_texts(part)
            continue
        onset_s = round(_seconds(match[1]) - first_onset_s, 7)
        duration_s = _seconds(match[2] or b"0")
        for text in filter(bytes.strip, match[3].split(b"\x14")):
            yield Annotation(onset_s, _decoded(text, faults), duration_s)


def _count_texts(part: bytes) -> int:
    _, *texts = part.split(b"\x14")
    return sum(bool(text.strip()) for text in texts or [part])


def _decoded(text: bytes, faults: NoteFaults) -> str:
    code_page = code_page_of(text)
    if code_page != UTF_8:
        faults.not_utf_8 += 1
        faults.code_page = code_page
    return text.decode(code_page)
