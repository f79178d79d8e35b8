"""What a signal's label says about it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from neocfm.dsp.electrodes import electrode_name

REFERENCE = "Ref"

_PREFIX = re.compile(r"^(EEG|POL)(?:[\s_:.-]+|(?=[A-Z]{1,2}[0-9Z]))", re.IGNORECASE)
_SEPARATOR = re.compile(r"\s*[-–:/_]\s*|\s+")
_NOT_EEG = re.compile(
    r"ECG|EKG|EMG|EOG|RESP|EFFORT|THOR|ABD|CHEST|FLOW|SNORE|NASAL|BREATH|S[AP]O2|CO2|PLETH|PULS|HEART|CARD|TEMP|"
    r"EVENT|MARK|TRIG|STATUS|PHOTIC|STIM|IMPED|REF_EEG|CHIN|"
    r"(?<![A-Z])(HR|RR|MK|DC|DIG|LOC|ROC|LEG|POS|IMP|EXG|ACC|PNG|BP|AEEG|CFM)(?![A-Z])",
    re.IGNORECASE,
)
_BANK_POSITION = re.compile(r"[A-H]\d{1,2}")


@dataclass(frozen=True)
class Lead:
    """One EEG signal: `active` minus `reference`. `placed` is false when the label names no electrode."""

    active: str
    reference: str = REFERENCE
    placed: bool = True

    @property
    def name(self) -> str:
        return f"{self.active}-{self.reference}" if electrode_name(self.reference) else self.active


def parse_lead(label: str) -> Lead | None:
    """Reads `EEG C3-Ref`, `C3-A2`, `c3..`, `POL C3`, `FP1-F7` and the like. None if it is not EEG."""
    if _NOT_EEG.search(label):
        return None
    text = _PREFIX.sub("", label.strip()).strip(" .")
    first, *rest = _SEPARATOR.split(text, maxsplit=1)
    active = electrode_name(first)
    if active is None:
        return Lead(re.sub(r"-REF$", "", text, flags=re.IGNORECASE) or label.strip() or "?", placed=False)
    # Some exporters number repeated labels, as in T8-P8-1.
    reference = re.sub(r"-\d+$", "", rest[0]).strip(" .()").upper() if rest else ""
    if reference in ("", "REF"):
        return Lead(active)
    return Lead(active, electrode_name(reference) or reference)


def parse_leads(labels: Sequence[str]) -> list[Lead | None]:
    """As `parse_lead`, but where inputs are numbered in banks (A1, A2, A3...), C3 is a socket and not a site."""
    if not {"A3", "A4"} <= {label.strip() for label in labels}:
        return [parse_lead(label) for label in labels]
    return [
        Lead(label.strip(), placed=False) if _BANK_POSITION.fullmatch(label.strip()) else parse_lead(label)
        for label in labels
    ]
