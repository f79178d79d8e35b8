"""Analyses the recordings of a cohort side by side, and writes their table."""

import logging
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path
from typing import NamedTuple

from neocfm.app.cohort.files import Member, members_of, require_no_input
from neocfm.app.cohort.table import Row, error_row, rows_of, write_rows
from neocfm.app.engine import threads
from neocfm.app.recordings.opening import open_joined
from neocfm.app.review.analysis_results import Request, results_of
from neocfm.app.review.preferences import Preferences, load_preferences
from neocfm.errors import CfmError, describe

_PROGRESS_EVERY_S = 0.2
_log = logging.getLogger(__name__)


class Counts(NamedTuple):
    """How many files the table holds, and how many of them have an error."""

    files: int
    failures: int


class _CancelledError(Exception):
    """Ends an analysis whose result nobody waits for."""


def summarise_files(
    paths: Sequence[Path],
    out_path: Path,
    progress: Callable[[float], None] = lambda _share: None,
    *,
    request: Request | None = None,
    unit: str = "",
    join: bool = False,
    on_remark: Callable[[str], None] = lambda _text: None,
) -> Counts:
    """Writes a row per file and channel. `paths` may be folders, or with `join` the parts of one recording.

    `progress` takes the share done, in the caller's thread. If it raises, the work ends and nothing is written.
    `on_remark` is told of each bad file, and of what is wrong with the settings.
    """
    members = [Member(tuple(paths))] if join else members_of(paths)
    if all(member.problem for member in members):
        raise CfmError(" ".join(member.problem for member in members) or "No file was given.")
    require_no_input(out_path, [path for member in members for path in member.paths])
    preferences, complaint = load_preferences()
    if complaint:
        on_remark(f"Warning: {complaint}")
    tables = _Run(members, request or Request(), unit, (preferences, complaint)).tables(progress)
    write_rows(out_path, (row for table in tables for row in table))
    failed = [table[0] for table in tables if "error" in table[0]]
    for row in failed:
        on_remark(row["error"] if row["file"] in row["error"] else f"{row['file']}: {row['error']}")
    return Counts(len(members), len(failed))


class _Run:
    """One pass over a cohort, with a thread for each core."""

    def __init__(
        self, members: Sequence[Member], request: Request, unit: str, loaded_preferences: tuple[Preferences, str]
    ) -> None:
        self._members = members
        self._request = request
        self._unit = unit
        self._loaded_preferences = loaded_preferences
        self._shares = [0.0] * len(members)
        self._ended = threading.Event()

    def tables(self, progress: Callable[[float], None]) -> list[list[Row]]:
        """The rows of each member, in the members' order."""
        pool = ThreadPoolExecutor(threads.usable_cores(), "cohort")
        try:
            futures = [pool.submit(self._table_of, index) for index in range(len(self._members))]
            progress(0.0)
            unfinished = set(futures)
            while unfinished:
                unfinished = wait(unfinished, _PROGRESS_EVERY_S).not_done
                progress(sum(self._shares) / len(self._shares))
            return [future.result() for future in futures]
        finally:
            self._ended.set()
            pool.shutdown(cancel_futures=True)

    def _table_of(self, index: int) -> list[Row]:
        member = self._members[index]
        try:
            return self._analyse(member, partial(self._note_share, index))
        except _CancelledError:
            return []
        except Exception as error:
            # Even a fault of ours on one file must not cost the others their rows.
            if not isinstance(error, CfmError):
                _log.exception("A file of a cohort failed")
            return [error_row(member.name, describe(error))]
        finally:
            self._shares[index] = 1.0

    def _analyse(self, member: Member, on_progress: Callable[[float], None]) -> list[Row]:
        if member.problem:
            raise CfmError(member.problem)
        recording = open_joined(member.paths, self._unit)
        return rows_of(member.name, results_of(recording, self._request, self._loaded_preferences, on_progress))

    def _note_share(self, index: int, share: float) -> None:
        if self._ended.is_set():
            raise _CancelledError
        self._shares[index] = share
