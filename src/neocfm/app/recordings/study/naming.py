"""Where a new study goes, and what it is called."""

import itertools
from datetime import datetime
from pathlib import Path

from neocfm.app.recordings.study.schema import SUFFIX
from neocfm.app.system.folders import user_folder
from neocfm.errors import CfmError, describe


def studies_folder(chosen: str = "") -> Path:
    return Path(chosen) if chosen else user_folder("data") / "studies"


def new_study_path(chosen_folder: str = "") -> Path:
    """A name from the date and time that no file has yet."""
    folder = studies_folder(chosen_folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CfmError(f"Cannot write to the folder {folder}: {describe(error)}.") from error
    stem = f"{datetime.now():%Y-%m-%d_%H-%M-%S}"
    names = (f"{stem}{'' if number == 1 else f'_{number}'}{SUFFIX}" for number in itertools.count(1))
    return next(folder / name for name in names if not (folder / name).exists())
