"""Writes a file so that it appears whole or not at all."""

import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from neocfm.errors import CfmError, describe

_STUDY_MAGIC = b"SQLite format 3\x00"
_EDF_MAGIC = (b"\xffBIOSEMI", b"0       ")


def first_bytes(path: Path) -> bytes:
    # On POSIX, closing any handle drops all of a process's locks on that file, SQLite's too.
    # So a study that is being written, which has a log beside it, is not opened to look.
    real_path = path.resolve()
    if real_path.with_name(real_path.name + "-wal").exists():
        return _STUDY_MAGIC
    with path.open("rb") as file:
        return file.read(len(_STUDY_MAGIC))


def is_study(path: Path) -> bool:
    return first_bytes(path) == _STUDY_MAGIC


def require_writable(path: Path, may_replace_recording: bool = False) -> None:
    """Lets a command refuse a bad output path before its work instead of after."""
    try:
        if path.exists() and not path.is_file():
            raise CfmError(f"Cannot write {path}: it is a folder or a device.")
        if path.exists() and is_study(path):
            raise CfmError(f"{path} already exists and is a study, which is never overwritten.")
        if path.exists() and first_bytes(path).startswith(_EDF_MAGIC) and not may_replace_recording:
            raise CfmError(f"{path} already exists and is a recording, which is never overwritten unasked.")
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise CfmError(f"Cannot write {path}: {describe(error)}.") from error


@contextmanager
def replacing(path: Path, may_replace_recording: bool = False, make_folder: bool = False) -> Iterator[Path]:
    """Yields a temporary name beside `path`, which takes its place only if the block succeeds."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(4)}.part{target.suffix}")
    try:
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        require_writable(path, may_replace_recording)
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise CfmError(f"Cannot write {path}: {describe(error)}.") from error
