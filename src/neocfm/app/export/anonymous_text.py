"""Which of a header's labels and units can be told to hold nobody's name or number."""

import re

from neocfm.app.recordings.edf.prefilter import band_hz
from neocfm.dsp.electrodes import electrode_name

_WORDS = re.compile(
    r"[a-z]|eeg|pol|ref|avg|ears|ch|chan|channel|raw|left|right|cross|frontal|central|parietal|temporal|occipital|"
    r"ecg|ekg|emg|eog|exg|resp|effort|thor|thorax|abd|abdo|abdomen|chest|flow|airflow|nasal|chin|loc|roc|"
    r"spo|sao|co|etco|pleth|pulse|hr|rr|bp|temp|dc|event|marker|trigger|status|photic|ii|iii",
    re.IGNORECASE,
)
_UNITS = re.compile(r"[munkµμ]?(v|a|ohm)|%|bpm|1?/min|hz|mmhg|kpa|cmh2o|mbar|(deg|°)? ?[cf]|l/min|l/s|g|a\.?u\.?", re.I)
_MOST_DIGITS = 3
_NOTCH = re.compile(r"\b(?:N|notch)\W*([56]0)(?!\d)", re.IGNORECASE)
# A larger number is no filter's, and may be somebody's.
_HIGHEST_CORNER_HZ = 20_000


def is_impersonal(label: str) -> bool:
    """Whether it is made of electrodes, usual words and small numbers alone."""
    parts = [part for part in re.findall(r"[^\W_]+", label) if not electrode_name(part)]
    words = [word for part in parts for word in re.findall(r"\D+", part)]
    digit_count = sum(letter.isdigit() for part in parts for letter in part)
    has_initials = sum(len(word) == 1 for word in words) > 1
    return digit_count <= _MOST_DIGITS and not has_initials and all(_WORDS.fullmatch(word) for word in words)


def impersonal_unit(unit: str) -> str:
    return unit if _UNITS.fullmatch(unit) else ""


def impersonal_prefilter(prefilter: str) -> str:
    """The corners as they were understood, so that a narrow filter is still warned of."""
    low_hz, high_hz = band_hz(prefilter)
    notch = _NOTCH.search(prefilter)
    corners = [f"HP:{low_hz:.3g}Hz"] if 0 < low_hz < _HIGHEST_CORNER_HZ else []
    if high_hz < _HIGHEST_CORNER_HZ:
        corners.append(f"LP:{float(f'{high_hz:.3g}'):g}Hz")
    if notch:
        corners.append(f"N:{notch[1]}Hz")
    return " ".join(corners)
