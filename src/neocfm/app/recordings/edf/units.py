"""Units of voltage, however a header spells them."""

import re
import unicodedata

from neocfm.app.recordings.edf.text import before_nul, field_text

_MICROVOLTS_PER_UNIT = {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3}
_OTHER_SPELLINGS = {
    "v": ("volt", "\u0432", "伏"),
    "mv": ("millivolt", "milliv", "mvolt", "\u043c\u0432", "毫伏"),
    "uv": (
        *("microvolt", "mikrovolt", "microv", "mikrov", "uvolt", "mcv", "mkv", "muv"),
        *("μv", "μvolt", "мкв", "微伏"),
        # UTF-8 that was taken for Latin-1 and encoded again.
        *("âμv", "î1\u20444v"),
    ),
    "nv": ("nanovolt",),
}
# The header has room for eight letters, so "microvolt" arrives cut short.
_SHORT_NAMES = {word[:8]: short for short, words in _OTHER_SPELLINGS.items() for word in words}
_CODE_PAGES = ("utf-8", "latin-1", "cp932", "gbk", "euc-kr", "big5", "euc-jp", "cp437", "cp1253", "cp1251", "cp866")


def microvolts_per_unit(unit: str) -> float | None:
    text = unicodedata.normalize("NFKC", unit).lower()
    text = re.sub(r"[\s.()\[\]_-]", "", text).removesuffix("s")
    return _MICROVOLTS_PER_UNIT.get(_SHORT_NAMES.get(text, text))


def unit_text(raw: bytes) -> str:
    """In the first code page that makes a voltage of it. Each has its own bytes for the micro sign."""
    for code_page in _CODE_PAGES:
        text = before_nul(raw).decode(code_page, "replace").strip()
        if microvolts_per_unit(text):
            return text
    return field_text(raw)
