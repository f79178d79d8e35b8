"""Windowed access to the data records. Memory use does not depend on the file's length."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from neocfm.app.recordings.edf.header import EdfError, Header, SignalHeader
from neocfm.dsp.arrays import Array, ceil_div
from neocfm.errors import CfmError, describe

_CHUNK_BYTES = 2 * 2**20
_FEWEST_LINE_FEEDS = 24
_FEWEST_TELLING_BYTES = 1024
_TELLING_SHARE = 0.85


class Records:
    def __init__(self, path: Path, header: Header) -> None:
        self.header = header
        self._path = path
        self._record_bytes = header.record_bytes

    def chunks(self, first: int, end: int) -> Iterator[Array]:
        """Bytes with the shape (records, record size), a bounded number of records at a time."""
        step = max(1, _CHUNK_BYTES // self._record_bytes)
        for start in range(first, end, step):
            raw = self._read(start * self._record_bytes, min(step, end - start) * self._record_bytes)
            yield np.frombuffer(raw, np.uint8).reshape(-1, self._record_bytes)

    def field(self, record: int, signal: SignalHeader) -> bytes:
        size = signal.samples_per_record * self.header.sample_bytes
        return self._read(record * self._record_bytes + signal.byte_offset, size)

    def fields(self, first: int, end: int, signal: SignalHeader) -> list[bytes]:
        return [row.tobytes() for chunk in self.chunks(first, end) for row in self.columns(chunk, signal)]

    def columns(self, chunk: Array, signal: SignalHeader) -> Array:
        return chunk[:, signal.byte_offset : signal.byte_offset + signal.samples_per_record * self.header.sample_bytes]

    def physical(self, signals: Sequence[SignalHeader], first: int, end: int) -> Array:
        """Signals of one rate in their own units. Samples are counted over the records, ignoring gaps."""
        length = signals[0].samples_per_record
        first_record, end_record = first // length, ceil_div(end, length)
        values = np.empty((len(signals), end_record - first_record, length))
        done = 0
        for chunk in self.chunks(first_record, end_record):
            for row, signal in zip(values, signals, strict=True):
                part = row[done : done + len(chunk)]
                np.multiply(self.digital(chunk, signal), signal.gain, out=part)
                part += signal.offset
            done += len(chunk)
        skip = first - first_record * length
        return values.reshape(len(signals), -1)[:, skip : skip + end - first]

    def check_line_ends(self) -> None:
        """A transfer in text mode puts CR before every LF, which shifts all the samples after it."""
        raw = self._read(0, min(self.header.record_count * self._record_bytes, 2**20))
        positions = np.flatnonzero(np.frombuffer(raw, np.uint8)[1:] == ord("\n"))
        # A flat channel can hold CR LF by chance, but then always at the same place in a sample.
        scattered = len(np.unique(positions % self.header.sample_bytes)) > 1
        if len(positions) >= _FEWEST_LINE_FEEDS and raw.count(b"\r\n") == len(positions) and scattered:
            raise EdfError("is damaged: a transfer in text mode has turned LF into CR LF; copy it again as binary")

    def check_sample_size(self) -> None:
        """High bytes change slowly, so bytes are alike at the distance of one sample. Misread ones are loud noise."""
        size_bytes = min(self.header.record_count * self._record_bytes, 2**20)
        if self.header.sized_as_claimed or size_bytes < _FEWEST_TELLING_BYTES:
            return
        raw = np.frombuffer(self._read(0, size_bytes), np.uint8)
        claimed_bytes = self.header.sample_bytes
        other_bytes = 3 if claimed_bytes == 2 else 2
        if _roughness(raw, other_bytes) < _TELLING_SHARE * _roughness(raw, claimed_bytes):
            raise EdfError(
                f"is damaged: its header describes samples of {8 * claimed_bytes} bits, but they seem to have "
                f"{8 * other_bytes}, so their size is unknown"
            )

    def digital(self, chunk: Array, signal: SignalHeader) -> Array:
        """The stored numbers, shape (records, samples)."""
        raw = self.columns(chunk, signal)
        kind = "u" if signal.is_unsigned else "i"
        if self.header.sample_bytes == 2:
            return raw.view(f"<{kind}2")
        words = np.zeros((len(raw), raw.shape[1] // 3, 4), np.uint8)
        words[:, :, 1:] = raw.reshape(len(raw), -1, 3)
        digital: Array = words.view(f"<{kind}4")[:, :, 0] >> 8
        return digital

    def _read(self, offset: int, size: int) -> bytes:
        try:
            with self._path.open("rb") as file:
                file.seek(self.header.header_bytes + offset)
                raw = file.read(size)
        except OSError as error:
            raise CfmError(f"Cannot read {self._path}: {describe(error)}.") from error
        if len(raw) < size:
            raise CfmError(f"{self._path} has become shorter since it was opened.")
        return raw


def _roughness(raw: Array, distance_bytes: int) -> float:
    """From 255 to 0 is one step, as it is where a sample changes its sign."""
    steps = (raw[distance_bytes:] - raw[:-distance_bytes]).view(np.int8)
    return float(np.abs(steps.astype(np.int16)).mean())
