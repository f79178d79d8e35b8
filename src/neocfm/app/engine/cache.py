"""Results kept for the next time a recording is opened. Any of it can be deleted at any time."""

import hashlib
import logging
import zipfile
from pathlib import Path

import numpy as np

from neocfm.app.recordings.recording import Recording
from neocfm.app.system.folders import user_folder
from neocfm.app.system.safe_writing import replacing
from neocfm.dsp.arrays import Array
from neocfm.errors import CfmError

_log = logging.getLogger(__name__)
_LARGEST_BYTES = 2**30


def _path(recording: Recording, recipe: str) -> Path:
    name = hashlib.sha256(f"{recording.identity} {recording.revision} {recipe}".encode()).hexdigest()
    return user_folder("cache") / "results" / f"{name[:32]}.npz"


def load_cached(recording: Recording, recipe: str) -> Array | None:
    path = _path(recording, recipe)
    try:
        with path.open("rb") as file, np.load(file) as archive:
            values: Array = archive["values"]
        path.touch()
    except FileNotFoundError:
        return None
    except Exception:
        _log.exception("A cached result is unreadable, and is computed anew")
        return None
    return values


def save_cached(recording: Recording, recipe: str, values: Array) -> None:
    path = _path(recording, recipe)
    try:
        with replacing(path, make_folder=True) as draft:
            _save_by_rows(draft, values)
        _drop_least_recent(path.parent)
    except (CfmError, OSError):
        _log.exception("A result could not be cached, and will be computed again next time")


def _save_by_rows(path: Path, values: Array) -> None:
    """As `np.savez`, which would make two copies of days of results."""
    header = {"descr": values.dtype.str, "fortran_order": False, "shape": values.shape}
    with zipfile.ZipFile(path, "w") as archive, archive.open("values.npy", "w", force_zip64=True) as file:
        np.lib.format.write_array_header_1_0(file, header)
        for row in values:
            file.write(np.ascontiguousarray(row).data)


def _drop_least_recent(folder: Path) -> None:
    total_bytes = 0
    for path in sorted(folder.glob("*.npz"), key=lambda each: -each.stat().st_mtime):
        total_bytes += path.stat().st_size
        if total_bytes > _LARGEST_BYTES:
            path.unlink()
