"""The recorder and the window as real processes, killed and frozen under a real command."""

import os
import signal
import sqlite3
import subprocess
import sys
import termios
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from neocfm.app.alarms.history import alarm_history
from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import user_marks
from neocfm.app.monitoring.replay import ReplaySource
from neocfm.app.recordings.opening import open_recording
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.device.simulation.faults import FaultPlan
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from tests.support.commands import CFM, cfm, cfm_json, refusal, running, simulating
from tests.support.faults import assert_nothing_lost, ended, monitor, stored_s, wait_for_line
from tests.support.headbox import SineSource, simulator
from tests.support.processes import child, children, is_gone, plant
from tests.support.real_data import BURST_SUPPRESSION, needs_real_data
from tests.support.waiting import wait_for

pytestmark = [pytest.mark.skipif(sys.platform != "linux", reason="needs signals and a pty"), pytest.mark.timeout(240)]

# Each process writes what it would show or play into a file named after it.
SPEAKER = """
import os, pathlib
from neocfm.app.alarms.sounder import Sounder
def play(sounder):
    while not sounder._closing.wait(0.05):
        if sounder.priority:
            pathlib.Path({folder!r}, f"{{os.getpid()}}.{{sounder.priority.name}}").touch()
Sounder._play_until_lost = play
"""
SCREEN = """
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
refresh = MonitorWindow.refresh
def refresh_and_tell(window):
    refresh(window)
    texts = [window.status.text(), window.alarm_bar.banner.text(), window.eeg.state.text()]
    texts += [message.text for message in window.notices.messages]
    with open(pathlib.Path({folder!r}, f"{{os.getpid()}}.screen"), "a", encoding="utf-8") as file:
        print(*" | ".join(texts + window.trends.lanes[0].card.texts).split(), file=file)
    order = pathlib.Path({folder!r}, "order")
    if order.exists():
        code = order.read_text()
        order.unlink()
        exec(code)
MonitorWindow.refresh = refresh_and_tell
"""
PRESS_CARE = "window.marking.care_button.click()"
OPEN_A_FILE_DIALOG = """
from PySide6.QtWidgets import QFileDialog
window.dialog = QFileDialog(window, "", str(window.recorder.request.study_path.parent))
window.dialog.show()
window.dialog.grab()
# Whatever Qt did, this is what a dialog may do.
window.recorder.request.study_path.open("rb").close()
window.tell("The dialog is open.")
"""


class Cot:
    def __init__(self, folder, monkeypatch):
        self.folder, self._monkeypatch = folder, monkeypatch
        self.plant()

    def plant(self, window="", recorder=""):
        speaker, screen = (each.format(folder=str(self.folder)) for each in (SPEAKER, SCREEN))
        plant(self._monkeypatch, self.folder, window=speaker + screen + window, recorder=speaker + recorder)

    def screens(self, window):
        path = self.folder / f"{window.pid}.screen"
        return path.read_text(encoding="utf-8").splitlines() if path.exists() else []

    def wait_to_see(self, window, words):
        seen = len(self.screens(window))
        return wait_for(lambda: [each for each in self.screens(window)[seen:-1] if words in each], 120)[0]

    def wait_to_hear(self, process, priority):
        wait_for((self.folder / f"{process.pid}.{priority}").exists, 120)

    def do(self, code):
        (self.folder / "draft").write_text(code)
        (self.folder / "draft").replace(self.folder / "order")


@pytest.fixture
def cot(tmp_path, monkeypatch):
    return Cot(tmp_path / "cot", monkeypatch)


def alarms(study):
    return [(each.kind, each.change) for each in alarm_history(open_journal(StudyRecording(study)))]


def more_is_stored(study, seconds=3):
    before_s = stored_s(study)
    wait_for(lambda: stored_s(study) > before_s + seconds)


def stop(command, number=signal.SIGINT):
    family = psutil.Process(command.pid).children(recursive=True)
    command.send_signal(number)
    said = ended(command)
    assert all(map(is_gone, family))
    return said


@needs_real_data
def test_a_real_baby_through_a_file_dialog_a_killed_window_and_a_killed_recorder(study, cot):
    with simulating("--replay", BURST_SUPPRESSION, "--speed", 5) as port, monitor(port, study) as command:
        window, recorder = child(command, "window"), child(command, "recorder")
        cot.wait_to_see(window, "REC")
        assert "Qt6" not in Path(f"/proc/{recorder.pid}/maps").read_text()
        cot.do(OPEN_A_FILE_DIALOG)
        cot.wait_to_see(window, "The dialog is open")
        assert cfm_json("info", study)["closed"] is False
        window.kill()
        window = child(command, "window", after=window)
        cot.wait_to_see(window, "window had failed")
        cot.wait_to_see(window, "REC")
        assert children(command, "recorder") == [recorder]
        before_s = stored_s(study)
        recorder.kill()
        recorder = child(command, "recorder", after=recorder)
        assert stored_s(study) >= before_s
        cot.wait_to_see(window, "was started again")
        cot.wait_to_see(window, "Burst-suppression")
        more_is_stored(study)
        stop(command)
    assert any("Not monitoring" in each for each in cot.screens(window))
    assert sum(entry.text.startswith("New run") for entry in StudyRecording(study).log()) == 1
    assert_nothing_lost(study, ReplaySource(open_recording(BURST_SUPPRESSION)))


def test_with_the_window_frozen_frames_are_acknowledged_and_alarms_sound_and_it_is_replaced(study, cot):
    with simulator(make_scenario("term"), speed=2) as headbox, monitor(headbox.port, study) as command:
        window, recorder = child(command, "window"), child(command, "recorder")
        cot.wait_to_see(window, "REC")
        for process in (command, window, recorder):
            process.send_signal(signal.SIGTSTP)
        wait_for_line(command, "ctrl-z would stop the alarms")
        cot.wait_to_see(window, "REC")
        window.suspend()
        oldest = headbox.headbox.oldest
        wait_for(lambda: headbox.headbox.oldest > oldest + 60)
        headbox.faults = FaultPlan(outage_s=(0, 1e9))
        cot.wait_to_hear(recorder, "MEDIUM")
        cot.wait_to_see(child(command, "window", after=window), "No data from the headbox")
        assert is_gone(window)
        headbox.faults = FaultPlan()
        more_is_stored(study)
        assert "it stopped answering" in stop(command)
    assert_nothing_lost(study)


def test_a_frozen_recorder_sounds_in_the_window_is_replaced_and_takes_the_mark_made_meanwhile(study, cot):
    with simulating("--speed", 2) as port, monitor(port, study) as command:
        window, recorder = child(command, "window"), child(command, "recorder")
        cot.wait_to_see(window, "REC")
        recorder.suspend()
        screen = cot.wait_to_see(window, "Not monitoring: the recorder")
        assert "Not recording" in screen and "EEG: not live" in screen and "Not assessed" in screen
        cot.wait_to_hear(window, "HIGH")
        cot.do(PRESS_CARE)
        cot.wait_to_see(window, "NOT SAVED YET: Care")
        cot.wait_to_see(window, "Marked: Care")
        more_is_stored(study)
        stop(command)
    assert is_gone(recorder)
    assert [mark.label for mark in user_marks(open_journal(StudyRecording(study)))] == ["Care"]
    assert {("recorder_stopped", "raised"), ("recorder_stopped", "cleared")} <= set(alarms(study))
    assert_nothing_lost(study)


def test_a_fault_in_the_pipeline_gets_a_new_recorder(study, cot):
    fault = f"""
from neocfm.app.monitoring.batcher import Batcher
take, once = Batcher.take_batch, pathlib.Path({str(cot.folder / "failed")!r})
def take_or_fail(batcher):
    if batcher.batch.end_sample > 1000 and not once.exists():
        once.touch()
        raise ValueError("planted")
    return take(batcher)
Batcher.take_batch = take_or_fail
"""
    cot.plant(recorder=fault)
    with simulating("--speed", 3) as port, monitor(port, study, "--duration", 25) as command:
        assert "ValueError: planted" in ended(command)
    assert_nothing_lost(study)


def test_a_window_that_cannot_start_is_tried_ever_more_slowly_and_alarms(study, cot):
    starts = cot.folder / "starts"
    broken = f"import time\nprint(time.monotonic(), file=open({str(starts)!r}, 'a'))\nMonitorWindow.__init__ = None"
    cot.plant(window=broken, recorder="from neocfm.app.monitoring import watch\nwatch._WINDOW_MISSING_S = 3")
    with simulating() as port, monitor(port, study) as command:
        wait_for_line(command, "the window cannot open")
        cot.wait_to_hear(child(command, "recorder"), "MEDIUM")
        wait_for(lambda: len(starts.read_text().split()) >= 4)
        stop(command)
    *_, third_s, fourth_s = map(float, starts.read_text().split()[:4])
    assert fourth_s - third_s > 3
    assert ("window_failed", "raised") in alarms(study)
    assert_nothing_lost(study)


def test_stop_works_even_if_no_recorder_can_start(study, cot):
    with simulating() as port, monitor(port, study) as command:
        window, recorder = child(command, "window"), child(command, "recorder")
        cot.wait_to_see(window, "REC")
        cot.plant(recorder="print('no memory', file=sys.stderr, flush=True); os._exit(3)")
        recorder.kill()
        cot.wait_to_see(window, "the recorder cannot start. no memory")
        cot.do("window.recorder.stop()")
        cot.wait_to_see(window, "Stopped")
        cot.do("window.close()")
        assert command.wait(60) == 1
        assert "could not be closed (no memory)" in command.stderr.read()
    assert cfm_json("info", study)["can_continue"]


@pytest.mark.parametrize("target", ["window", "recorder", "all"])
def test_sigterm_closes_the_study_whichever_process_gets_it_and_it_can_be_continued(study, cot, target):
    with simulating("--speed", 5) as port:
        with monitor(port, study) as command:
            family = {role: child(command, role) for role in ("window", "recorder")}
            cot.wait_to_see(family["window"], "REC")
            for process in [command, *family.values()] if target == "all" else [family[target]]:
                process.terminate()
            assert ended(command).startswith(str(study))
        assert all(map(is_gone, family.values()))
        facts = cfm_json("info", study)
        assert (facts["closed"], facts["can_continue"]) == (True, True)
        if target == "all":
            again = ["monitor", "--port", port, "--study", study, "--duration", facts["span_s"] + 60]
            assert "add --continue" in refusal(*again)
            assert cfm(*again, "--continue").returncode == 0
            assert len(cfm_json("info", study)["estimated_gaps"]) == 1


def test_killing_the_command_only_interrupts_the_study_and_leaves_no_process(study, cot):
    with simulating("--speed", 3) as port:
        with monitor(port, study) as command:
            family = [child(command, "window"), child(command, "recorder")]
            cot.wait_to_see(family[0], "REC")
        wait_for(lambda: all(map(is_gone, family)))
        with monitor(port, study, "--duration", stored_s(study) + 10) as command:
            assert "Resumed" in ended(command)
    assert_nothing_lost(study)


def test_the_start_screen_s_demo_outlives_its_window_and_its_recorder_and_then_leaves_nothing(
    cot, tmp_path, monkeypatch
):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    start_demo = f"""
from neocfm.ui.qt.start.start_window import StartWindow
StartWindow.resume_if_same_run = lambda start: start.demo_card.start_button.click()
come_back = StartWindow._come_back
StartWindow._come_back = lambda start: (come_back(start), pathlib.Path({str(cot.folder / "back")!r}).touch())
"""
    cot.plant(window=start_demo)
    with running() as command:
        window = child(command, "window")
        cot.wait_to_see(window, "REC")
        window.kill()
        child(command, "recorder").kill()
        window = child(command, "window", after=window)
        cot.wait_to_see(window, "REC")
        cot.do("window.close()")
        wait_for((cot.folder / "back").exists)
        wait_for(lambda: not children(command, "recorder") and not list((tmp_path / "temporary").glob("neocfm-demo*")))
        stop(command, signal.SIGTERM)


@pytest.mark.parametrize("mode", [["--headless"], []], ids=["headless", "window"])
def test_a_blocked_terminal_holds_up_neither_storing_nor_alarms(study, mode):
    near, far = os.openpty()
    termios.tcflow(far, termios.TCOOFF)
    with simulator(make_scenario("term"), speed=3, restart_at_s=3) as headbox:
        arguments = [*CFM, "monitor", *mode, "--port", headbox.port, "--study", str(study)]
        with subprocess.Popen(arguments, stdout=far, stderr=far) as command:
            try:
                wait_for(lambda: stored_s(study) > 8)
                headbox.faults = FaultPlan(outage_s=(0, 1e9))
                wait_for(lambda: ("no_data", "raised") in alarms(study))
                headbox.faults = FaultPlan()
                wait_for(lambda: ("no_data", "cleared") in alarms(study))
                command.terminate()
                wait_for(StudyRecording(study).is_closed)
                termios.tcflow(far, termios.TCOON)
                assert command.wait(60) == 0
            finally:
                command.kill()
    assert b"The headbox has restarted" in os.read(near, 4096)
    os.close(near)
    os.close(far)


def test_a_mark_that_waits_for_the_disk_outlasts_its_window(study, cot):
    with simulating() as port, monitor(port, study) as command:
        window = child(command, "window")
        cot.wait_to_see(window, "REC")
        with closing(sqlite3.connect(study)) as other_program:
            other_program.execute("BEGIN IMMEDIATE")
            cot.do(PRESS_CARE)
            cot.wait_to_see(window, "NOT SAVED YET: Care")
            window.kill()
        wait_for(lambda: user_marks(open_journal(StudyRecording(study))))
        stop(command)


def test_an_acknowledged_alarm_stays_as_it_was_through_a_new_recorder(study, cot):
    with simulator(SineSource(kohm=(2, 2, 2, 40)), speed=5) as headbox, monitor(headbox.port, study) as command:
        window, recorder = child(command, "window"), child(command, "recorder")
        cot.wait_to_see(window, "Bad contact: right back")
        cot.do("window.alarm_bar.acknowledge_button.click()")
        cot.wait_to_see(window, "Silenced: ")
        more_is_stored(study, 15)
        recorder.kill()
        assert "Silenced: " in cot.wait_to_see(window, "was started again")
        more_is_stored(study, 30)
        stop(command)
    assert [change for kind, change in alarms(study) if kind == "high_impedance"] == ["raised", "acknowledged"]
