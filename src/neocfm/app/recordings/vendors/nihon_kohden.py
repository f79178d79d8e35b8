"""Nihon Kohden: samples (.EEG), electrode names (.21E), the patient (.PNT) and notes (.LOG).

MNE closes up the pauses between blocks, misreads a window that crosses from one block into the next, takes CZ, FZ
and PZ for other signals than EEG, and finds companions only if their suffixes are in capitals.
"""

import re
import struct
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import accumulate
from pathlib import Path
from typing import Any, BinaryIO

from neocfm.app.recordings.file_names import find_file
from neocfm.app.recordings.subject import Subject
from neocfm.app.recordings.vendors.mne_access import quietly, under_names
from neocfm.app.recordings.vendors.plain_raw import notes_of
from neocfm.app.recordings.vendors.source import Input, Source, Stamp, VendorError
from neocfm.app.recordings.vendors.text_files import decode

_WITHOUT = {
    ".21E": "the electrodes have their default names, which may be wrong",
    ".PNT": "the patient is unknown",
    ".LOG": "there are no notes",
}
_CONTROL_ADDRESS_AT = 0x92
_BLOCK_COUNT_AT = 17
# The start in binary-coded decimals, the rate, the length in tenths of a second, and the number of signals.
_BLOCK_HEADER = struct.Struct("<20x6sHI6xB")
_SIGNAL_ENTRY_BYTES = 10
_RATE_MASK = 0x3FFF
_PATIENT_ID = slice(0x604, 0x60E)
_PATIENT_NAME = slice(0x62E, 0x642)
_MOST_UNEXPLAINED_BYTES = 2**16
_SHORTEST_GAP_S = 1.0
_NOT_EEG = re.compile(r"\$|(X|DC|NA|BN|Mark)\d|[EZ]$")


@dataclass(frozen=True)
class _Block:
    start: datetime | None
    sample_count: int
    first_byte: int
    frame_bytes: int

    @property
    def end_byte(self) -> int:
        return self.first_byte + self.sample_count * self.frame_bytes


def read_nihon_kohden(path: Path) -> Source:
    companions = {suffix: found for suffix in _WITHOUT if (found := find_file(path.with_suffix(suffix)))}
    names = {path.with_suffix(suffix).name: found for suffix, found in companions.items()}
    readable, scratch = under_names({path.name: path, **names})
    # Latin-1 keeps every byte of a note. With another encoding, MNE drops the notes that do not fit it.
    raw, warnings = quietly(lambda mne: mne.io.read_raw_nihon(readable, encoding="latin-1"))
    blocks = _read_blocks(path)
    sample_count, length_warnings = _count_samples(blocks, path.stat().st_size)
    inputs = [_input_of(name, raw.ch_names, warnings) for name in raw.ch_names]
    source = Source(raw, inputs, sample_count, may_hold_nan=False, files=[path, *companions.values()], scratch=scratch)
    measured = raw.info["meas_date"]
    source.start = blocks[0].start or (measured and measured.replace(tzinfo=None))
    source.subject = _read_subject(companions[".PNT"]) if ".PNT" in companions else Subject()
    source.cuts = list(accumulate(block.sample_count for block in blocks[:-1]))
    source.stamps = [_stamp_of(block, cut, source.start) for block, cut in zip(blocks[1:], source.cuts, strict=True)]
    source.shortest_gap_s = _SHORTEST_GAP_S
    notes = [note for note in notes_of(raw.annotations) if note.text not in ("BAD boundary", "EDGE boundary")]
    source.notes = [replace(note, text=decode(note.text.encode("latin-1"))) for note in notes]
    missing = [suffix for suffix in _WITHOUT if suffix not in companions]
    source.warnings = [f"{path.with_suffix(suffix).name} is missing, so {_WITHOUT[suffix]}." for suffix in missing]
    source.warnings += [*warnings, *length_warnings]
    return source


def _input_of(name: str, names: list[str], warnings: list[str]) -> Input:
    # MNE numbers a repeated name, and then no longer finds the input's gain.
    repeated = re.fullmatch(r"(.*)-\d+", name)
    if repeated and {f"{repeated[1]}-0", f"{repeated[1]}-1"} <= set(names):
        warnings.append(f"The label {repeated[1]!r} occurs more than once, so its size is unknown and it is not used.")
        return Input(name, "", 1.0, may_be_eeg=False)
    return Input(name, "uV", 1e6, may_be_eeg=not _NOT_EEG.match(name))


def _read_blocks(path: Path) -> list[_Block]:
    with path.open("rb") as file:
        (control_at,) = _unpack(file, _CONTROL_ADDRESS_AT, struct.Struct("<I"))
        (count,) = _unpack(file, control_at + _BLOCK_COUNT_AT, struct.Struct("B"))
        addresses = _unpack(file, control_at + _BLOCK_COUNT_AT + 1, struct.Struct("<" + "I16x" * count))
        return [_read_block(file, address) for address in addresses]


def _read_block(file: BinaryIO, address: int) -> _Block:
    start, rate_field, tenths, signal_count = _unpack(file, address, _BLOCK_HEADER)
    first_byte = address + _BLOCK_HEADER.size + signal_count * _SIGNAL_ENTRY_BYTES
    # Each frame ends with a word of event bits.
    return _Block(_parse_start(start), tenths * (rate_field & _RATE_MASK) // 10, first_byte, 2 * (signal_count + 1))


def _unpack(file: BinaryIO, address: int, layout: struct.Struct) -> tuple[Any, ...]:
    file.seek(address)
    return layout.unpack(file.read(layout.size))


def _parse_start(digits: bytes) -> datetime | None:
    try:
        return datetime.strptime(digits.hex(), "%y%m%d%H%M%S")
    except ValueError:
        return None


def _stamp_of(block: _Block, sample: int, start: datetime | None) -> Stamp:
    return Stamp(sample, (block.start - start).total_seconds() if block.start and start else None)


def _count_samples(blocks: list[_Block], file_bytes: int) -> tuple[int, list[str]]:
    claimed = sum(block.sample_count for block in blocks)
    last = blocks[-1]
    unexplained_bytes = file_bytes - last.end_byte
    # Newer machines leave a stub in the old place, and keep the recording in blocks that MNE does not know.
    if unexplained_bytes > max(_MOST_UNEXPLAINED_BYTES, last.end_byte):
        raise VendorError("most of it is in a newer layout, which MNE does not read. Export it as EDF")
    if unexplained_bytes > _MOST_UNEXPLAINED_BYTES:
        return claimed, [f"The last {unexplained_bytes} bytes of the file belong to no block, and are left out."]
    if unexplained_bytes >= 0:
        return claimed, []
    present = claimed - last.sample_count + max(file_bytes - last.first_byte, 0) // last.frame_bytes
    return present, [f"The file is cut short: it holds {present} of the {claimed} samples that it claims."]


def _read_subject(path: Path) -> Subject:
    with path.open("rb") as file:
        head = file.read(_PATIENT_NAME.stop)
    identifier, name = (decode(head[field].partition(b"\x00")[0]).strip() for field in (_PATIENT_ID, _PATIENT_NAME))
    return Subject(identifier, name=name)
