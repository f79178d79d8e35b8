"""What the start screen says of a recent recording."""

from pathlib import Path

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.patient import patient_of
from neocfm.app.recordings.joining.recording import JoinedRecording
from neocfm.app.recordings.opening import open_recording, slow_kind
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.preferences import Preferences
from neocfm.errors import CfmError
from neocfm.text import tr


def remember(preferences: Preferences, recording: Recording) -> None:
    """The list holds single files, and one part of a joined recording would pass for the whole."""
    if not isinstance(recording, JoinedRecording):
        preferences.remember(recording.path)


def recent_text(path: Path) -> str:
    """The baby on one line, and the file on the next."""
    return f"{_baby_text(path)}\n{path.name}   –   {path.parent}"


def _baby_text(path: Path) -> str:
    try:
        if kind := slow_kind(path):
            return tr("{kind} file", kind=kind)
        recording = open_recording(path)
        title = patient_of(recording, open_journal(recording)).title
    except (CfmError, OSError):
        return tr("Cannot be opened just now")  # A tap on it says why.
    return " ".join(title.split()) or tr("No name entered")
