"""Opens a study for reading, briefly, from any thread and without holding up its writer."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from neocfm.app.recordings.study.schema import RESCUE_HINT
from neocfm.errors import CfmError

_BUSY_TIMEOUT_S = 5.0
_UNWRITABLE = ("SQLITE_CANTOPEN", "SQLITE_READONLY")


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """One consistent view of the study. Faults in the file come out as CfmError."""
    try:
        with closing(_connect(path)) as connection:
            yield connection
    except sqlite3.Error as error:
        name = getattr(error, "sqlite_errorname", "")
        if name == "SQLITE_NOTADB":
            raise CfmError(f"{path} is not a study file.") from error
        if name.startswith((*_UNWRITABLE, "SQLITE_BUSY", "SQLITE_IOERR")):
            raise CfmError(f"Cannot read {path}: {error}.") from error
        raise CfmError(f"{path} is damaged: {error}. {RESCUE_HINT}") from error
    except (ValueError, KeyError, TypeError) as error:
        raise CfmError(f"{path} is damaged: it holds a value that makes no sense ({error}). {RESCUE_HINT}") from error


def _connect(path: Path) -> sqlite3.Connection:
    try:
        return _begin(f"{path.absolute().as_uri()}?mode=ro")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorname == "SQLITE_READONLY_ROLLBACK":
            # A program died while adding a note. SQLite undoes that half-written change, if it may write.
            return _begin(f"{path.absolute().as_uri()}?mode=rw")
        # A log-mode file needs side files, which read-only media cannot take. With no log, it is whole.
        log = path.with_name(path.name + "-wal")
        if not error.sqlite_errorname.startswith(_UNWRITABLE) or (log.exists() and log.stat().st_size):
            raise
        return _begin(f"{path.absolute().as_uri()}?immutable=1")


def _begin(uri: str) -> sqlite3.Connection:
    connection = sqlite3.connect(uri, uri=True, timeout=_BUSY_TIMEOUT_S, isolation_level=None)
    try:
        connection.execute("BEGIN")
        connection.execute("PRAGMA schema_version")
    except sqlite3.Error:
        connection.close()
        raise
    return connection
