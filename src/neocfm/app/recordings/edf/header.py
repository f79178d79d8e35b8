"""The header of an EDF or BDF file, read as leniently as is safe."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from typing import BinaryIO

MOST_SIGNALS = 1024
LARGEST_RECORD_BYTES = 64 * 2**20
HIGHEST_RATE_HZ = 100_000
LONGEST_SPAN_S = 120 * 86_400

_BLOCK_BYTES = 256
_SIGNAL_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_ANNOTATION_LABELS = ("edf annotations", "bdf annotations")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?")


class EdfError(Exception):
    """The text completes a sentence that begins with the file's name."""


@dataclass(frozen=True)
class SignalHeader:
    label: str
    transducer: str
    unit: str
    prefilter: str
    samples_per_record: int
    byte_offset: int
    physical_range: tuple[float, float]
    digital_range: tuple[float, float]

    @property
    def is_annotation(self) -> bool:
        return self.label.lower() in _ANNOTATION_LABELS

    @property
    def gain(self) -> float:
        """Negative for an inverted range, and NaN for a broken one."""
        physical = self.physical_range[1] - self.physical_range[0]
        digital = self.digital_range[1] - self.digital_range[0]
        return physical / digital if physical and digital else math.nan

    @property
    def offset(self) -> float:
        return self.physical_range[0] - self.gain * self.digital_range[0]


@dataclass(frozen=True)
class Header:
    format_name: str
    sample_bytes: int
    patient: str
    recording: str
    start: datetime | None
    date_known: bool
    record_count: int
    record_s: Fraction
    signals: tuple[SignalHeader, ...]
    warnings: tuple[str, ...]

    @property
    def header_bytes(self) -> int:
        return _BLOCK_BYTES * (len(self.signals) + 1)

    @property
    def record_bytes(self) -> int:
        return sum(signal.samples_per_record for signal in self.signals) * self.sample_bytes


def decode_text(raw: bytes) -> str:
    """The standard asks for ASCII in the header and UTF-8 in annotations, but Latin-1 is common in both."""
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def read_header(file: BinaryIO, file_bytes: int) -> Header:
    fixed = file.read(_BLOCK_BYTES)
    sample_bytes = _sample_bytes(fixed)
    signals = _read_signals(file, _whole_number(fixed[252:256], "number of signals"), sample_bytes)
    record_s = _record_duration(fixed[244:252], signals)
    record_bytes = sum(signal.samples_per_record for signal in signals) * sample_bytes
    if record_bytes > LARGEST_RECORD_BYTES:
        raise EdfError(f"claims records of {record_bytes} bytes; the limit is {LARGEST_RECORD_BYTES}")
    header_bytes = _BLOCK_BYTES * (len(signals) + 1)
    if _number(fixed[184:192]) != header_bytes and (file_bytes - header_bytes) % record_bytes:
        raise EdfError(f"is damaged: its header size is {_text(fixed[184:192])!r}, but must be {header_bytes}")
    claimed = _whole_number(fixed[236:244], "number of records")
    record_count, warnings = _count_records(claimed, file_bytes - header_bytes, record_bytes, record_s)
    start, date_known = _start(_text(fixed[168:176]), _text(fixed[176:184]), _text(fixed[88:168]))
    if start is None:
        warnings.append(f"The start {_text(fixed[168:184])!r} is no valid date and time, so times count from 0.")
    elif not date_known:
        warnings.append("The file does not give its date.")
    family = "EDF" if sample_bytes == 2 else "BDF"
    variant = fixed[195:197].decode() if re.match(rb"[EB]DF\+[CD]", fixed[192:197]) else ""
    texts = _text(fixed[8:88]), _text(fixed[88:168])
    return Header(
        family + variant,
        sample_bytes,
        *texts,
        start,
        date_known,
        record_count,
        record_s,
        signals,
        (*warnings,),
    )


def _text(raw: bytes) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in decode_text(raw)).strip()


def _number(raw: bytes) -> Fraction | None:
    text = _text(raw).replace(",", ".")
    return Fraction(text) if _NUMBER.fullmatch(text) else None


def _whole_number(raw: bytes, name: str) -> int:
    number = _number(raw)
    if number is None or number.denominator != 1:
        raise EdfError(f"is damaged: its {name} is {_text(raw)!r}, which is not a whole number")
    return int(number)


def _sample_bytes(fixed: bytes) -> int:
    if not fixed:
        raise EdfError("is empty")
    if not fixed.startswith(b"\xffBIOSEMI") and _text(fixed[:8]) != "0":
        raise EdfError("is not an EDF, BDF or study file")
    if len(fixed) < _BLOCK_BYTES:
        raise EdfError("is damaged: it ends inside its header")
    return 3 if fixed[0] == 0xFF else 2


def _read_signals(file: BinaryIO, count: int, sample_bytes: int) -> tuple[SignalHeader, ...]:
    if not 0 <= count <= MOST_SIGNALS:
        raise EdfError(f"claims {count} signals; the limit is {MOST_SIGNALS}")
    columns = [[file.read(width) for _ in range(count)] for width in _SIGNAL_FIELD_WIDTHS]
    if sum(len(field) for column in columns for field in column) < count * _BLOCK_BYTES:
        raise EdfError("is damaged: it ends inside its header")
    signals, offset = [], 0
    for label, transducer, unit, *ranges, prefilter, samples, _ in zip(*columns, strict=True):
        length = _whole_number(samples, f"number of samples for {_text(label)!r}")
        if length < 0:
            raise EdfError(f"is damaged: {_text(label)!r} has {length} samples a record")
        low, high, digital_low, digital_high = (math.nan if n is None else float(n) for n in map(_number, ranges))
        texts = _text(label), _text(transducer), _text(unit), _text(prefilter)
        signals.append(SignalHeader(*texts, length, offset, (low, high), (digital_low, digital_high)))
        offset += length * sample_bytes
    return tuple(signals)


def _record_duration(raw: bytes, signals: tuple[SignalHeader, ...]) -> Fraction:
    most_samples = max((signal.samples_per_record for signal in signals if not signal.is_annotation), default=0)
    if not most_samples:
        only = ", only annotations" if any(signal.is_annotation for signal in signals) else ""
        raise EdfError(f"has no signal{only}")
    record_s = _number(raw)
    if record_s is None or record_s <= 0:
        raise EdfError(f"is damaged: its record duration is {_text(raw)!r} s")
    if most_samples / record_s > HIGHEST_RATE_HZ:
        raise EdfError(f"claims a rate of {float(most_samples / record_s):g} Hz; the limit is {HIGHEST_RATE_HZ} Hz")
    return record_s


def _count_records(claimed: int, data_bytes: int, record_bytes: int, record_s: Fraction) -> tuple[int, list[str]]:
    present, torn_bytes = divmod(data_bytes, record_bytes)
    # A writer that was stopped leaves -1 or 0 for the count.
    wanted = claimed if claimed > 0 else present
    if wanted * record_s > LONGEST_SPAN_S:
        raise EdfError(f"claims {float(wanted * record_s / 86_400):.0f} days of records; the limit is 120 days")
    if not present:
        raise EdfError("has no signal: it ends before its first whole record")
    warnings = []
    if claimed <= 0:
        warnings.append(
            f"The file was not closed properly (record count {claimed}); {present} whole records were found."
        )
    elif present < claimed:
        warnings.append(f"The file is cut short: it holds {present} of the {claimed} records that it claims.")
    elif present > claimed:
        warnings.append(f"The file holds {present - claimed} records more than it claims; they are left out.")
    if torn_bytes and present <= wanted and claimed != present:
        warnings.append("Its last record is torn and is left out.")
    return min(wanted, present), warnings


def _start(date: str, time: str, recording: str) -> tuple[datetime | None, bool]:
    numbers = [int(digits) for digits in re.findall(r"[0-9]+", f"{date} {time}")]
    if len(numbers) == 5 and date.endswith("yy"):
        numbers.insert(2, 0)
    if len(numbers) != 6:
        return None, False
    day, month, year, hour, minute, second = numbers
    year += 1900 if year >= 85 else 2000
    if full_year := re.match(r"Startdate \d\d-\w{3}-(\d{4})", recording):
        year = int(full_year[1])
    try:
        start = datetime(year, month, day, hour, minute, second)
    except (ValueError, OverflowError):
        return None, False
    if not 1900 <= year <= 2200:
        return None, False
    return start, not (recording.startswith("Startdate X") and date == "01.01.85")
