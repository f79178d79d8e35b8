"""Opens a recording by what the file holds."""

import stat
from pathlib import Path

from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.recording import Recording
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.system.file_kind import is_study
from neocfm.errors import CfmError, describe


def open_recording(path: Path) -> Recording:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise CfmError(f"{path} is a folder or a device, not a recording.")
        return StudyRecording(path) if is_study(path) else EdfRecording(path)
    except FileNotFoundError as error:
        raise CfmError(f"There is no such file: {path}.") from error
    except OSError as error:
        raise CfmError(f"Cannot read {path}: {describe(error)}.") from error
