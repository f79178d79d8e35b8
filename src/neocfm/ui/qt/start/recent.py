"""What the start screen says of a recent recording."""

from pathlib import Path

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.patient import patient_of
from neocfm.app.recordings.opening import open_recording
from neocfm.errors import CfmError
from neocfm.text import tr


def recent_text(path: Path) -> str:
    """The baby on one line, and the file on the next."""
    return f"{_baby_text(path)}\n{path.name}   –   {path.parent}"


def _baby_text(path: Path) -> str:
    try:
        recording = open_recording(path)
        title = patient_of(recording, open_journal(recording)).title
    except (CfmError, OSError):
        return tr("Cannot be opened just now")  # A tap on it says why.
    return " ".join(title.split()) or tr("No name entered")
