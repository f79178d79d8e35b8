"""A window's side of the connection, against a real recorder."""

import shutil
import stat
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from neocfm.app.alarms.history import alarm_history
from neocfm.app.alarms.kinds import AlarmKind, Priority
from neocfm.app.alarms.limits import Limits
from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark, user_marks
from neocfm.app.monitoring import recorder as recorder_module
from neocfm.app.monitoring.pipeline import Pipeline
from neocfm.app.monitoring.remote import channel, lost_alarm
from neocfm.app.monitoring.remote.entries import forwarding_journal
from neocfm.app.monitoring.remote.poller import Poller
from neocfm.app.monitoring.remote.remote_recorder import RemoteRecorder
from neocfm.app.monitoring.remote.tickets import find_ticket
from neocfm.app.monitoring.wire import ProtocolError
from neocfm.app.recordings.opening import open_recording
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.device.link import Request
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.errors import CfmError
from tests.support.headbox import all_eeg, simulator
from tests.support.recorders import alarm_kinds, hosted
from tests.support.waiting import wait_for

NOTE = Mark(1, MarkKind.NOTE, "żółty")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.cfm"


@pytest.fixture(params=["unix socket", "loopback, as on Windows"])
def transport(request, monkeypatch):
    if request.param != "unix socket":
        monkeypatch.setattr(channel, "_UNIX_FAMILY", None)


@pytest.fixture
def host(path):
    with simulator(speed=5) as headbox, hosted(headbox.port, path) as host:
        yield host


def poll_until(remote, condition):
    wait_for(lambda: remote.poll() or condition())


def stored_notes(path):
    return [mark.text for mark in user_marks(open_journal(open_recording(path)))]


def test_the_window_sees_what_gets_stored_across_commits_a_gap_and_a_calibration(path, transport):
    seen = []
    with (
        simulator(make_scenario("term"), speed=60, restart_at_s=100) as headbox,
        hosted(headbox.port, path, duration_s=240) as host,
    ):
        remote = RemoteRecorder(host)
        remote.ask(Request.CALIBRATION_ON)

        def look():
            timeline = remote.recording.timeline()
            first = max(timeline.end_sample - 2500, 0)
            seen.append((timeline, first, remote.recording.read_uv(range(4), first, timeline.end_sample)))
            return remote.finished

        poll_until(remote, look)
    study, stored_uv = open_recording(path), all_eeg(path)
    assert len({timeline.end_sample for timeline, *_ in seen}) > 5
    for timeline, first, eeg_uv in seen:
        np.testing.assert_array_equal(eeg_uv, stored_uv[:, first : timeline.end_sample])
    assert remote.recording.timeline() == study.timeline()
    assert study.timeline().gaps and study.timeline().calibrations
    np.testing.assert_array_equal(remote.recording.read_uv(range(4), 0, 60_000), stored_uv)
    for first_s in (0, 200):
        np.testing.assert_array_equal(remote.recording.impedance_kohm(first_s, 240), study.impedance_kohm(first_s, 240))


def test_only_the_right_key_gets_in_and_only_the_right_recorder_is_believed(transport, host):
    ticket = host.ongoing.ticket
    with pytest.raises(ConnectionError):
        Poller(replace(ticket, key="ż" + ticket.key)).poll(0, 30)
    with pytest.raises(ConnectionError):
        Poller(replace(ticket, key="")).poll(0, 30)
    with pytest.raises(ProtocolError):
        Poller(replace(ticket, proof="another")).poll(0, 30)
    assert Poller(ticket).poll(0, 30).status.link.device.serial == "SIM-0001"


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_the_socket_and_its_ticket_are_private_and_go_with_the_recorder(host, path):
    folder = Path(find_ticket(path).socket_path).parent
    assert (stat.S_IMODE(folder.stat().st_mode), len(list(folder.iterdir()))) == (0o700, 2)
    host.release()
    assert list(folder.iterdir()) == []


def test_a_note_from_a_review_window_goes_through_the_recorder_and_never_around_it(transport, host, path):
    save_mark(forwarding_journal(open_recording(path)), NOTE)
    assert stored_notes(path) == [NOTE.text]
    assert [mark.text for mark in user_marks(host.recorder._journal)] == [NOTE.text]
    with pytest.raises(CfmError, match="recorder cannot be reached"):
        save_mark(open_journal(open_recording(path)), NOTE)


def test_a_note_on_a_copy_of_a_live_study_stays_with_the_copy(host, path):
    copy = shutil.copy(path, path.with_name("copy.cfm"))
    save_mark(forwarding_journal(open_recording(copy)), NOTE)
    assert (stored_notes(copy), stored_notes(path)) == ([NOTE.text], [])


def test_a_note_after_the_stop_is_saved_too(host, path):
    remote = RemoteRecorder(host)
    remote.stop()
    poll_until(remote, lambda: remote.finished)
    save_mark(remote.journal, NOTE)
    assert (stored_notes(path), list(path.parent.iterdir())) == ([NOTE.text], [path])


def test_limits_and_acknowledgements_reach_the_alarms(host):
    remote = RemoteRecorder(host)
    poll_until(remote, lambda: remote.limits)
    remote.use_limits(Limits(impedance=ImpedanceLimits(alarm_kohm=12)))
    poll_until(remote, lambda: remote.display().alarms)
    assert remote.display().alarms[0].text == "Bad contact: right back electrode (P4)"
    remote.acknowledge(remote.display().alarms)
    poll_until(remote, lambda: remote.display().alarms[0].acknowledged)


def test_a_recorder_with_a_stuck_thread_is_never_shown_as_live(host, path, monkeypatch):
    class Speaker:
        priority, missing = None, False
        close = staticmethod(lambda: None)

    speaker, unstuck, step = Speaker(), threading.Event(), Pipeline._step
    monkeypatch.setattr(lost_alarm, "Sounder", lambda: speaker)
    monkeypatch.setattr(recorder_module, "_THREAD_STUCK_S", 1.5)
    remote = RemoteRecorder(host)
    poll_until(remote, lambda: remote.receiving)
    monkeypatch.setattr(Pipeline, "_step", lambda self: unstuck.wait() and step(self))
    try:
        poll_until(remote, lambda: remote.lost)
        (alarm,) = remote.display().alarms
        assert (alarm.kind, speaker.priority, remote.receiving) == (AlarmKind.RECORDER_STOPPED, Priority.HIGH, False)
        assert not host.recorder.responsive
        with pytest.raises(CfmError, match="until the recorder is back"):
            save_mark(remote.journal, NOTE)
        remote.acknowledge([alarm])
        assert speaker.priority is None
    finally:
        unstuck.set()
    poll_until(remote, lambda: remote.receiving)
    records = alarm_history(open_journal(open_recording(path)))
    assert [each.change for each in records if each.kind is alarm.kind][-3:] == ["raised", "acknowledged", "cleared"]
    assert AlarmKind.RECORDER_STOPPED not in alarm_kinds(host.recorder)
