"""Copies a study from some moment on into a new one, while it may still be growing."""

import json
import shutil
import sqlite3
import uuid
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from neocfm.app.recordings.study.batch import Checkpoint
from neocfm.app.recordings.study.database import DURABLE, read_facts, reading, set_facts
from neocfm.app.recordings.study.schema import LONGEST_BLOCK_SAMPLES, NEW_STUDY, SAMPLE_TYPE, JournalRow
from neocfm.app.system.safe_writing import sync_folder
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.errors import CfmError
from neocfm.text import tr

_ROWS_AT_ONCE = 500
# The copy must not take the room that the recording needs meanwhile.
_SPARE_BYTES = 20e6
_FILE_BYTES_PER_VALUE = 5
# The first sample, the checksum and the samples.
EegRow = tuple[int, int, bytes]


@dataclass(frozen=True)
class Parting:
    """The first study ends at `end_sample`. The second counts from `offset_sample`, and from `offset_second`."""

    end_sample: int
    offset_sample: int
    offset_second: int

    @property
    def offset_s(self) -> float:
        return self.offset_sample / EEG_RATE_HZ

    def shifted(self, checkpoint: Checkpoint) -> Checkpoint:
        return replace(
            checkpoint,
            origin_sample=checkpoint.origin_sample - self.offset_sample,
            zero_unix_s=checkpoint.zero_unix_s + self.offset_s,
        )


class TailCopy:
    """The new study appears whole with `publish`, or not at all. Raises sqlite3.Error, OSError and CfmError."""

    def __init__(self, source: Path, target: Path, parting: Parting) -> None:
        self._source = source
        self._target = target
        self._parting = parting
        self._draft = target.with_name(target.name + "-new")
        self._next_sample = parting.offset_sample
        self._next_second = parting.offset_second
        with reading(source) as connection:
            facts = read_facts(connection)
        self._electrode_count = len(facts["electrodes"])
        self._draft.unlink(missing_ok=True)
        self._require_room(facts["end_sample"] - parting.offset_sample)
        self._connection = sqlite3.connect(self._draft, check_same_thread=False)

    def copy_signal(self) -> None:
        """As far as it is stored. This is the long part, and the recording may go on meanwhile."""
        self._connection.executescript(DURABLE + NEW_STUDY)
        self._catch_up()
        self._connection.commit()

    def publish(self, journal: Iterable[JournalRow]) -> None:
        """Nothing may be added to the source from the moment that this is called."""
        self._catch_up()
        with reading(self._source) as source:
            self._copy_intervals(source)
            self._copy_log(source)
            self._copy_state(source)
        self._connection.executemany("INSERT INTO journal VALUES (?, ?, ?, ?)", journal)
        self._connection.commit()
        self._connection.execute("PRAGMA journal_mode = WAL")
        self._connection.close()
        # The log of a deleted study with this name must not be replayed into the new one.
        for suffix in ("-wal", "-shm"):
            self._target.with_name(self._target.name + suffix).unlink(missing_ok=True)
        self._draft.replace(self._target)
        sync_folder(self._target.parent)

    def close(self) -> None:
        self._connection.close()
        self._draft.unlink(missing_ok=True)

    def _require_room(self, sample_count: int) -> None:
        needed_bytes = sample_count * self._electrode_count * _FILE_BYTES_PER_VALUE + _SPARE_BYTES
        if shutil.disk_usage(self._target.parent).free < needed_bytes:
            raise CfmError(tr("The disk is too full; {megabytes:.0f} MB must be free.", megabytes=needed_bytes / 1e6))

    def _catch_up(self) -> None:
        while self._copy_some_eeg() + self._copy_some_impedance() >= _ROWS_AT_ONCE:
            pass

    def _copy_some_eeg(self) -> int:
        query = "SELECT first_sample, crc, microvolts FROM eeg WHERE first_sample >= ? ORDER BY first_sample LIMIT ?"
        with reading(self._source) as source:
            rows = source.execute(query, (self._next_sample, _ROWS_AT_ONCE)).fetchall()
            if halves := halves_at(source, self._next_sample, self._electrode_count):
                rows.insert(0, halves[1])
        for first, crc, raw in rows:
            self._connection.execute(
                "INSERT INTO eeg VALUES (?, ?, ?)", (first - self._parting.offset_sample, crc, raw)
            )
            self._next_sample = first + len(raw) // (np.dtype(SAMPLE_TYPE).itemsize * self._electrode_count)
        return len(rows)

    def _copy_some_impedance(self) -> int:
        query = "SELECT second, kilohms FROM impedance WHERE second >= ? ORDER BY second LIMIT ?"
        with reading(self._source) as source:
            rows = source.execute(query, (self._next_second, _ROWS_AT_ONCE)).fetchall()
        for second, raw in rows:
            self._connection.execute("INSERT INTO impedance VALUES (?, ?)", (second - self._parting.offset_second, raw))
            self._next_second = second + 1
        return len(rows)

    def _copy_intervals(self, source: sqlite3.Connection) -> None:
        query = "SELECT kind, max(first_sample - :zero, 0), end_sample - :zero FROM intervals WHERE end_sample > :zero"
        rows = source.execute(query, {"zero": self._parting.offset_sample})
        self._connection.executemany("INSERT INTO intervals VALUES (?, ?, ?)", rows)

    def _copy_log(self, source: sqlite3.Connection) -> None:
        query = "SELECT unix_s, max(sample - ?, 0), text FROM log WHERE sample >= ? ORDER BY rowid"
        rows = source.execute(query, (self._parting.offset_sample, self._parting.end_sample))
        self._connection.executemany("INSERT INTO log VALUES (?, ?, ?)", rows)

    def _copy_state(self, source: sqlite3.Connection) -> None:
        parting = self._parting
        checkpoint = Checkpoint.from_row(*source.execute("SELECT state, held_counts FROM checkpoint").fetchone())
        self._connection.execute("INSERT INTO checkpoint VALUES (1, ?, ?)", parting.shifted(checkpoint).to_row())
        facts = read_facts(source)
        start = datetime.fromisoformat(facts["start"]) + timedelta(seconds=parting.offset_s)
        set_facts(self._connection, **facts)
        set_facts(
            self._connection,
            id=uuid.uuid4().hex,
            start=start.astimezone().isoformat(timespec="milliseconds"),
            end_sample=facts["end_sample"] - parting.offset_sample,
            follows={"id": facts["id"], **vars(parting)},
        )


def halves_at(connection: sqlite3.Connection, sample: int, electrode_count: int) -> tuple[EegRow, EegRow] | None:
    """The two parts of the block that lies across a sample, if one does."""
    query = "SELECT * FROM eeg WHERE first_sample < ? AND first_sample > ? ORDER BY first_sample DESC LIMIT 1"
    row = connection.execute(query, (sample, sample - LONGEST_BLOCK_SAMPLES)).fetchone()
    if row is None:
        return None
    first, crc, raw = row
    block_uv = np.frombuffer(raw, SAMPLE_TYPE).reshape(electrode_count, -1)
    if first + block_uv.shape[1] <= sample:
        return None
    before = block_uv[:, : sample - first].tobytes()
    after = block_uv[:, sample - first :].tobytes()
    # Both halves of a damaged block must fail their checksums too.
    damage = crc ^ zlib.crc32(raw)
    return (first, zlib.crc32(before) ^ damage, before), (sample, zlib.crc32(after) ^ damage, after)


def parting_of(second: Path, first_identity: str) -> Parting | None:
    """None unless `second` is a study that was copied from the first."""
    if not second.is_file():
        return None
    with reading(second) as connection:
        row = connection.execute("SELECT value FROM study WHERE key = 'follows'").fetchone()
        follows = json.loads(row[0]) if row else {}
        return Parting(**follows) if follows.pop("id", None) == first_identity else None
