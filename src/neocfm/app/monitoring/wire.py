"""How messages between our processes become bytes, and back. It does no I/O, and nothing received is ever run.

A message is a frozen dataclass. On the wire it is one line of JSON: its class's name, and its fields.
"""

import base64
import json
from dataclasses import is_dataclass
from datetime import datetime
from enum import Enum
from pathlib import Path
from typing import Any, get_args

import numpy as np

from neocfm.app.recordings.study.schema import SAMPLE_TYPE
from neocfm.app.system.plain_values import Readers, from_plain
from neocfm.dsp.arrays import Array
from neocfm.errors import CfmError

# Four minutes of the widest stream take a third of this.
LONGEST_LINE_BYTES = 2**25


class ProtocolError(CfmError):
    """The other side sent something that is no message."""


def encode(message: object) -> bytes:
    return json.dumps([type(message).__name__, message], default=_plain, separators=(",", ":")).encode() + b"\n"


class Decoder:
    """Bytes in, messages out. `expected` is a union of the classes that may arrive."""

    def __init__(self, expected: Any) -> None:
        self._kinds = {kind.__name__: kind for kind in get_args(expected)}
        self._unfinished = bytearray()

    def feed(self, received: bytes) -> list[Any]:
        *line_ends, rest = received.split(b"\n")
        messages = []
        for line_end in line_ends:
            line = self._unfinished + line_end
            self._unfinished.clear()
            messages.append(self._decode(line))
        self._unfinished += rest
        if len(self._unfinished) > LONGEST_LINE_BYTES:
            raise ProtocolError("A message is too long.")
        return messages

    def _decode(self, line: bytearray) -> Any:
        try:
            name, fields = json.loads(line)
            return from_plain(self._kinds[name], fields, name, _READERS)
        except (CfmError, ValueError, TypeError, KeyError, RecursionError) as error:
            raise ProtocolError("A message cannot be read.") from error


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return vars(value)
    if isinstance(value, np.ndarray):
        return [len(value), base64.b64encode(value.astype(SAMPLE_TYPE).tobytes()).decode()]
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, Path):
        return str(value)
    raise TypeError(f"A message cannot hold a {type(value).__name__}.")


def _array(plain: Any) -> Array:
    row_count, text = plain
    return np.frombuffer(base64.b64decode(text), SAMPLE_TYPE).reshape(row_count, -1)


_READERS: Readers = {Array: _array, datetime: datetime.fromisoformat, Path: Path}
