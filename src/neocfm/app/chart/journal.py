"""Stores what people add to a recording. A correction is a newer entry with the same key."""

import json
import math
import sqlite3
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from neocfm.app.recordings.recording import Recording
from neocfm.app.recordings.study.database import reading
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.recordings.study.schema import JOURNAL_TABLE
from neocfm.app.system.folders import user_folder
from neocfm.errors import CfmError, describe

_BUSY_TIMEOUT_S = 2.0
_OTHERS_EVERY_S = 1.0


@dataclass(frozen=True)
class Entry:
    """A `body` of None withdraws the key."""

    unix_s: float
    kind: str
    key: str
    body: dict[str, Any] | None


class Journal:
    """A study holds its own journal. For source files and read-only studies, it is in the user's data folder."""

    # Counts what this process has added to any journal.
    _additions = 0

    def __init__(self, recording: Recording) -> None:
        self._study = recording.path if isinstance(recording, StudyRecording) else None
        self._side_file = user_folder("data") / "notes" / f"{recording.identity}.sqlite"
        self._seen: dict[Path, int] = {}
        self._loaded = 0, -math.inf
        self.entries: tuple[Entry, ...] = ()

    def keep_up(self) -> None:
        """As `reload`, for frequent calls: what other processes add may take a second to show."""
        additions, at_s = self._loaded
        if additions != Journal._additions or time.monotonic() - at_s >= _OTHERS_EVERY_S:
            self.reload()

    def reload(self) -> None:
        """Takes in what any process has added. Only one thread may call this and `add`."""
        loaded = Journal._additions, time.monotonic()
        for path in filter(None, (self._study, self._side_file)):
            if path is self._side_file and not (path.is_file() and path.stat().st_size):
                continue
            with reading(path) as connection:
                query = "SELECT rowid, unix_s, kind, key, body FROM journal WHERE rowid > ? ORDER BY rowid"
                for row_id, unix_s, kind, key, body in connection.execute(query, (self._seen.get(path, 0),)).fetchall():
                    self.entries += (Entry(unix_s, kind, key, json.loads(body)),)
                    self._seen[path] = row_id
        self._loaded = loaded

    def history(self, kind: str) -> list[Entry]:
        return sorted((entry for entry in self.entries if entry.kind == kind), key=lambda entry: entry.unix_s)

    def count_of(self, kinds: tuple[str, ...]) -> int:
        return sum(entry.kind in kinds for entry in self.entries)

    def current(self, kind: str) -> dict[str, dict[str, Any]]:
        newest = {entry.key: entry.body for entry in self.history(kind)}
        return {key: body for key, body in newest.items() if body is not None}

    def add(self, kind: str, key: str, body: dict[str, Any] | None) -> None:
        # A correction must sort after what it corrects, even if the clock has been set back since.
        earlier_s = [entry.unix_s + 0.001 for entry in self.entries if (entry.kind, entry.key) == (kind, key)]
        row = (max([time.time(), *earlier_s]), kind, key, json.dumps(body))
        try:
            if not (self._study and _append_to_study(self._study, row)):
                self._side_file.parent.mkdir(parents=True, exist_ok=True)
                _append(self._side_file, "rwc", row)
        except (sqlite3.Error, OSError) as error:
            raise CfmError(f"This could not be saved: {describe(error)}.") from error
        Journal._additions += 1
        self.reload()


def open_journal(recording: Recording) -> Journal:
    journal = Journal(recording)
    journal.reload()
    return journal


def _append_to_study(path: Path, row: tuple[object, ...]) -> bool:
    try:
        _append(path, "rw", row)
    except sqlite3.OperationalError as error:
        if error.sqlite_errorname.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN")):
            return False
        raise
    return True


def _append(path: Path, mode: str, row: tuple[object, ...]) -> None:
    uri = f"{path.absolute().as_uri()}?mode={mode}"
    with closing(sqlite3.connect(uri, uri=True, timeout=_BUSY_TIMEOUT_S)) as connection, connection:
        connection.executescript(f"PRAGMA synchronous = FULL; BEGIN IMMEDIATE; {JOURNAL_TABLE}")
        connection.execute("INSERT INTO journal VALUES (?, ?, ?, ?)", row)
