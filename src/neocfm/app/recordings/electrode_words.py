"""Where an electrode sits, in words that need no EEG training. Left and right are the baby's own."""

from neocfm.dsp.electrodes import electrode_name
from neocfm.text import tr


def plain_electrode(name: str) -> str:
    """Such as `right back (P4)`. The bare name for an electrode whose place is not known."""
    place = electrode_place(name)
    return tr("{place} ({name})", place=place, name=name) if place else name


def electrode_place(name: str) -> str:
    """Such as `right back`, or empty. No two places of the 10-20 system have the same words."""
    key = electrode_name(name) or name.strip().upper()
    return _places().get(key, "")


def _places() -> dict[str, str]:
    return {
        "Fp1": tr("left forehead"),
        "Fp2": tr("right forehead"),
        "Fpz": tr("middle of the forehead"),
        "F7": tr("left temple"),
        "F8": tr("right temple"),
        "F3": tr("left far front"),
        "F4": tr("right far front"),
        "Fz": tr("middle front"),
        # C and P are the bedside pairs, so they have the shortest words.
        "C3": tr("left front"),
        "C4": tr("right front"),
        "Cz": tr("top of the head"),
        "P3": tr("left back"),
        "P4": tr("right back"),
        "Pz": tr("middle back"),
        "T3": tr("above the left ear"),
        "T4": tr("above the right ear"),
        "T5": tr("left rear side"),
        "T6": tr("right rear side"),
        "O1": tr("left far back"),
        "O2": tr("right far back"),
        "Oz": tr("middle far back"),
        "A1": tr("left ear"),
        "A2": tr("right ear"),
        "M1": tr("behind the left ear"),
        "M2": tr("behind the right ear"),
        **dict.fromkeys(("REF", "REFERENCE"), tr("reference")),
        **dict.fromkeys(("GND", "GROUND", "BIAS"), tr("ground")),
    }
