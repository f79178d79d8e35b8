import zlib

import numpy as np
import pytest
from cobs import cobs
from hypothesis import given
from hypothesis import strategies as st

from neocfm.device.headbox import wire

INFO = wire.Info(0x01020304, 500, 25, 125, 6000, 2200, 22352, "SN0001", ("C3", "C4"))
PAYLOADS = [
    (wire.Hello(), "01"),
    (wire.Start(0x01020304), "02 04030201"),
    (wire.Stop(1), "03 01000000"),
    (wire.Ack(1, 258), "04 01000000 02010000"),
    (wire.Resend(1, 3), "05 01000000 03000000"),
    (wire.Calibrate(1, True), "06 01000000 01"),
    (INFO, "81 01 04030201 f401 1900 7d00 70170000 98080000 50570000" + b"SN0001,C3,C4".hex()),
    (wire.Data(1, 2, 3, 2, bytes.fromhex("ffff7f000080")), "82 01000000 02000000 03000000 02 ffff7f 000080"),
]


@pytest.mark.parametrize(("message", "payload_hex"), PAYLOADS)
def test_each_message_byte_for_byte(message, payload_hex):
    payload = bytes.fromhex(payload_hex)
    on_wire = cobs.encode(payload + zlib.crc32(payload).to_bytes(4, "little")) + b"\0"
    assert wire.encode(message) == on_wire
    assert wire.Decoder().feed(on_wire) == [message]


def test_samples_are_rows_of_signed_24_bit_values():
    raw = bytes.fromhex("ffff7f 000080 010000 ffffff")
    counts = np.array([[2**23 - 1, 1], [-(2**23), -1]])
    np.testing.assert_array_equal(wire.unpack_samples(raw, 2), counts)
    assert wire.pack_samples(counts) == raw


def test_byte_by_byte_equals_whole():
    decoder, stream = wire.Decoder(), b"".join(wire.encode(message) for message, _ in PAYLOADS)
    assert [each for byte in stream for each in decoder.feed(bytes([byte]))] == [message for message, _ in PAYLOADS]


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (wire.encode(wire.Start(5))[:-3] + b"\x55\x55\0", wire.Dropped.BAD_CRC),
        (b"\x09\x01\0", wire.Dropped.BAD_CRC),
        (wire.frame(b"\x7f"), wire.Dropped.MALFORMED),
        (wire.frame(b"\x02\x01"), wire.Dropped.MALFORMED),
        (wire.frame(b"\x01\x01"), wire.Dropped.MALFORMED),
        (wire.frame(b"\x82" + bytes(5000)), wire.Dropped.MALFORMED),
    ],
    ids=["crc", "cobs", "type", "short", "long", "oversize"],
)
def test_a_bad_frame_is_dropped_and_the_next_is_read(frame, cause):
    assert wire.Decoder().feed(frame + wire.encode(wire.Hello())) == [cause, wire.Hello()]


def test_endless_noise_counts_as_one_frame():
    decoder = wire.Decoder()
    assert [decoder.feed(b"\x55" * 10_000) for _ in range(100)] == [[]] * 100
    assert decoder.feed(b"\0") == [wire.Dropped.MALFORMED]


@given(noise=st.binary(max_size=200), payload=st.binary(max_size=40), kind=st.sampled_from([1, 2, 4, 6, 0x81, 0x82]))
def test_nothing_stops_the_decoder(noise, payload, kind):
    stream = noise + b"\0" + wire.frame(bytes([kind]) + payload) + wire.encode(INFO)
    assert wire.Decoder().feed(stream)[-1] == INFO
