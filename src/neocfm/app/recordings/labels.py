"""What a signal's label says about it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from neocfm.app.recordings.label_words import BREATHING, HEART, MUSCLES_AND_EYES, VITAL_SIGNS
from neocfm.dsp.electrodes import Side, electrode_name

REFERENCE = "Ref"

_PREFIX = re.compile(r"^(EEG|POL)(?:[\s_:.-]+|(?=[A-Z]{1,2}[0-9Z]))", re.IGNORECASE)
_LEADING_REMARK = re.compile(
    r"^(?:(?:EEG|RAW|LEFT|RIGHT|CROSS|[LRX]|(?:EEG|CH|CHAN|CHANNEL)? ?\d+)[\s_:.(-]+)+", re.IGNORECASE
)
_SEPARATOR = re.compile(r"\s+(?:vs\.?|to)\s+|\s*[-:/_]\s*|\s+|(?=[(\[])", re.IGNORECASE)
_DASH = re.compile(r"[\u2010-\u2015\u2212]")
_REMARK_START = re.compile(r"[\s_,;:(\[*#.-]+")
_REMARKS = ("RAW", "EEG", "UV", "LEFT", "RIGHT", "L", "R")
_RUN_TOGETHER = re.compile(r"^([A-Z]{1,2}(?:\d{1,2}|Z))([A-Z]{1,2}(?:\d{1,2}|Z))\b", re.IGNORECASE)
_NOT_EEG = re.compile(
    # Nihon Kohden marks with $ the signals that only hold the state of an input.
    r"\$|ECG|EKG|EMG|EOG|RESP|EFFORT|THOR|ABD|CHEST|FLOW|SNORE|NASAL|BREATH|S[AP]O2|CO2|PLETH|PULS|HEART|CARD|"
    r"TEMP(?!OR)|EVENT|MARK|TRIG|STATUS|PHOTIC|STIM|IMPED|REF_EEG|(?<!MA)CHIN|DELTOID|TIBIA|TREND|MARGIN|ENVELOPE|"
    r"(?<![A-Z])(HR|RR|MK|DC|DIG|LOC|ROC|LEG|ARM|EYE|POS|IMP|EXG|ACC|PNG|BP|AEEG|CFM|RMS|BSR|IBI|SEF)(?![A-Z])|"
    rf"{HEART}|{BREATHING}|{MUSCLES_AND_EYES}|{VITAL_SIGNS}",
    re.IGNORECASE,
)
_BANK_POSITION = re.compile(r"[A-H]\d{1,2}")
_SIDE_WORDS = {
    Side.LEFT: "l lt lh left links li gauche izq izquierda izquierdo sinistra sinistro sx lewy lewa левый 左",
    Side.RIGHT: "r rt rh right rechts droit droite der derecha derecho destra destro dx prawy prawa правый 右",
}
_WORD = re.compile(r"[左右]|(?<![^\W_])[lr]\d+|[^\W\d_左右]+")


@dataclass(frozen=True)
class Lead:
    """One EEG signal: `active` minus `reference`. `placed` is false when the label names no electrode."""

    active: str
    reference: str = REFERENCE
    placed: bool = True

    @property
    def name(self) -> str:
        return f"{self.active}-{self.reference}" if electrode_name(self.reference) else self.active

    @property
    def side(self) -> Side:
        """Of a signal that names no electrode, such as `EEG Left`."""
        return Side.NEITHER if self.placed else side_named(self.active)


def side_named(label: str) -> Side:
    """The side that a label gives in words. Neither if it gives both, as `Left-Right` does."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower().replace("eeg", " ")
    words = set(_WORD.findall(spaced))
    sides = [side for side, names in _SIDE_WORDS.items() if words.intersection(names.split())]
    return sides[0] if len(sides) == 1 else Side.NEITHER


def parse_lead(label: str) -> Lead | None:
    """Reads `EEG C3-Ref`, `C3-A2`, `c3..`, `POL C3`, `FP1-F7`, `C3-P3 raw` and the like. None if it is not EEG."""
    if _NOT_EEG.search(label):
        return None
    text = _without_prefix(label)
    return _placed_lead(text) or Lead(_without_ref(text) or label.strip() or "?", placed=False)


def parse_leads(labels: Sequence[str]) -> list[Lead | None]:
    """As `parse_lead`, but where inputs are numbered in banks (A1, A2, A3...), C3 is a socket and not a site."""
    names = [_without_ref(_without_prefix(label)) for label in labels]
    # With a prefix, A3 and A4 may be spare inputs beside true sites such as Cz.
    has_sites = any(electrode_name(name) and not _BANK_POSITION.fullmatch(name) for name in names)
    if has_sites:
        names = [label.strip() for label in labels]
    if not {"A3", "A4"} <= set(names):
        return [parse_lead(label) for label in labels]
    return [
        Lead(name, placed=False) if _BANK_POSITION.fullmatch(name) else parse_lead(label)
        for name, label in zip(names, labels, strict=True)
    ]


def _without_prefix(label: str) -> str:
    return _PREFIX.sub("", label.strip()).strip(" .")


def _without_ref(text: str) -> str:
    return re.sub(r"-REF$", "", text, flags=re.IGNORECASE)


def _placed_lead(text: str) -> Lead | None:
    text = _LEADING_REMARK.sub("", _DASH.sub("-", text)).lstrip("([")
    together = _RUN_TOGETHER.match(text)
    if together and all(map(electrode_name, together.groups())):
        text = _RUN_TOGETHER.sub(r"\1-\2", text)
    first, *rest = _SEPARATOR.split(text, maxsplit=1)
    active = electrode_name(first.rstrip(")]"))
    if active is None:
        return None
    reference = _reference("".join(rest))
    # A word such as L after a dash may be a reference, but after a space it is a remark.
    is_remark = reference in _REMARKS and not text.removeprefix(first).lstrip().startswith("-")
    return Lead(active) if is_remark else Lead(active, reference)


def _reference(text: str) -> str:
    """From what follows the first electrode. An unknown reference keeps its name, so it is never taken for another."""
    # Some exporters number repeated labels, as in T8-P8-1.
    whole = re.sub(r"-\d+$", "", text).strip(" .()[]").upper()
    first, *remarks = (word.rstrip(")]") for word in _REMARK_START.split(whole))
    if any(map(electrode_name, remarks)):
        return whole
    if first in ("", "REF") and not any(map(str.isdecimal, remarks)):
        return REFERENCE
    return electrode_name(first) or whole
