"""Results kept for the next time a recording is opened. Any of it can be deleted at any time."""

import hashlib
import logging
from pathlib import Path

import numpy as np

from neocfm.app.folders import user_folder
from neocfm.app.output import replacing
from neocfm.app.recording import Recording
from neocfm.dsp.arrays import Array
from neocfm.errors import CfmError

_log = logging.getLogger(__name__)
_LARGEST_BYTES = 2**30


def _path(recording: Recording, recipe: str) -> Path:
    name = hashlib.sha256(f"{recording.identity} {recording.revision} {recipe}".encode()).hexdigest()
    return user_folder("cache") / "results" / f"{name[:32]}.npz"


def load_cached(recording: Recording, recipe: str) -> dict[str, Array]:
    path = _path(recording, recipe)
    try:
        with path.open("rb") as file, np.load(file) as archive:
            arrays = dict(archive)
        path.touch()
    except FileNotFoundError:
        return {}
    except Exception:
        _log.exception("A cached result is unreadable, and is computed anew")
        return {}
    return arrays


def save_cached(recording: Recording, recipe: str, arrays: dict[str, Array]) -> None:
    path = _path(recording, recipe)
    try:
        with replacing(path, make_folder=True) as draft:
            np.savez(draft, allow_pickle=False, **arrays)
        _drop_least_recent(path.parent)
    except (CfmError, OSError):
        _log.exception("A result could not be cached, and will be computed again next time")


def _drop_least_recent(folder: Path) -> None:
    total_bytes = 0
    for path in sorted(folder.glob("*.npz"), key=lambda each: -each.stat().st_mtime):
        total_bytes += path.stat().st_size
        if total_bytes > _LARGEST_BYTES:
            path.unlink()
