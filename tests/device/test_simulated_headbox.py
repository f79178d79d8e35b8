import numpy as np
import pytest

from neocfm.device.headbox import wire
from tests.support.headbox import SineSource, make_headbox


def sent(headbox, *commands):
    for command in commands:
        headbox.handle(command)
    return wire.Decoder().feed(b"".join(headbox.take_frames(10_000)))


@pytest.fixture
def headbox():
    headbox = make_headbox(hold_s=1)
    sent(headbox, wire.Start(9))
    headbox.make_frames(10)
    sent(headbox)
    return headbox


def test_a_repeated_start_changes_nothing_and_another_begins_anew(headbox):
    assert (sent(headbox, wire.Start(9))[0].run, headbox.frames_made) == (9, 10)
    headbox.handle(wire.Calibrate(9, True))
    assert (sent(headbox, wire.Start(4))[0].run, headbox.frames_made, headbox.calibrating) == (4, 0, False)


def test_commands_for_another_run_change_nothing(headbox):
    (info,) = sent(headbox, wire.Ack(8, 5), wire.Resend(8, 0), wire.Calibrate(8, True), wire.Stop(8))
    assert (info.run, headbox.oldest, headbox.calibrating) == (9, 0, False)
    assert sent(headbox, wire.Stop(9))[0].run == 0


def test_resend_begins_at_the_oldest_frame_that_is_held(headbox):
    frames = sent(headbox, wire.Ack(9, 7), wire.Ack(9, 2), wire.Resend(9, 3))
    assert [(frame.seq, frame.oldest) for frame in frames] == [(7, 7), (8, 7), (9, 7)]


def test_ack_and_resend_are_capped_at_the_frames_made(headbox):
    sent(headbox, wire.Ack(9, 999), wire.Resend(9, 999))
    headbox.make_frames(1)
    assert [(frame.seq, frame.oldest) for frame in sent(headbox)] == [(10, 10)]


def test_when_full_it_drops_the_oldest(headbox):
    headbox.make_frames(40)
    assert [frame.seq for frame in sent(headbox, wire.Resend(9, 0))] == list(range(30, 50))


def test_the_signal_has_an_offset_and_43_microvolts_of_carrier_at_5_kohm():
    counts = make_headbox(SineSource(peaks_uv=[0], kohm=[5, 5, 5, np.inf])).front_end.counts(0, 500)
    signal_uv = counts[:3] * 0.022352
    assert signal_uv.std(axis=1) * 2**0.5 == pytest.approx(43.2, rel=0.01)
    assert np.abs(signal_uv.mean(axis=1)).min() > 1000
    assert set(counts[3]) == {2**23 - 1}
