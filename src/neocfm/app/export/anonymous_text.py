"""Which of a header's labels and units can be told to hold nobody's name or number."""

import re

from neocfm.dsp.electrodes import electrode_name

_WORDS = re.compile(
    r"[a-z]|eeg|pol|ref|avg|ears|ch|chan|channel|raw|left|right|cross|frontal|central|parietal|temporal|occipital|"
    r"ecg|ekg|emg|eog|exg|resp|effort|thor|thorax|abd|abdo|abdomen|chest|flow|airflow|nasal|chin|loc|roc|"
    r"spo|sao|co|etco|pleth|pulse|hr|rr|bp|temp|dc|event|marker|trigger|status|photic|ii|iii",
    re.IGNORECASE,
)
_UNITS = re.compile(r"[munkµμ]?(v|a|ohm)|%|bpm|1?/min|hz|mmhg|kpa|cmh2o|mbar|(deg|°)? ?[cf]|l/min|l/s|g|a\.?u\.?", re.I)
_MOST_DIGITS = 3


def is_impersonal(label: str) -> bool:
    """Whether it is made of electrodes, usual words and small numbers alone."""
    parts = [part for part in re.findall(r"[^\W_]+", label) if not electrode_name(part)]
    words = [word for part in parts for word in re.findall(r"\D+", part)]
    digit_count = sum(letter.isdigit() for part in parts for letter in part)
    return digit_count <= _MOST_DIGITS and all(_WORDS.fullmatch(word) for word in words)


def impersonal_unit(unit: str) -> str:
    return unit if _UNITS.fullmatch(unit) else ""
