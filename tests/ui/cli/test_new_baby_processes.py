"""One baby after another under a real command, with a recorder that is killed while it parts the study."""

import signal
import sys

import numpy as np
import pytest

from neocfm.app.recordings.opening import open_recording
from neocfm.device.simulation.endpoints import SocketEndpoint
from tests.support.commands import cfm, running
from tests.support.headbox import SineSource, all_eeg, simulator
from tests.support.processes import plant
from tests.support.waiting import wait_for

pytestmark = [pytest.mark.skipif(sys.platform != "linux", reason="needs signals and a pty"), pytest.mark.timeout(120)]

# New baby at the question, and for that baby Stop and New baby. The third only says that it is on screen.
NURSE = """
import pathlib
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
refresh_status = MonitorWindow.refresh_status
seen = []
def refresh_and_act(window):
    refresh_status(window)
    recorder = window.recorder
    if recorder.request.study_path not in seen:
        seen.append(recorder.request.study_path)
    if len(seen) == 3 and recorder.receiving:
        pathlib.Path({done!r}).touch()
    elif recorder.baby_question or recorder.finished:
        recorder.begin_new_baby()
    elif len(seen) == 2 and recorder.receiving:
        recorder.stop()
MonitorWindow.refresh_status = refresh_and_act
"""
KILLED_AFTER_THE_COPY = """
import os
from neocfm.app.recordings.study import tail_copy
tail_copy.sync_folder = lambda _folder: os.kill(os.getpid(), 9)
"""


def test_three_babies_in_one_command(tmp_path, monkeypatch):
    path, done = tmp_path / "a.cfm", tmp_path / "done"
    plant(monkeypatch, tmp_path / "cot", window=NURSE.format(done=str(done)), recorder=KILLED_AFTER_THE_COPY)
    with (
        simulator(speed=5, endpoint=SocketEndpoint(), restart_at_s=5) as headbox,
        running("monitor", "--port", headbox.port, "--study", path) as command,
    ):
        wait_for(lambda: done.exists() or command.poll() is not None, 90)
        command.send_signal(signal.SIGINT)
        printed, said = command.communicate(timeout=60)
    assert command.returncode == 0, said
    first, second, third = (open_recording(tmp_path / line) for line in printed.splitlines())
    assert first.continued_in == second.path
    assert all(each.is_closed() and not each.timeline().gaps for each in (first, second, third))
    source_uv = SineSource().eeg_uv(0, second.timeline().end_sample) + headbox.headbox.front_end.offsets_uv
    assert np.abs(all_eeg(second.path) - source_uv).max() < 1


def test_without_a_window_the_terminal_asks_and_the_results_warn(tmp_path):
    with simulator(speed=20, restart_at_s=5) as headbox:
        result = cfm("monitor", "--headless", "--port", headbox.port, "--study", tmp_path / "a.cfm", "--duration", 15)
    assert "Is it still the same baby?" in result.stderr
    assert "may mix two babies" in result.stderr
