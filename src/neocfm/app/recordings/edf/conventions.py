"""How our exports say what EDF has no field for, so that they read back as what they were."""

import re
import zlib
from collections.abc import Iterable, Sequence
from datetime import timedelta, timezone

from neocfm.app.recordings.recording import Annotation
from neocfm.dsp.arrays import ceil_div

EQUIPMENT = "neocfm"
SIMULATED = "simulated"
IMPEDANCE_PREFIX = "Imp "
IMPEDANCE_UNIT = "kOhm"
UNKNOWN_KOHM = -1.0
OFF_KOHM = 999.0
# Of exports that have our own annotations in their first records, as earlier versions wrote them.
SEAL_PREFIX = "chart="
# Of those that have them in a second annotation signal, each in its own record.
INDEX_PREFIX = "own="
_INDEX_PARTS = 64
_INDEX = re.compile(rf"{INDEX_PREFIX}(\d+:[0-9a-f]{{8}}):([0-9a-f]{{1,16}})")
_CLOCK_CHANGE = re.compile(r"Clocks change from UTC([+-])([01]\d):([0-5]\d) to UTC[+-]\d\d:\d\d")


def own_remarks(recording_field: str) -> list[str] | None:
    """The words after our name in a header's recording field. None for another program's file."""
    equipment, *remarks = recording_field.split()[4:] or [""]
    return remarks if equipment == EQUIPMENT else None


def seal_of(carried: Sequence[Annotation]) -> str:
    """The header's word for the annotations that are our own: their number and a checksum.

    No text can thus pass for a ruling, whoever typed it, and a change by another program shows. Times are whole
    milliseconds.
    """
    lines = (f"{round(each.onset_s * 1000)} {round(each.duration_s * 1000)} {each.text}" for each in carried)
    checksum = zlib.crc32("\n".join(lines).encode())
    return f"{SEAL_PREFIX}{len(carried)}:{checksum:08x}"


def sealed_count(seal: str) -> int:
    digits = seal.removeprefix(SEAL_PREFIX).partition(":")[0]
    return int(digits) if digits.isdecimal() else 0


def index_of(own: Sequence[Annotation], used_records: Iterable[int], record_count: int) -> str:
    """As the seal, and then a bit for each 64th of the file that holds any of them, so that a long file opens soon."""
    part_records = ceil_div(record_count, _INDEX_PARTS)
    parts = {record // part_records for record in used_records}
    return f"{INDEX_PREFIX}{seal_of(own).removeprefix(SEAL_PREFIX)}:{sum(1 << part for part in parts):x}"


def index_seals(index: str, own: Sequence[Annotation]) -> bool:
    match = _INDEX.fullmatch(index)
    return bool(match and seal_of(own) == SEAL_PREFIX + match[1])


def indexed_parts(index: str, record_count: int) -> list[tuple[int, int]]:
    """The ranges of records that hold our own annotations."""
    match = _INDEX.fullmatch(index)
    bits = int(match[2], 16) if match else 0
    part_records = ceil_div(record_count, _INDEX_PARTS)
    firsts = (part * part_records for part in range(_INDEX_PARTS) if bits >> part & 1)
    return [(first, min(first + part_records, record_count)) for first in firsts]


def clock_change_text(old_offset: timedelta, new_offset: timedelta) -> str:
    return f"Clocks change from {_offset_text(old_offset)} to {_offset_text(new_offset)}"


def zone_before(text: str) -> timezone | None:
    """None for any text but that of a change of the clock."""
    match = _CLOCK_CHANGE.fullmatch(text)
    if not match:
        return None
    offset = timedelta(hours=int(match[2]), minutes=int(match[3]))
    return timezone(-offset if match[1] == "-" else offset)


def _offset_text(offset: timedelta) -> str:
    hours, minutes = divmod(abs(offset) // timedelta(minutes=1), 60)
    return f"UTC{'-' if offset < timedelta() else '+'}{hours:02}:{minutes:02}"
