"""How our exports say what EDF has no field for, so that they read back as what they were."""

import zlib
from collections.abc import Sequence

from neocfm.app.recordings.recording import Annotation

EQUIPMENT = "neocfm"
SIMULATED = "simulated"
IMPEDANCE_PREFIX = "Imp "
IMPEDANCE_UNIT = "kOhm"
UNKNOWN_KOHM = -1.0
OFF_KOHM = 999.0
SEAL_PREFIX = "chart="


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
