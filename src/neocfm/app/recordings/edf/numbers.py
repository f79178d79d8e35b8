"""Numbers in a header, whose writer may have used the marks of its own language."""

import math
import re
from fractions import Fraction

from neocfm.app.recordings.edf.text import field_text

Range = tuple[float, float]

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,.' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[,.]\d{3}", re.ASCII)
_LARGEST_NUMBER = 10**100
# No amplifier's whole range is as narrow as this.
NARROWEST_AMPLIFIER_UV = 100


def number(raw: bytes) -> Fraction | None:
    """A lone comma or point is the decimal mark."""
    text = _digits(raw)
    grouped = _GROUPED.fullmatch(text)
    if grouped and not _EITHER_WAY.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text):
        return None
    value = Fraction(text)
    return value if abs(value) < _LARGEST_NUMBER else None


def whole_number(raw: bytes) -> int | None:
    """`3,600` and `1,000` are thousands, while `256.000` is 256."""
    value = number(raw)
    if value is None:
        return None
    few_thousands = b"," in raw and abs(value) < 10
    if _EITHER_WAY.fullmatch(_digits(raw)) and (value.denominator != 1 or few_thousands):
        value *= 1000
    return int(value) if value.denominator == 1 else None


def digital_limit(raw: bytes) -> float:
    """NaN if it is no number."""
    value = number(raw)
    if value is None:
        return math.nan
    # No converter has so few steps, or a fraction of one.
    grouped = _EITHER_WAY.fullmatch(_digits(raw)) and (value.denominator != 1 or abs(value) < 100)
    return float(value * 1000 if grouped else value)


def has_doubtful_comma(raw: bytes) -> bool:
    """`3,200` is 3200 in London and 3.2 in Paris."""
    return b"," in raw and bool(_EITHER_WAY.fullmatch(_digits(raw)))


def physical_range(low_raw: bytes, high_raw: bytes, microvolts_per_unit: float | None) -> Range:
    """A doubtful comma is read so that the limits are alike in size, or else so that an amplifier can have them."""
    low = _as_float(low_raw)
    high = _as_float(high_raw)
    low_doubtful = has_doubtful_comma(low_raw)
    high_doubtful = has_doubtful_comma(high_raw)
    if low_doubtful and not high_doubtful and high:
        return _nearest_in_size(low, high), high
    if high_doubtful and not low_doubtful and low:
        return low, _nearest_in_size(high, low)
    too_narrow = microvolts_per_unit and abs(high - low) * microvolts_per_unit < NARROWEST_AMPLIFIER_UV
    if (low_doubtful or high_doubtful) and too_narrow:
        return _as_thousands(low), _as_thousands(high)
    return low, high


def _digits(raw: bytes) -> str:
    return field_text(raw.lstrip(b"\x00")).replace("\u2212", "-")


def _as_float(raw: bytes) -> float:
    value = number(raw)
    return math.nan if value is None else float(value)


def _as_thousands(value: float) -> float:
    return float(round(value * 1000))


def _nearest_in_size(value: float, other: float) -> float:
    return _as_thousands(value) if abs(other / value) > math.sqrt(1000) else value
