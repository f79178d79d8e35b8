from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.limits import Limits
from neocfm.app.alarms.manager import Alarm, AlarmDisplay, Condition
from neocfm.app.monitoring import wire
from neocfm.app.monitoring.remote import messages
from neocfm.app.monitoring.request import MonitorRequest
from neocfm.app.monitoring.supervision.messages import Record, ToRecorder
from neocfm.app.recordings.study.batch import Batch, Interval
from neocfm.app.recordings.study.live import Piece
from neocfm.app.recordings.study.schema import IntervalKind
from neocfm.device.events import LinkCounters, LinkState, LinkStatus
from neocfm.device.link import Request
from neocfm.dsp.states.limits import StateLimits

ALARM = Alarm(AlarmKind.SEIZURE, Condition("Left C3-P3", 2), 12.5, True)


@given(st.text(), st.integers(1, 60))
def test_any_text_arrives_as_it_was_however_the_bytes_are_cut(text, length):
    sent = [
        messages.AddEntry("mark", text, text),
        messages.Acknowledge((ALARM,)),
        messages.AskDevice(Request.CALIBRATION_ON),
        messages.SetLimits(Limits(StateLimits(lower_uv=4))),
    ]
    raw, decoder = b"".join(map(wire.encode, sent)), wire.Decoder(messages.Question)
    assert [each for at in range(0, len(raw), length) for each in decoder.feed(raw[at : at + length])] == sent


def test_a_file_name_that_is_no_utf_8_arrives():
    order = Record(MonitorRequest("COM3", Path("Łucja \udcff\n.cfm"), inputs=("C3", "-")), Limits())
    assert wire.Decoder(ToRecorder).feed(wire.encode(order)) == [order]


def test_samples_arrive_bit_for_bit_with_their_unknowns():
    values = np.array([[0.1, np.nan, -3e9], [np.inf, 1e-30, 0]], np.float32)
    gap = Interval(IntervalKind.GAP, 1, 5)
    batch = Batch(datetime(2026, 1, 2, tzinfo=UTC), 8, True, [(5, values)], [(0, values[:, ::2])], [gap])
    status = messages.Status(1.0, 2.0, LinkStatus(LinkState.SILENT, LinkCounters(3)), AlarmDisplay((ALARM,)))
    (news,) = wire.Decoder(messages.Answer).feed(wire.encode(messages.News(status, Piece(5, 4, batch), ("a",))))
    arrived = news.piece.batch
    assert (news.status, arrived.start, arrived.intervals) == (status, batch.start, [gap])
    assert arrived.eeg_uv[0][1].tobytes() == values.tobytes()
    np.testing.assert_array_equal(arrived.impedance_kohm[0][1], values[:, ::2])


@pytest.mark.parametrize(
    "line", [b"", b"\xff", b"3", b'["Saved",{}]', b'["Poll",{}]', b'["Poll",{"sample":"1"}]', b"[" * 5000, b"[[],1]"]
)
def test_what_is_no_expected_message_is_refused(line):
    with pytest.raises(wire.ProtocolError):
        wire.Decoder(messages.Question).feed(line + b"\n")


def test_a_line_without_end_is_refused():
    with pytest.raises(wire.ProtocolError, match="too long"):
        wire.Decoder(messages.Question).feed(bytes(wire.LONGEST_LINE_BYTES + 1))
