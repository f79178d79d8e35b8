import shutil
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
import pytest

from neocfm.app.alarms.history import AlarmRecord
from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.manager import Change
from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import user_marks
from neocfm.app.findings.assessor import Assessor
from neocfm.app.monitoring.demo import prepare_demo
from neocfm.app.monitoring.interrupted import close_interrupted, find_interrupted
from neocfm.app.recordings.montages import default_montage
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.electrode_advice import advice
from neocfm.app.trends.amplitude import compute_trend
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.app.trends.impedance import ImpedanceJob
from neocfm.device.link import Request
from neocfm.dsp.trend_settings import TrendSettings
from tests.support.commands import cfm, cfm_json, refusal, simulating
from tests.support.headbox import SineSource, make_study, simulator
from tests.support.recorders import hosted
from tests.support.recordings import scenario_recording
from tests.support.waiting import wait_for


@contextmanager
def watching(port, path):
    with hosted(port, path) as host:
        yield host.recorder.pipeline, host.recorder.watch


def kinds(watch):
    return {alarm.kind for alarm in watch.display().alarms}


def test_headless_prints_its_alarms_and_the_study_keeps_them(tmp_path):
    path = tmp_path / "a.cfm"
    with simulating("--scenario", "seizures", "--speed", 20, "--outage", 20, 70) as port:
        printed = cfm("monitor", "--headless", "--port", port, "--study", path, "--duration", 260).stderr
    assert "ALARM (medium) No data from the headbox" in printed
    assert "ALARM (high) Suspected seizure" in printed
    stored = [(each["kind"], each["change"]) for each in cfm_json("info", path)["alarms"]]
    assert set(stored) >= {("no_data", "raised"), ("no_data", "cleared"), ("seizure", "raised")}


def test_a_failing_detector_and_a_filling_disk_alarm_while_recording_goes_on(tmp_path, monkeypatch):
    with simulator(speed=5) as headbox, watching(headbox.port, tmp_path / "a.cfm") as (pipeline, watch):
        wait_for(lambda: pipeline.span_s > 4)
        monkeypatch.setattr(Assessor, "assess", lambda *_: 1 / 0)
        monkeypatch.setattr(shutil, "disk_usage", lambda _path: SimpleNamespace(free=1e8))
        wait_for(lambda: kinds(watch) >= {AlarmKind.ANALYSIS_FAILED, AlarmKind.DISK_NEARLY_FULL})
        span_s = pipeline.span_s
        wait_for(lambda: pipeline.span_s > span_s + 2)


def test_an_unanswered_seizure_alarm_outlives_a_crash(tmp_path):
    path = tmp_path / "a.cfm"
    with prepare_demo(SineSource(), path, history_s=20) as headbox:
        AlarmRecord(10, AlarmKind.SEIZURE, Change.RAISED, "Left").store(open_journal(open_recording(path)))
        with watching(headbox.port, path) as (_, watch):
            wait_for(lambda: "Suspected seizure: Left" in [alarm.text for alarm in watch.display().alarms])


def test_calibration_ends_by_itself_is_measured_and_is_left_out_of_the_trend(tmp_path):
    path = tmp_path / "a.cfm"
    with simulator(speed=8) as headbox, watching(headbox.port, path) as (pipeline, _):
        wait_for(lambda: pipeline.span_s > 4)
        pipeline.ask(Request.CALIBRATION_ON)
        (mark,) = wait_for(lambda: user_marks(open_journal(pipeline.recording)))
        wait_for(lambda: pipeline.span_s > pipeline.recording.timeline().calibrations[0].end_s + 4)
    assert mark.text == "Calibration passed, µV: C3 100.0, C4 100.0, P3 100.0, P4 100.0"
    study = open_recording(path)
    trend_uv = compute_trend(study, default_montage(study).channels, TrendSettings())[0]
    assert np.isnan(trend_uv).sum() >= 20
    assert (np.nanmin(trend_uv), np.nanmax(trend_uv)) == pytest.approx((50, 50), rel=0.15)


def test_a_study_goes_on_with_another_headbox_only_when_told(tmp_path):
    path = tmp_path / "a.cfm"
    with prepare_demo(SineSource(), path, history_s=20), simulating("--speed", 20) as port:
        command = ["monitor", "--headless", "--port", port, "--study", path, "--duration", 50]
        assert "may be another baby" in refusal(*command)
        assert cfm(*command, "--other-headbox").returncode == 0
    assert len(cfm_json("info", path)["estimated_gaps"]) == 1


@pytest.mark.parametrize(
    ("before_kohm", "now_kohm", "expected"),
    [
        ([3, 3, 4, 7], [3, 3, 4, 7], []),
        ([3, 3, 3, 3], [3, 3, 3, 7], ["P4: drying out"]),
        ([3, 3, 12, 3], [3, 3, 12, 3], ["P3: poor contact", "C3 and P3 differ by 9", "P3 and P4 differ by 9"]),
        ([3, 3, 3, 3], [np.inf, 30, 0, 3], ["C3: off", "P3: no test signal", "C4: too high"]),
        ([3, 3, 3, 3], [50, np.inf, 90, 300], ["All electrodes fail at once: check the reference"]),
    ],
)
def test_advice_on_the_electrodes(before_kohm, now_kohm, expected):
    recording = scenario_recording("flat", 2)
    impedance = ImpedanceJob(recording)
    impedance.kohm.write(0, np.repeat(np.array([before_kohm, now_kohm], float).T, 300, axis=1))
    lines = advice(impedance, 600, default_montage(recording).channels, ImpedanceLimits())
    assert [line[: len(start)] for line, start in zip(lines, expected, strict=True)] == expected


def test_an_interrupted_study_is_found_and_can_be_ended(tmp_path):
    closed, open_one = make_study(tmp_path / "a.cfm", 5), make_study(tmp_path / "b.cfm", 5, closed=False)
    recent = [str(each) for each in (tmp_path / "gone.cfm", closed, open_one)]
    assert find_interrupted(recent).path == open_one
    close_interrupted(open_one)
    assert (find_interrupted(recent), open_recording(open_one).timeline().span_s) == (None, 5)
