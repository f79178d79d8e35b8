from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neocfm.device.events import (
    DeviceBusyError,
    Drained,
    Failed,
    Gap,
    LinkState,
    Notice,
    Position,
    RunProposed,
    RunResumed,
    RunStarted,
    Samples,
)
from neocfm.device.headbox import wire
from neocfm.device.headbox.link import Link
from neocfm.device.link import LinkSetup, Request
from neocfm.device.simulation.faults import NoisyLine
from tests.support.headbox import make_headbox

IDLE = wire.Info(0, 500, 25, 125, 6000, 2200, 22352, "SN0001", ("C3", "C4"))


class Bench:
    """A link with a fake clock, and a headbox played by the test."""

    def __init__(self, **setup):
        self.now_s = 100.0
        self.link = Link(LinkSetup("PORT", wire.DEFAULT_BAUD, **setup), self.now_s)

    def hear(self, *messages):
        self.link.receive(b"".join(map(wire.encode, messages)), self.now_s)

    def data(self, *seqs, oldest=0, flags=0):
        self.hear(*(wire.Data(self.run, seq, oldest, flags, bytes(150)) for seq in seqs))

    def sent(self, after_s=0.0, kinds=object):
        self.now_s += after_s
        self.link.tick(self.now_s)
        return [message for message in wire.Decoder().feed(self.link.take_bytes()) if isinstance(message, kinds)]

    def events(self):
        return [
            (each.first // 25, each.end // 25) if isinstance(each, Samples) else each
            for each in self.link.take_events()
        ]

    def propose(self):
        self.hear(IDLE)
        self.run = self.events()[-1].run
        self.link.committed(Position(self.run, 0), self.now_s)
        return self

    def start(self):
        self.propose().hear(replace(IDLE, run=self.run))
        self.sent(), self.events()
        return self

    @property
    def status(self):
        return self.link.status(self.now_s)


def test_a_zero_comes_first_and_hello_repeats_every_250_ms():
    bench = Bench()
    assert bench.link.take_bytes() == b"\0"
    assert [bench.sent(wait_s) for wait_s in (0, 0.24, 0.02)] == [[wire.Hello()], [], [wire.Hello()]]


def test_start_waits_for_the_commit_and_only_its_own_info_answers_it():
    bench = Bench()
    bench.hear(IDLE)
    (proposal,) = bench.events()
    assert bench.sent(1) == []
    bench.link.committed(Position(proposal.run, 0), bench.now_s)
    assert bench.sent() == [wire.Start(proposal.run)]
    bench.hear(IDLE)
    assert (bench.sent(0.3), bench.events()) == ([wire.Start(proposal.run)], [])
    bench.hear(replace(IDLE, run=proposal.run))
    assert bench.events() == [RunStarted()]


def test_ack_covers_only_what_is_committed():
    bench = Bench().start()
    bench.data(0, 1, 2, 3)
    assert bench.sent(1.5, wire.Ack) == [wire.Ack(bench.run, 0)]
    bench.link.committed(Position(bench.run, 75), bench.now_s)
    assert bench.sent(kinds=wire.Ack) == [wire.Ack(bench.run, 3)]


def test_duplicates_other_runs_and_wrong_lengths_are_not_taken():
    bench = Bench().start()
    bench.data(0, 0, 1)
    bench.hear(wire.Data(bench.run ^ 1, 2, 0, 0, bytes(150)), wire.Data(bench.run, 2, 0, 0, bytes(147)))
    bench.link.receive(b"\x03ab\0", bench.now_s)
    counters = bench.status.counters
    assert (bench.events(), counters.frames, counters.duplicates, counters.malformed, counters.crc_errors) == (
        [(0, 2)],
        2,
        1,
        1,
        1,
    )


def test_one_resend_for_each_hole_repeated_only_without_progress():
    bench = Bench().start()
    bench.data(0, 2, 3, 4, 5)
    assert bench.sent() == [wire.Resend(bench.run, 1)]
    bench.data(6)
    assert bench.sent(0.24) == []
    assert bench.sent(0.02) == [wire.Resend(bench.run, 1)]
    bench.data(1, 2)
    assert bench.sent(0.2) == []
    bench.data(4, 5)
    assert bench.sent() == [wire.Resend(bench.run, 3)]
    assert bench.events() == [(0, 3)]


def test_after_a_silent_second_resend_and_hello_repeat():
    bench = Bench().start()
    bench.data(0)
    kinds = (wire.Resend, wire.Hello)
    both = [wire.Resend(bench.run, 1), wire.Hello()]
    assert [bench.sent(wait_s, kinds) for wait_s in (0.99, 0.02, 0.2, 0.06)] == [[], both, [], both]
    assert bench.status.state is LinkState.SILENT


def test_frames_that_the_headbox_dropped_are_one_exact_gap():
    bench = Bench().start()
    bench.data(0)
    bench.data(50, oldest=10)
    bench.data(51, oldest=11)
    bench.data(11, oldest=11)
    assert bench.events() == [(0, 1), Gap(25, 250), Gap(250, 275), (11, 12)]
    assert (bench.sent(), bench.status.counters.gaps) == ([wire.Resend(bench.run, 10)], 1)


def test_resume_asks_for_the_first_frame_that_is_not_stored():
    bench = Bench(resume=Position(77, 1000))
    bench.hear(replace(IDLE, run=77))
    assert (bench.events(), bench.sent(kinds=(wire.Resend, wire.Start))) == ([RunResumed()], [wire.Resend(77, 40)])


def test_a_restarted_headbox_gets_a_new_run():
    bench = Bench().start()
    bench.data(0)
    bench.hear(IDLE)
    samples, notice, proposal = bench.events()
    assert (samples, notice, type(proposal)) == ((0, 1), Notice("The headbox has restarted."), RunProposed)
    assert proposal.run not in (0, bench.run)


def test_another_run_is_replaced_only_with_a_warning_or_not_at_all():
    bold, careful = Bench(), Bench(replace_other_run=False)
    for bench in (bold, careful):
        bench.hear(replace(IDLE, run=5))
    assert "another run" in bold.events()[0].text
    assert isinstance(careful.events()[0].error, DeviceBusyError)


def test_a_different_headbox_midway_is_waited_out():
    bench = Bench().start()
    bench.hear(replace(IDLE, labels=("F3", "F4")))
    bench.sent(60)
    assert (bench.status.state, "F3,F4" in bench.status.detail) == (LinkState.REFUSED, True)
    bench.hear(IDLE)
    assert isinstance(bench.events()[-1], RunProposed)


def test_the_end_is_fetched_then_acknowledged_then_stopped():
    bench = Bench().start()
    bench.data(0, 2)
    bench.link.drain(bench.now_s)
    bench.data(1, 2, 3)
    bench.sent()
    assert bench.events() == [(0, 3), Drained()]
    bench.link.committed(Position(bench.run, 75), bench.now_s)
    bench.link.stop(bench.now_s)
    assert bench.sent() == [wire.Ack(bench.run, 3), wire.Stop(bench.run)]
    assert bench.sent(0.3) == [wire.Stop(bench.run)]
    bench.hear(IDLE)
    assert (bench.link.closed, bench.events()) == (True, [])


def test_closing_gives_up_after_2_s_and_says_so():
    bench = Bench().start()
    bench.data(1)
    bench.link.drain(bench.now_s)
    bench.sent(1.9)
    assert bench.events() == []
    bench.sent(0.2)
    assert [type(event) for event in bench.events()] == [Notice, Drained]
    bench.link.stop(bench.now_s)
    bench.sent(2.1)
    assert (bench.link.closed, "closed anyway" in bench.events()[0].text) == (True, True)


def test_calibrate_repeats_until_the_flag_agrees():
    bench = Bench().start()
    bench.link.request(Request.CALIBRATION_ON, bench.now_s)
    assert bench.sent() + bench.sent(0.3) == [wire.Calibrate(bench.run, True)] * 2
    bench.data(0, flags=wire.CALIBRATING_FLAG)
    assert (bench.sent(0.3), bench.link.take_events()[0].calibrating) == ([], True)


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"rate_hz": 250}, "250 Hz"),
        ({"carrier_hz": 31}, "carrier is 31 Hz"),
        ({"carrier_hz": 250}, "carrier is 250 Hz"),
        ({"current_pa": 0}, "current"),
        ({"samples_per_frame": 0}, "0 samples"),
        ({"samples_per_frame": 700}, "4096"),
        ({"labels": ("C3",)}, "electrodes is 1,"),
        ({"labels": ("T3", "t7")}, "different"),
        ({"labels": tuple(f"E{n}" for n in range(19)), "rate_hz": 1000}, "capacity"),
    ],
)
def test_an_unsupported_headbox_is_refused_with_the_cause(changes, text):
    bench = Bench()
    bench.hear(replace(IDLE, **changes))
    (failure,) = bench.events()
    assert text in str(failure.error)
    assert bench.sent(1) == []


def test_another_protocol_version_is_named_whatever_its_length():
    bench = Bench()
    bench.link.receive(wire.frame(b"\x81\x02abc"), bench.now_s)
    assert "protocol version 2" in str(bench.events()[0].error)


def test_no_answer_fails_after_5_s():
    bench = Bench()
    bench.sent(5.1)
    (failure,) = bench.events()
    assert isinstance(failure, Failed)
    assert "No answer" in str(failure.error)


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), share=st.floats(0, 0.25))
def test_a_noisy_line_loses_nothing(seed, share):
    bench, headbox, decoder = Bench(), make_headbox(), wire.Decoder()
    to_host, from_host = NoisyLine(share, seed), NoisyLine(share, seed + 1)
    blocks = []
    for _ in range(4000):
        bench.now_s += 0.05
        bench.link.tick(bench.now_s)
        for command in decoder.feed(from_host.carry(bench.link.take_bytes())):
            headbox.handle(command)
        headbox.make_frames(int(headbox.frames_made < 100))
        bench.link.receive(to_host.carry(b"".join(headbox.take_frames(10))), bench.now_s)
        for event in bench.link.take_events():
            if isinstance(event, RunProposed):
                bench.link.committed(Position(event.run, 0), bench.now_s)
            blocks += [event.counts] if isinstance(event, Samples) else []
        if bench.status.counters.frames == 100:
            break
    np.testing.assert_array_equal(np.hstack(blocks), headbox.front_end.counts(0, 2500))
