"""Keeps results for the next time a recording is opened. Any of it can be deleted at any time."""

import hashlib
import logging
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from neocfm.app.engine.method import Method
from neocfm.app.system.folders import user_folder
from neocfm.app.system.safe_writing import replacing
from neocfm.dsp.arrays import EEG_RATE_HZ, Array, ceil_div
from neocfm.errors import CfmError

_log = logging.getLogger(__name__)
# Less signal than this is quickly computed again, and is not worth a write.
CACHE_EVERY_S = 600
_CHUNK_SAMPLES = 3600 * EEG_RATE_HZ
_LARGEST_BYTES = 2**30
_TIDY_EVERY_BYTES = 2**23
_ABANDONED_AFTER_S = 3600


class ResultCache:
    """Saves and loads one method's values, in a file for each hour, so that a growing study rewrites only its last.

    A chunk holds the recording's revision at its own end, so it stays valid whatever happens later.
    It is replaced in one step, so several processes may write it at once.
    """

    def __init__(self, method: Method) -> None:
        self._method = method
        self._folder = user_folder("cache") / "results"
        self._chunk_length = method.complete_before(_CHUNK_SAMPLES)
        self._bytes_until_tidying = 0

    def chunk_start(self, index: int) -> int:
        return index - index % self._chunk_length

    def chunks(self, first: int, end: int) -> list[tuple[int, int]]:
        """The ranges of the whole chunks that some indices touch."""
        numbers = range(first // self._chunk_length, ceil_div(end, self._chunk_length))
        return [(number * self._chunk_length, (number + 1) * self._chunk_length) for number in numbers]

    def load(self, first: int, end: int) -> Iterator[tuple[int, Array]]:
        """What is known of a range, in order, as first indices with their values."""
        for chunk_first, _ in self.chunks(first, end):
            values = self._load_chunk(chunk_first)
            if values is None:
                continue
            start = max(first, chunk_first)
            wanted = values[:, start - chunk_first : end - chunk_first]
            if wanted.size:
                yield start, wanted

    def save(self, chunk_first: int, values: Array) -> None:
        """Saves one chunk, or the beginning of one."""
        try:
            revision = self._revision_at(chunk_first + values.shape[1])
            with replacing(self._path(chunk_first), make_folder=True) as draft:
                np.savez(draft, values=values, revision=revision)
            self._bytes_until_tidying -= values.nbytes
            if self._bytes_until_tidying <= 0:
                self._bytes_until_tidying = _TIDY_EVERY_BYTES
                _tidy(self._folder)
        except (CfmError, OSError) as error:
            _log.warning("A result could not be cached, and will be computed again next time: %s", error)

    def _load_chunk(self, chunk_first: int) -> Array | None:
        path = self._path(chunk_first)
        try:
            with path.open("rb") as file, np.load(file) as archive:
                values: Array = archive["values"]
                revision = str(archive["revision"])
        except FileNotFoundError:
            return None
        except Exception as error:
            _log.warning("A cached result is unreadable, and is computed anew: %s", error)
            return None
        if revision != self._revision_at(chunk_first + values.shape[1]):
            return None
        with suppress(OSError):
            os.utime(path)
        return values

    def _revision_at(self, index: int) -> str:
        return self._method.recording.revision_at(self._method.sample_of(index))

    def _path(self, chunk_first: int) -> Path:
        key = f"{self._method.recording.identity} {self._method.recipe} from {chunk_first}"
        return self._folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"


def _tidy(folder: Path) -> None:
    """Drops what was used least recently, and the drafts of programs that were killed while saving."""
    # Leaves room for what is saved before the next tidying.
    room_bytes = _LARGEST_BYTES - _TIDY_EVERY_BYTES
    for used_unix_s, size_bytes, name in sorted(_files_in(folder), reverse=True):
        room_bytes -= size_bytes
        abandoned = name.startswith(".") and time.time() - used_unix_s > _ABANDONED_AFTER_S
        if room_bytes < 0 or abandoned:
            with suppress(OSError):
                (folder / name).unlink()


def _files_in(folder: Path) -> Iterator[tuple[float, int, str]]:
    with os.scandir(folder) as entries:
        for entry in entries:
            # Another process may be tidying too.
            with suppress(FileNotFoundError):
                facts = entry.stat()
                yield facts.st_mtime, facts.st_size, entry.name
