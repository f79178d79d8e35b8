"""Opens a recording by what the file holds."""

import stat
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from neocfm.app.recordings.edf.recording import READING_REVISION, EdfRecording
from neocfm.app.recordings.file_names import find_file, is_main_file
from neocfm.app.recordings.joining.recording import JoinedRecording
from neocfm.app.recordings.packing import must_unpack, packing_of, unpack
from neocfm.app.recordings.recording import Recording
from neocfm.app.recordings.scratch import Scratch
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.recordings.vendors.formats import Format, recognise
from neocfm.app.recordings.vendors.reading import open_raw, open_vendor_file
from neocfm.app.recordings.vendors.recording import VendorRecording
from neocfm.app.system.file_kind import is_study
from neocfm.errors import CfmError, describe

_HEAD_BYTES = 512


def open_recording(path: Path, unit: str = "") -> Recording:
    """`unit` is that of EEG signals whose own is missing or wrong."""
    try:
        return _open(path, unit)
    except FileNotFoundError as error:
        raise CfmError(f"There is no such file: {path}.") from error
    except OSError as error:
        raise CfmError(f"Cannot read {path}: {describe(error)}.") from error


def open_joined(paths: Sequence[Path], unit: str = "") -> Recording:
    """The parts of one recording, split in time or by channel, in any order. One path opens as it is."""
    if not paths:
        raise CfmError("There are no parts to join.")
    parts = [open_recording(path, unit) for path in paths]
    # A companion opens as its main file, so `baby.*` names one recording several times.
    main_paths = {part.path for part in parts}
    if len(main_paths) == 1 and len(set(paths)) == len(paths):
        return parts[0]
    named = [part for part, path in zip(parts, paths, strict=True) if part.path == path or part.path not in paths]
    return JoinedRecording(named)


def reopen(recording: Recording, unit: str) -> Recording:
    """From the same files, with the unit that the user has given."""
    parts = recording.parts if isinstance(recording, JoinedRecording) else (recording,)
    return open_joined([part.path for part in parts], unit)


def is_recording_name(path: Path) -> bool:
    """Whether a file of a folder is a recording, and not the companion of one."""
    return is_main_file(path, lambda other: find_file(other) is not None)


def recording_of_raw(raw: Any) -> Recording:
    """An MNE `Raw` as a recording. It is not copied, so it must stay as it is while the recording is used."""
    return open_raw(raw)


def slow_kind(path: Path) -> str:
    """The name of a file's packing or vendor's format, with which it is slow to open. Empty for any other file."""
    if path.is_dir():
        return Format.EGI if path.suffix.lower() == ".mff" else ""
    if not path.is_file() or is_study(path):
        return ""
    head = _read_head(path)
    vendor = recognise(path, head)
    return packing_of(head) or (vendor[0] if vendor else "")


def files_of(recording: Recording) -> tuple[Path, ...]:
    """Every file that a recording is read from."""
    if isinstance(recording, JoinedRecording):
        return tuple(path for part in recording.parts for path in files_of(part))
    return (recording.path, *recording.files) if isinstance(recording, VendorRecording) else (recording.path,)


def _open(path: Path, unit: str) -> Recording:
    if path.suffix.lower() == ".mff" and path.is_dir():
        return open_vendor_file(path, Format.EGI, unit)
    if not stat.S_ISREG(path.stat().st_mode):
        raise CfmError(f"{path} is a folder or a device, not a recording.")
    if is_study(path):
        return StudyRecording(path)
    head = _read_head(path)
    vendor = recognise(path, head)
    # The bare samples of a companion may begin with any bytes.
    is_companion = vendor is not None and vendor[1] != path
    if not is_companion and (packing := packing_of(head)):
        return _open_packed(path, packing, unit)
    if vendor:
        kind, main_path = vendor
        return open_vendor_file(main_path, kind, unit)
    return EdfRecording(path, unit)


def _read_head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _open_packed(path: Path, packing: str, unit: str) -> Recording:
    scratch = Scratch()
    try:
        recording = _open_unpacked(path, unpack(path, packing, scratch.folder), unit)
    except BaseException:
        scratch.remove()
        raise
    # This also keeps the folder for as long as the recording lives.
    weakref.finalize(recording, scratch.remove)
    recording.path = path
    # The unpacked copy is new each time, and what is cached of it must still be found.
    recording.revision = f"{path.stat().st_size} {path.stat().st_mtime_ns} reading {READING_REVISION} {unit}"
    return recording


def _open_unpacked(path: Path, unpacked: Path, unit: str) -> Recording:
    if is_study(unpacked):
        raise must_unpack(path, "holds a study, which could not keep your marks while it is packed")
    if inner := packing_of(_read_head(unpacked)):
        raise must_unpack(path, f"holds a {inner} archive")
    try:
        return _open(unpacked, unit)
    except CfmError as error:
        raise type(error)(str(error).replace(str(unpacked), f"{unpacked.name} in {path}")) from error
