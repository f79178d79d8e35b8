"""The time-stamped annotation lists of EDF+ and BDF+."""

import re
from collections.abc import Iterator

import numpy as np

from neocfm.app.recordings.edf.header import decode_text
from neocfm.app.recordings.edf.records import Records
from neocfm.app.recordings.recording import Annotation

_LIST = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?)?)?\x14([^\x00]*)")
_END_OF_TEXT = 0x14


def record_onset_s(field: bytes) -> float | None:
    """The time stamp with which a record's first annotation signal begins."""
    match = _LIST.match(field)
    return float(match[1]) if match else None


def read_annotations(records: Records, first_onset_s: float) -> Iterator[list[Annotation]]:
    """One list for each chunk of records."""
    signals = [signal for signal in records.header.signals if signal.is_annotation]
    for chunk in records.chunks(0, records.header.record_count if signals else 0):
        found: list[Annotation] = []
        for signal in signals:
            fields = records.columns(chunk, signal)
            # Most records hold a time stamp alone. Text is a byte that follows an end mark and is no mark.
            text_starts = (fields[:, :-1] == _END_OF_TEXT) & (fields[:, 1:] != _END_OF_TEXT) & (fields[:, 1:] != 0)
            for record in np.flatnonzero(text_starts.any(axis=1)):
                found += _parse(fields[record].tobytes(), first_onset_s)
        yield found


def _parse(field: bytes, first_onset_s: float) -> Iterator[Annotation]:
    # Some writers leave out the zero between the time stamp and the next list.
    for part in re.sub(rb"\x14\x14(?=[+-]\d[\d.]*[\x14\x15])", b"\x14\x14\x00", field).split(b"\x00"):
        if match := _LIST.match(part):
            onset_s, duration_s = round(float(match[1]) - first_onset_s, 7), float(match[2] or 0)
            for text in filter(None, match[3].split(b"\x14")):
                yield Annotation(onset_s, decode_text(text), duration_s)
