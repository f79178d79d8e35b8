"""The name under which notes on an EDF file are kept.

Notes are lost if it changes. So it has its own plain reading of the header, which must stay exactly as it is, however
the reader's own improves.
"""

import hashlib
import math
import re
from datetime import datetime
from fractions import Fraction
from typing import BinaryIO

_BLOCK_BYTES = 256
_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_HASHED_BYTES = 4 * 2**20
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?")


def identity_of(file: BinaryIO, file_bytes: int, signal_count: int) -> str:
    """From the beginning of the file alone, so that it is quick, and holds while the file grows."""
    file.seek(0)
    fixed = file.read(_BLOCK_BYTES)
    signals, record_bytes = _signals(file, signal_count, sample_bytes=3 if fixed[0] == 0xFF else 2)
    data_bytes = file_bytes - file.tell()
    if record_bytes > 0:
        claimed = _whole_number(fixed[236:244])
        present = data_bytes // record_bytes
        data_bytes = record_bytes * (min(claimed, present) if claimed > 0 else present)
    facts = f"({_text(fixed[8:88])!r}, {_start(fixed)!r}, {signals})"
    return hashlib.sha256(facts.encode() + file.read(min(data_bytes, _HASHED_BYTES))).hexdigest()[:32]


def _signals(file: BinaryIO, count: int, sample_bytes: int) -> tuple[str, int]:
    """Their description, and the size of a record."""
    columns = [[file.read(width) for _ in range(count)] for width in _FIELD_WIDTHS]
    descriptions = []
    offset = 0
    for label, transducer, unit, *ranges, prefilter, samples, _ in zip(*columns, strict=True):
        length = _whole_number(samples)
        limits = tuple(map(_number, ranges))
        descriptions.append(
            f"SignalHeader(label={_text(label)!r}, transducer={_text(transducer)!r}, unit={_text(unit)!r}, "
            f"prefilter={_text(prefilter)!r}, samples_per_record={length}, byte_offset={offset}, "
            f"physical_range={limits[:2]}, digital_range={limits[2:]})"
        )
        offset += length * sample_bytes
    return f"({', '.join(descriptions)}{',' if count == 1 else ''})", offset


def _text(raw: bytes) -> str:
    try:
        text = raw.decode("utf-8")
    except UnicodeDecodeError:
        text = raw.decode("latin-1")
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()


def _number(raw: bytes) -> float:
    text = _text(raw).replace(",", ".")
    return float(Fraction(text)) if _NUMBER.fullmatch(text) else math.nan


def _whole_number(raw: bytes) -> int:
    number = _number(raw)
    return 0 if math.isnan(number) else int(number)


def _start(fixed: bytes) -> datetime | None:
    date = _text(fixed[168:176])
    numbers = [int(digits) for digits in re.findall(r"[0-9]+", f"{date} {_text(fixed[176:184])}")]
    if len(numbers) == 5 and date.endswith("yy"):
        numbers.insert(2, 0)
    if len(numbers) != 6:
        return None
    day, month, year, hour, minute, second = numbers
    year += 1900 if year >= 85 else 2000
    if full_year := re.match(r"Startdate \d\d-\w{3}-(\d{4})", _text(fixed[88:168])):
        year = int(full_year[1])
    try:
        return datetime(year, month, day, hour, minute, second) if 1900 <= year <= 2200 else None
    except (ValueError, OverflowError):
        return None
