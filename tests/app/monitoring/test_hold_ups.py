"""Nothing outside may hold up storing or the alarms."""

import shutil
import threading
from contextlib import contextmanager

import miniaudio
import numpy as np
import pytest
from wakepy import keep

from neocfm.app.alarms.history import alarm_history
from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark, user_marks
from neocfm.app.monitoring import storer
from neocfm.app.monitoring.remote.remote_recorder import RemoteRecorder
from neocfm.app.recordings.opening import open_recording
from neocfm.app.recordings.study import database, writer
from neocfm.device.simulation.faults import FaultPlan
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.errors import CfmError
from tests.support.headbox import all_eeg, record, simulator
from tests.support.recorders import alarm_kinds, hosted
from tests.support.waiting import wait_for


@contextmanager
def hanging(monkeypatch, *targets):
    """Calls from other threads wait until the block ends. Yields an event that is set once one does."""
    waiting, released, tester = threading.Event(), threading.Event(), threading.current_thread()

    def held_up(work):
        def call(*arguments, **options):
            if threading.current_thread() is not tester:
                waiting.set()
                released.wait()
            return work(*arguments, **options)

        return call

    for owner, name in targets:
        monkeypatch.setattr(owner, name, held_up(getattr(owner, name)))
    try:
        yield waiting
    finally:
        released.set()


@pytest.mark.parametrize("target", [(miniaudio, "PlaybackDevice"), (keep, "presenting")], ids=["sound", "power"])
def test_a_hung_service_holds_up_no_alarm(tmp_path, monkeypatch, target):
    with (
        hanging(monkeypatch, target) as waiting,
        simulator(speed=2) as headbox,
        hosted(headbox.port, tmp_path / "a.cfm") as host,
    ):
        assert waiting.wait(30)
        headbox.faults = FaultPlan(outage_s=(0, np.inf))
        wait_for(lambda: AlarmKind.NO_DATA in alarm_kinds(host.recorder))
        headbox.faults = FaultPlan()


def test_a_seizure_alarms_and_the_eeg_stays_live_while_the_disk_is_stalled(tmp_path, monkeypatch):
    path, baby = tmp_path / "a.cfm", make_scenario("seizures")
    monkeypatch.setattr(storer, "_STALLED_AFTER_S", 1.0)
    with simulator(baby, speed=15) as headbox, hosted(headbox.port, path) as host:
        remote, recorder = RemoteRecorder(host), host.recorder
        wait_for(lambda: recorder.pipeline.span_s > 10)
        with hanging(monkeypatch, (writer, "_insert"), (database, "_connect"), (shutil, "disk_usage")) as waiting:
            assert waiting.wait(30) and AlarmKind.SEIZURE not in alarm_kinds(recorder)
            wait_for(lambda: remote.poll() or AlarmKind.SEIZURE in {each.kind for each in remote.display().alarms})
            assert "Recording failed: The disk does not answer." in [each.text for each in remote.display().alarms]
            stored_s = open_recording(path).timeline().span_s
            assert remote.receiving and remote.span_s > stored_s + 30 and recorder.responsive
            assert headbox.headbox.oldest / 20 <= stored_s + 0.1
            assert np.isfinite(remote.recording.read_uv([0], 0, remote.recording.end_sample)).all()
            with pytest.raises(CfmError, match="could not be saved: the disk does not answer"):
                save_mark(remote.journal, Mark(1, MarkKind.DRUG))
    journal, eeg_uv = open_journal(open_recording(path)), all_eeg(path)[:, :-250]
    assert user_marks(journal) == []
    assert {AlarmKind.SEIZURE, AlarmKind.RECORDING_FAILED} <= {each.kind for each in alarm_history(journal)}
    with simulator(baby, speed=500) as headbox:
        record(headbox.port, tmp_path / "b.cfm", eeg_uv.shape[1] / 250 + 5)
    np.testing.assert_array_equal(eeg_uv, all_eeg(tmp_path / "b.cfm")[:, : eeg_uv.shape[1]])
