"""Messages to bytes and back: `COBS(payload + CRC-32)` and a zero."""

import struct
import zlib
from dataclasses import astuple, dataclass
from enum import Enum, auto

import numpy as np
from cobs import cobs

from neocfm.dsp.arrays import Array

VERSION = 1
DEFAULT_BAUD = 921_600
LONGEST_FRAME_BYTES = 4096
DELIMITER = b"\x00"
BYTES_PER_SAMPLE = 3
CALIBRATING_FLAG = 0x01
BUTTON_FLAG = 0x02


@dataclass(frozen=True)
class Hello:
    pass


@dataclass(frozen=True)
class Start:
    run: int


@dataclass(frozen=True)
class Stop:
    run: int


@dataclass(frozen=True)
class Ack:
    run: int
    next_seq: int


@dataclass(frozen=True)
class Resend:
    run: int
    from_seq: int


@dataclass(frozen=True)
class Calibrate:
    run: int
    on: bool


@dataclass(frozen=True)
class Info:
    run: int
    rate_hz: int
    samples_per_frame: int
    carrier_hz: int
    current_pa: int
    series_ohm: int
    picovolts_per_count: int
    serial: str
    labels: tuple[str, ...]

    @property
    def sample_bytes_per_frame(self) -> int:
        return self.samples_per_frame * len(self.labels) * BYTES_PER_SAMPLE


@dataclass(frozen=True)
class OtherVersion:
    """An INFO whose fields we cannot know."""

    version: int


@dataclass(frozen=True)
class Data:
    run: int
    seq: int
    oldest: int
    flags: int
    samples: bytes


class Dropped(Enum):
    BAD_CRC = auto()
    MALFORMED = auto()


Command = Hello | Start | Stop | Ack | Resend | Calibrate
Message = Command | Info | Data

_COMMANDS: dict[int, tuple[type[Command], struct.Struct]] = {
    0x01: (Hello, struct.Struct("<")),
    0x02: (Start, struct.Struct("<I")),
    0x03: (Stop, struct.Struct("<I")),
    0x04: (Ack, struct.Struct("<II")),
    0x05: (Resend, struct.Struct("<II")),
    0x06: (Calibrate, struct.Struct("<I?")),
}
_COMMAND_TYPES = {kind: code for code, (kind, _) in _COMMANDS.items()}
_INFO_TYPE, _INFO = 0x81, struct.Struct("<BIHHHIII")
_DATA_TYPE, _DATA = 0x82, struct.Struct("<IIIB")
_CRC = struct.Struct("<I")


def encode(message: Message) -> bytes:
    if isinstance(message, Data):
        head = _DATA.pack(message.run, message.seq, message.oldest, message.flags)
        return frame(bytes([_DATA_TYPE]) + head + message.samples)
    if isinstance(message, Info):
        *numbers, serial, labels = astuple(message)
        names = ",".join([serial, *labels]).encode("ascii")
        return frame(bytes([_INFO_TYPE]) + _INFO.pack(VERSION, *numbers) + names)
    code = _COMMAND_TYPES[type(message)]
    return frame(bytes([code]) + _COMMANDS[code][1].pack(*astuple(message)))


def frame(payload: bytes) -> bytes:
    return bytes(cobs.encode(payload + _CRC.pack(zlib.crc32(payload)))) + DELIMITER


def data_frame_bytes(info: Info) -> int:
    """The most that one DATA frame can take on the wire."""
    return int(cobs.max_encoded_length(1 + _DATA.size + info.sample_bytes_per_frame + _CRC.size)) + 1


def pack_samples(counts: Array) -> bytes:
    """From shape (electrodes, samples) to rows of signed 24-bit values."""
    words = np.ascontiguousarray(counts.T, "<i4")
    return words.view(np.uint8).reshape(-1, 4)[:, :BYTES_PER_SAMPLE].tobytes()


def unpack_samples(samples: bytes, electrode_count: int) -> Array:
    words = np.zeros((len(samples) // BYTES_PER_SAMPLE, 4), np.uint8)
    words[:, 1:] = np.frombuffer(samples, np.uint8).reshape(-1, BYTES_PER_SAMPLE)
    return np.ascontiguousarray((words.view("<i4") >> 8).reshape(-1, electrode_count).T)


class Decoder:
    """Takes bytes cut anywhere. It never holds more than one frame's worth."""

    def __init__(self) -> None:
        self._partial = b""

    def feed(self, received: bytes) -> list[Message | OtherVersion | Dropped]:
        *frames, partial = (self._partial + received).split(DELIMITER)
        self._partial = partial[:LONGEST_FRAME_BYTES]
        return [_decode(stuffed) for stuffed in frames if stuffed]


def _decode(stuffed: bytes) -> Message | OtherVersion | Dropped:
    if len(stuffed) + len(DELIMITER) > LONGEST_FRAME_BYTES:
        return Dropped.MALFORMED
    try:
        checked = cobs.decode(stuffed)
    except cobs.DecodeError:
        return Dropped.BAD_CRC
    payload = checked[: -_CRC.size]
    if not payload or checked[-_CRC.size :] != _CRC.pack(zlib.crc32(payload)):
        return Dropped.BAD_CRC
    try:
        return _parse(payload[0], payload[1:])
    except (struct.error, UnicodeDecodeError, KeyError):
        return Dropped.MALFORMED


def _parse(code: int, body: bytes) -> Message | OtherVersion:
    if code == _DATA_TYPE:
        run, seq, oldest, flags = _DATA.unpack_from(body)
        return Data(run, seq, oldest, flags, body[_DATA.size :])
    if code == _INFO_TYPE:
        if body and body[0] != VERSION:
            return OtherVersion(body[0])
        _, run, rate_hz, samples_per_frame, carrier_hz, current_pa, series_ohm, scale = _INFO.unpack_from(body)
        serial, *labels = body[_INFO.size :].decode("ascii").split(",")
        return Info(run, rate_hz, samples_per_frame, carrier_hz, current_pa, series_ohm, scale, serial, (*labels,))
    kind, fields = _COMMANDS[code]
    return kind(*fields.unpack(body))
