"""The header of an EDF or BDF file, read as leniently as is safe."""

import math
import re
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from typing import BinaryIO

from neocfm.app.recordings.edf import numbers
from neocfm.app.recordings.edf.conventions import EQUIPMENT
from neocfm.app.recordings.edf.start import read_start
from neocfm.app.recordings.edf.text import field_text
from neocfm.app.recordings.edf.units import microvolts_per_unit, unit_text

MOST_SIGNALS = 1024
LARGEST_RECORD_BYTES = 64 * 2**20
HIGHEST_RATE_HZ = 100_000
LONGEST_SPAN_S = 120 * 86_400

_BLOCK_BYTES = 256
_SIGNAL_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_ANNOTATION_LABELS = ("edf annotations", "bdf annotations")
_ODD_VERSION = re.compile(r"[\d. ]*|[EB]DF.*|.?BIOSEMI", re.IGNORECASE)
_WIDE_MARK = re.compile(rb"24 ?BIT|BDF", re.IGNORECASE)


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
    # The physical limits as written, if a comma in them may mark either thousands or decimals.
    doubtful_limits: tuple[bytes, bytes] | None = None
    sample_bytes: int = 2
    # Why its size cannot be trusted. It completes a sentence about the signal.
    size_doubt: str = ""

    @property
    def is_annotation(self) -> bool:
        return self.label.lower() in _ANNOTATION_LABELS

    @property
    def is_unsigned(self) -> bool:
        """The standard has signed samples only, but some writers store what their converter gives."""
        return min(self.digital_range) >= 0 and self._signed_limit < max(self.digital_range) <= 2 * self._signed_limit

    @property
    def range_fits(self) -> bool:
        """Whether samples of this size can span the digital range."""
        return self.is_unsigned or all(abs(limit) <= self._signed_limit for limit in self.digital_range)

    @property
    def _signed_limit(self) -> int:
        return 1 << (8 * self.sample_bytes - 1)

    @property
    def gain(self) -> float:
        """Negative for an inverted range, and NaN for a broken one."""
        physical = self.physical_range[1] - self.physical_range[0]
        digital = self.digital_range[1] - self.digital_range[0]
        return physical / digital if physical and digital else math.nan

    @property
    def offset(self) -> float:
        return self.physical_range[0] - self.gain * self.digital_range[0]

    def in_unit(self, unit: str) -> "SignalHeader":
        if self.doubtful_limits is None:
            return replace(self, unit=unit)
        physical_range = numbers.physical_range(*self.doubtful_limits, microvolts_per_unit(unit))
        return replace(self, unit=unit, physical_range=physical_range)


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
    header_bytes: int
    # Whether the file ends exactly where a record does.
    ends_whole: bool
    sized_as_claimed: bool

    @property
    def is_own_export(self) -> bool:
        return self.recording.split()[4:5] == [EQUIPMENT]

    @property
    def record_bytes(self) -> int:
        return sum(signal.samples_per_record for signal in self.signals) * self.sample_bytes


def read_header(file: BinaryIO, file_bytes: int) -> Header:
    fixed = file.read(_BLOCK_BYTES)
    warnings = _check_version(fixed)
    signals = _read_signals(file, _whole_number(fixed[252:256], "number of signals"))
    record_s = _record_duration(fixed[244:252], signals)
    claimed = _whole_number(fixed[236:244], "number of records") if fixed[236:244].strip(b"\x00 ") else -1
    sample_bytes = _sample_bytes(fixed, signals, claimed, file_bytes)
    if sample_bytes != _declared_sample_bytes(fixed):
        warnings.append(f"The version field is wrong: the samples have {8 * sample_bytes} bits, and are read so.")
    signals = _laid_out(signals, sample_bytes)
    record_bytes = sum(signal.samples_per_record for signal in signals) * sample_bytes
    if record_bytes > LARGEST_RECORD_BYTES:
        raise EdfError(f"claims records of {record_bytes} bytes; the limit is {LARGEST_RECORD_BYTES}")
    header_bytes, size_warnings = _header_bytes(fixed[184:192], len(signals), claimed, record_bytes, file_bytes)
    record_count, count_warnings = _count_records(claimed, file_bytes - header_bytes, record_bytes, record_s)
    recording = field_text(fixed[88:168])
    start = read_start(_clock_text(fixed[168:176]), _clock_text(fixed[176:184]), recording)
    return Header(
        format_name=_format_name(fixed, sample_bytes),
        sample_bytes=sample_bytes,
        patient=field_text(fixed[8:88]),
        recording=recording,
        start=start.moment,
        date_known=start.date_known,
        record_count=record_count,
        record_s=record_s,
        signals=signals,
        warnings=(*warnings, *size_warnings, *count_warnings, *start.warnings),
        header_bytes=header_bytes,
        ends_whole=(file_bytes - header_bytes) % record_bytes == 0,
        sized_as_claimed=file_bytes - header_bytes == claimed * record_bytes,
    )


def _clock_text(raw: bytes) -> str:
    """Some writers end each of the three numbers with a NUL."""
    return field_text(raw.replace(b"\x00", b" "))


def _format_name(fixed: bytes, sample_bytes: int) -> str:
    family = "EDF" if sample_bytes == 2 else "BDF"
    variant = re.match(rb" *[EB]DF(\+[CD])", fixed[192:236].upper())
    return family + variant[1].decode() if variant else family


def _whole_number(raw: bytes, name: str) -> int:
    number = numbers.whole_number(raw)
    if number is None:
        raise EdfError(f"is damaged: its {name} is {field_text(raw)!r}, which is not a whole number")
    return number


def _check_version(fixed: bytes) -> list[str]:
    """An odd version field passes, with a warning, if the rest is plainly such a header."""
    if not fixed:
        raise EdfError("is empty")
    version = field_text(fixed[:8])
    if fixed.startswith(b"\xffBIOSEMI") or version == "0":
        if len(fixed) < _BLOCK_BYTES:
            raise EdfError("is damaged: it ends inside its header")
        return []
    signal_count = numbers.whole_number(fixed[252:256])
    sizes_agree = signal_count and numbers.whole_number(fixed[184:192]) == _BLOCK_BYTES * (signal_count + 1)
    if not sizes_agree or not _ODD_VERSION.fullmatch(version) or len(fixed) < _BLOCK_BYTES:
        raise EdfError("is not an EDF, BDF or study file")
    return [f"The file's version field is {version!r}, which the standard does not allow; the rest is in order."]


def _declared_sample_bytes(fixed: bytes) -> int:
    return 3 if b"BIOSEMI" in fixed[:8].upper() else 2


def _sample_bytes(fixed: bytes, signals: tuple[SignalHeader, ...], claimed: int, file_bytes: int) -> int:
    """The version field is overruled only where two other facts agree against it."""
    record_samples = sum(signal.samples_per_record for signal in signals)
    data_bytes = file_bytes - _BLOCK_BYTES * (len(signals) + 1)
    wide_range = not all(signal.range_fits or math.isnan(signal.gain) for signal in signals)
    sized_for_16_bits = data_bytes == 2 * claimed * record_samples
    if _declared_sample_bytes(fixed) == 3:
        return 2 if sized_for_16_bits and not wide_range else 3
    if sized_for_16_bits:
        return 2
    sized_for_24_bits = data_bytes == 3 * claimed * record_samples or (
        data_bytes % (3 * record_samples) == 0 and data_bytes % (2 * record_samples) != 0
    )
    marked = bool(_WIDE_MARK.search(fixed[:8] + fixed[192:236]))
    return 3 if sum((wide_range, sized_for_24_bits, marked)) >= 2 else 2


def _header_bytes(
    raw: bytes, signal_count: int, claimed: int, record_bytes: int, file_bytes: int
) -> tuple[int, list[str]]:
    """Where the stated size is not the standard's, the file's own size tells which of them is right."""
    standard = _BLOCK_BYTES * (signal_count + 1)
    stated = numbers.whole_number(raw) or 0
    if stated == standard:
        return standard, []
    sizes = [standard, stated] if standard < stated < file_bytes else [standard]
    exact = [size for size in sizes if file_bytes - size == claimed * record_bytes]
    fitting = exact or [size for size in sizes if (file_bytes - size) % record_bytes == 0]
    if not fitting:
        raise EdfError(f"is damaged: its header size is {field_text(raw)!r}, but must be {standard}")
    warning = (
        f"The header size is {field_text(raw)!r}, but should be {standard}; "
        f"the records are read from byte {fitting[0]}, which fits the size of the file."
    )
    return fitting[0], [warning]


def _read_signals(file: BinaryIO, count: int) -> tuple[SignalHeader, ...]:
    if not 0 <= count <= MOST_SIGNALS:
        raise EdfError(f"claims {count} signals; the limit is {MOST_SIGNALS}")
    columns = [[file.read(width) for _ in range(count)] for width in _SIGNAL_FIELD_WIDTHS]
    if sum(len(field) for column in columns for field in column) < count * _BLOCK_BYTES:
        raise EdfError("is damaged: it ends inside its header")
    return tuple(_signal_header(fields) for fields in zip(*columns, strict=True))


def _signal_header(fields: tuple[bytes, ...]) -> SignalHeader:
    label, transducer, unit, low, high, digital_low, digital_high, prefilter, samples, _ = fields
    length = _whole_number(samples, f"number of samples for {field_text(label)!r}")
    if length < 0:
        raise EdfError(f"is damaged: {field_text(label)!r} has {length} samples a record")
    doubtful = numbers.has_doubtful_comma(low) or numbers.has_doubtful_comma(high)
    unit_name = unit_text(unit)
    return SignalHeader(
        label=field_text(label),
        transducer=field_text(transducer),
        unit=unit_name,
        prefilter=field_text(prefilter),
        samples_per_record=length,
        byte_offset=0,
        physical_range=numbers.physical_range(low, high, microvolts_per_unit(unit_name)),
        digital_range=(numbers.digital_limit(digital_low), numbers.digital_limit(digital_high)),
        doubtful_limits=(low, high) if doubtful else None,
    )


def _laid_out(signals: tuple[SignalHeader, ...], sample_bytes: int) -> tuple[SignalHeader, ...]:
    """With their places in a record, which are known only once the size of a sample is."""
    placed = []
    offset = 0
    for signal in signals:
        placed.append(replace(signal, byte_offset=offset, sample_bytes=sample_bytes))
        offset += signal.samples_per_record * sample_bytes
    return tuple(placed)


def _record_duration(raw: bytes, signals: tuple[SignalHeader, ...]) -> Fraction:
    most_samples = max((signal.samples_per_record for signal in signals if not signal.is_annotation), default=0)
    if not most_samples:
        only = ", only annotations" if any(signal.is_annotation for signal in signals) else ""
        raise EdfError(f"has no signal{only}")
    record_s = numbers.number(raw)
    if record_s is None or record_s <= 0:
        raise EdfError(f"is damaged: its record duration is {field_text(raw)!r} s")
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
