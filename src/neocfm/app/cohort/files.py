"""Which files a cohort holds, and that no output takes the place of one."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from neocfm.app.recordings.opening import is_recording_name
from neocfm.app.system.file_kind import is_study
from neocfm.app.system.safe_writing import require_writable
from neocfm.errors import CfmError, describe

# A vendor's header can name these freely, so they count as recordings under any name.
_DATA_SUFFIXES = (".eeg", ".dat", ".fdt", ".vmrk")
_COMPANION_SUFFIXES = (".21e", ".pnt", ".log", ".evt")
_ARCHIVE_ENDINGS = (".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz", ".7z", ".rar")
_SQLITE_ENDINGS = ("-wal", "-shm", "-journal", "lock")
_EDF_BEGINNINGS = (b"0       ", b"\xffBIOSEMI")


class Member(NamedTuple):
    """One recording: a file, or its parts. `problem` is set for a folder that gave no recording."""

    paths: tuple[Path, ...]
    problem: str = ""

    @property
    def name(self) -> str:
        return " + ".join(map(str, self.paths))


def members_of(paths: Sequence[Path]) -> list[Member]:
    """Files as they are given, and the recordings in and below each folder. One that is reached twice counts once."""
    members: dict[str, Member] = {}
    for path in paths:
        for member in _members_in(path) if os.path.isdir(path) else [Member((path,))]:  # noqa: PTH112 It never raises.
            members.setdefault(os.path.realpath(member.paths[0]), member)
    return list(members.values())


def _members_in(folder: Path) -> list[Member]:
    members = sorted(_walk(folder), key=_as_people_count)
    return members or [Member((folder,), f"There is no recording in {folder}.")]


def _walk(folder: Path) -> Iterator[Member]:
    errors: list[OSError] = []
    visited: set[str] = set()
    for parent, folder_names, file_names in os.walk(folder, onerror=errors.append, followlinks=True):
        # A link may lead back to where it is.
        if os.path.realpath(parent) in visited:
            folder_names.clear()
            continue
        visited.add(os.path.realpath(parent))
        folder_names[:] = [name for name in folder_names if not name.startswith(".")]
        paths = (Path(parent, name) for name in file_names if not name.startswith("."))
        yield from (Member((path,)) for path in paths if is_recording_name(path) or _may_hold_a_recording(path))
    for error in errors:
        yield Member((Path(error.filename),), f"Cannot read the folder {error.filename}: {describe(error)}.")


def _may_hold_a_recording(path: Path) -> bool:
    """An archive gets a row that says to unpack it, and an EDF or BDF file counts under any name."""
    if path.name.lower().endswith(_ARCHIVE_ENDINGS):
        return True
    try:
        # Opening a study, or a file that belongs to one, would drop SQLite's locks on it.
        if path.name.endswith(_SQLITE_ENDINGS) or not path.is_file() or is_study(path):
            return False
        with path.open("rb") as file:
            return file.read(8) in _EDF_BEGINNINGS
    except OSError:
        return False  # Nothing says that it is a recording.


def _as_people_count(member: Member) -> str:
    """So that eeg2 comes before eeg10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), member.name.casefold()) + member.name


def require_no_input(out_path: Path, inputs: Sequence[Path]) -> None:
    """Refuses an output that cannot be written, or that would replace a recording or the companion file of one."""
    require_writable(out_path)
    if not out_path.exists():
        return
    target = out_path.resolve()
    if any(_is_part_of(target, path) for path in inputs):
        raise CfmError(f"{out_path} is one of the files to analyse, which are never overwritten.")
    if is_recording_name(target) or target.suffix.lower() in _DATA_SUFFIXES:
        raise CfmError(f"{out_path} already exists and is named like a recording, which is never overwritten.")


def _is_part_of(target: Path, recording_path: Path) -> bool:
    if not os.path.exists(recording_path):  # noqa: PTH110 It never raises.
        return False
    source = recording_path.resolve()
    is_companion = target.with_suffix("") == source.with_suffix("") and target.suffix.lower() in _COMPANION_SUFFIXES
    return is_companion or target.samefile(source)
