"""What a signal's prefilter field says about the band that was recorded."""

import math
import re

from neocfm.app.recordings.bandwidth import is_narrow_band

# Clinicians name a filter by the frequencies that it removes, and engineers by those that it passes.
_HIGH_PASS = r"HPF?|high.?pass|hochpass|passe.?haut|LFF?|LCF?|low.?cut(?:.?off)?|low.?freq\w*|low.?filter|low"
_LOW_PASS = r"LPF?|low.?pass|tiefpass|passe.?bas|HFF?|HCF?|high.?cut(?:.?off)?|high.?freq\w*|high.?filter|high"
_HIGH_PASS_ABROAD = r"PH|pas[so]\w*.?alt[oa]s?|hoogdoorlaat|ФВЧ|高通"
_LOW_PASS_ABROAD = r"TPF?|PB|pas[so]\w*.?ba(?:j|ss|ix)[oa]s?|laagdoorlaat|ФНЧ|低通"
_TIME_CONSTANT = r"TC|time.?const\w*|ZK|zeitkonst\w*"
_VALUE = r"(\d+(?:[.,]\d+)?|\.\d+)"
_UNIT = r"(kHz|Hz|ms\b|s(?:ec)?\b)?"
_BAND = re.compile(rf"{_VALUE}\s*(?:Hz)?\s*(?:-|\u2013|~|to|\.\.)\s*{_VALUE}\s*(kHz)?", re.IGNORECASE)
_NOTCH = re.compile(r"(?:\bNF?|notch|band.?stop|\bBS)\s*[:=]?[\d\s.,/-]+", re.IGNORECASE)


def is_narrow(prefilter: str) -> bool:
    """Whether the filter takes away part of what the trend is made from."""
    return is_narrow_band(*band_hz(prefilter))


def band_hz(prefilter: str) -> tuple[float, float]:
    band = _BAND.search(_NOTCH.sub(" ", prefilter))
    low_hz = _corner_hz(prefilter, f"{_HIGH_PASS}|{_HIGH_PASS_ABROAD}")
    low_hz = low_hz or _corner_hz(prefilter, _TIME_CONSTANT, usual_unit="s")
    # Before a band, PB means passband.
    high_hz = _corner_hz(prefilter, _LOW_PASS if band else f"{_LOW_PASS}|{_LOW_PASS_ABROAD}")
    if band and not low_hz and not high_hz:
        low_hz = _as_hz(band[1], "")
        high_hz = _as_hz(band[2], band[3] or "")
    high_hz = high_hz or math.inf
    # Some writers swap the two names.
    return min(low_hz, high_hz), max(low_hz, high_hz)


def _corner_hz(prefilter: str, names: str, usual_unit: str = "") -> float:
    """0 if there is none."""
    name = rf"(?:(?<![a-z])|(?<=Hz))(?:{names})(?:.?filter)?"
    value_first = prefilter[:1].isdecimal() and not re.search("[:=]", prefilter)
    pattern = rf"{_VALUE}\s*{_UNIT}\s*{name}\b" if value_first else rf"{name}[\s:=(<>]*{_VALUE}\s*{_UNIT}"
    match = re.search(pattern, prefilter, re.IGNORECASE)
    return _as_hz(match[1], match[2] or usual_unit) if match else 0.0


def _as_hz(digits: str, unit: str) -> float:
    value = float(digits.replace(",", "."))
    seconds_per_unit = {"s": 1.0, "sec": 1.0, "ms": 1e-3}.get(unit.lower())
    if value and seconds_per_unit:
        return 1 / (2 * math.pi * value * seconds_per_unit)
    return value * 1000 if unit.lower() == "khz" else value
