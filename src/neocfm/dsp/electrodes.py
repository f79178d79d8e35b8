"""Electrode names of the 10-20 and 10-10 systems, and their sides."""

import re
from enum import StrEnum

TEN_TWENTY = (
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T3", "C3", "Cz"),
    *("C4", "T4", "T5", "P3", "Pz", "P4", "T6", "O1", "O2"),
)
BEDSIDE = ("C3", "C4", "P3", "P4")
EARS = ("A1", "A2", "M1", "M2")

_OLDER_NAMES = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}
_SCALP = re.compile(r"(FP|AF|FC|FT|CP|TP|PO|F|C|T|P|O|I|N)([1-9]|10|Z)")


class Side(StrEnum):
    LEFT = "Left"
    RIGHT = "Right"
    NEITHER = ""


def electrode_name(text: str) -> str | None:
    """The plain name (`Fp1`, `Cz`, `T3` for `T7`), or None if `text` is no electrode."""
    upper = text.strip(" .").upper()
    if upper in EARS:
        return upper
    if not _SCALP.fullmatch(upper):
        return None
    return _OLDER_NAMES.get(upper, upper).replace("FP", "Fp").replace("Z", "z")


def side_of(*electrodes: str) -> Side:
    """Odd numbers are left and even ones right. The midline and the ears leave the side to the others."""
    scalp = [name for name in electrodes if _SCALP.fullmatch(name.upper()) and name[-1].isdigit()]
    sides = {Side.LEFT if int(name[-1]) % 2 else Side.RIGHT for name in scalp}
    return sides.pop() if len(sides) == 1 else Side.NEITHER
