"""A laptop's lid and battery, and the test of the sound."""

import threading
from types import SimpleNamespace

import psutil
import pytest

from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.sounder import Sounder
from neocfm.app.monitoring import power
from tests.support.headbox import simulator
from tests.support.recorders import hosted
from tests.support.waiting import wait_for


@pytest.fixture
def battery(monkeypatch):
    battery = SimpleNamespace(percent=80, power_plugged=True, secsleft=psutil.POWER_TIME_UNKNOWN)
    monkeypatch.setattr(psutil, "sensors_battery", lambda: battery)
    monkeypatch.setattr(power, "_EVERY_S", 0.01)
    return battery


@pytest.fixture
def watch(tmp_path):
    with simulator(speed=1) as headbox, hosted(headbox.port, tmp_path / "a.cfm") as host:
        yield host.recorder.watch


def battery_alarms(watch):
    return [alarm for alarm in watch.display().alarms if alarm.kind is AlarmKind.LOW_BATTERY]


def test_a_laptop_warns_of_its_lid_and_its_battery_and_alarms_as_that_runs_down(battery, watch):
    assert wait_for(lambda: watch.display().notices) == ("Keep the lid open: closing it stops monitoring",)
    battery.power_plugged = False
    wait_for(lambda: "On battery (80 %): plug in the charger" in watch.display().notices)
    assert battery_alarms(watch) == []
    battery.percent = 24
    (alarm,) = wait_for(lambda: battery_alarms(watch))
    assert alarm.text == "Battery low: 24 % left"
    watch.acknowledge([alarm])
    battery.percent = 14
    wait_for(lambda: not battery_alarms(watch)[0].acknowledged)
    battery.power_plugged = True
    wait_for(lambda: not battery_alarms(watch))


def test_a_worn_battery_alarms_by_its_time(battery, watch):
    battery.power_plugged = False
    battery.secsleft = 600
    wait_for(lambda: battery_alarms(watch))


def test_a_battery_that_does_not_answer_holds_up_no_alarm(battery, watch, monkeypatch):
    asked, released = threading.Event(), threading.Event()
    monkeypatch.setattr(psutil, "sensors_battery", lambda: asked.set() or (released.wait() and None))
    assert asked.wait(30)
    ticked_at_s = watch.ticked_at_s
    wait_for(lambda: watch.ticked_at_s > ticked_at_s + 0.3)
    released.set()
    wait_for(lambda: watch.display().notices == ())


@pytest.fixture
def chimes(monkeypatch):
    chimes = []
    monkeypatch.setattr(Sounder, "play_test", lambda _sounder: chimes.append(True))
    return chimes


def test_the_sound_is_tested_at_the_start_and_on_request(chimes, watch):
    assert len(chimes) == 1
    watch.test_sound()
    assert len(chimes) == 2
