"""Opens a recording by what the file holds."""

import stat
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.recording import Recording
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.system.file_kind import is_study
from neocfm.errors import CfmError, describe

_SUFFIXES = (".cfm", ".edf", ".bdf", ".rec")


def open_recording(path: Path, unit: str = "") -> Recording:
    """`unit` is that of EEG signals whose own is missing or wrong."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise CfmError(f"{path} is a folder or a device, not a recording.")
        return StudyRecording(path) if is_study(path) else EdfRecording(path, unit)
    except FileNotFoundError as error:
        raise CfmError(f"There is no such file: {path}.") from error
    except OSError as error:
        raise CfmError(f"Cannot read {path}: {describe(error)}.") from error


def open_joined(paths: Sequence[Path], unit: str = "") -> Recording:
    """The parts of one recording, split in time or by channel, in any order. One path opens as it is."""
    if len(paths) != 1:
        raise CfmError("Parts cannot be joined yet.")
    return open_recording(paths[0], unit)


def is_recording_name(path: Path) -> bool:
    """Whether a file of a folder is a recording, and not the companion of one."""
    return path.suffix.lower() in _SUFFIXES and not path.name.startswith(".")


def recording_of_raw(raw: Any) -> Recording:
    """An MNE `Raw` as a recording."""
    raise CfmError("An MNE Raw cannot be read yet.")
