"""Opens a recording by what the file holds."""

import stat
from pathlib import Path

from neocfm.app.edf.recording import EdfRecording
from neocfm.app.recording import Recording
from neocfm.app.study.reader import StudyRecording
from neocfm.errors import CfmError, describe

_SQLITE_MAGIC = b"SQLite format 3\x00"


def open_recording(path: Path) -> Recording:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise CfmError(f"{path} is a folder or a device, not a recording.")
        return StudyRecording(path) if _is_study(path) else EdfRecording(path)
    except FileNotFoundError as error:
        raise CfmError(f"There is no such file: {path}.") from error
    except OSError as error:
        raise CfmError(f"Cannot read {path}: {describe(error)}.") from error


def _is_study(path: Path) -> bool:
    # On POSIX, closing any handle drops all of a process's locks on that file, SQLite's too.
    # So a study that is being written, which has a log beside it, is not opened to look.
    real_path = path.resolve()
    if real_path.with_name(real_path.name + "-wal").exists():
        return True
    with path.open("rb") as file:
        return file.read(len(_SQLITE_MAGIC)) == _SQLITE_MAGIC
