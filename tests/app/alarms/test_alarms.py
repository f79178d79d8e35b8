"""The alarm logic, with the time as a plain number."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from neocfm.app.alarms.conditions import ClinicalConditions, ElectrodeConditions
from neocfm.app.alarms.kinds import AlarmKind, Priority
from neocfm.app.alarms.manager import AlarmManager, Condition
from neocfm.app.alarms.sounder import Sounder
from neocfm.app.alarms.tones import RATE_HZ, tone
from neocfm.app.findings.seizures import Ruling, Seizure, Span
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.arrays import true_runs
from neocfm.dsp.states.kinds import State
from tests.support.recordings import findings_of, scenario_recording
from tests.support.waiting import wait_for

SEIZURE, LEAD_OFF, HIGH_IMPEDANCE = AlarmKind.SEIZURE, AlarmKind.LEAD_OFF, AlarmKind.HIGH_IMPEDANCE


class Ward:
    def __init__(self):
        self.manager, self.now_s = AlarmManager(), 0

    def live(self, seconds, *kinds, episode=0):
        changes = []
        for _ in range(seconds):
            self.now_s += 1
            changes += self.manager.update(dict.fromkeys(kinds, Condition("", episode)), self.now_s)
        return [change for change, _ in changes]

    @property
    def sounding(self):
        return self.manager.sounding(self.now_s)


def test_a_brief_fault_raises_nothing_and_a_flickering_one_raises_once():
    ward = Ward()
    assert [change for _ in range(10) for change in ward.live(2, LEAD_OFF) + ward.live(1)] == []
    assert [change for _ in range(10) for change in ward.live(5, LEAD_OFF) + ward.live(2)] == ["raised"]
    assert (ward.live(2), ward.sounding) == (["cleared"], None)


def test_a_seizure_alarm_stays_until_it_is_acknowledged():
    ward = Ward()
    assert ward.live(5, SEIZURE) + ward.live(3600) == ["raised"]
    assert (ward.manager.alarms[0].ended, ward.sounding) == (True, Priority.HIGH)
    assert [change for change, _ in ward.manager.acknowledge(ward.now_s)] == ["acknowledged", "cleared"]
    assert ward.manager.alarms == []


def test_an_acknowledged_alarm_is_silent_until_a_new_episode_or_the_reminder():
    ward = Ward()
    ward.live(1, SEIZURE)
    ward.manager.acknowledge(ward.now_s)
    assert (ward.live(899, SEIZURE), ward.sounding, len(ward.manager.alarms)) == ([], None, 1)
    assert (ward.live(1, SEIZURE), ward.sounding) == (["reminded"], Priority.HIGH)
    ward.manager.acknowledge(ward.now_s)
    assert (ward.live(1, SEIZURE, episode=1), ward.sounding) == (["raised"], Priority.HIGH)


def test_only_what_was_seen_is_acknowledged():
    ward = Ward()
    ward.live(5, LEAD_OFF)
    seen = ward.manager.alarms
    ward.live(1, LEAD_OFF, SEIZURE)
    ward.manager.acknowledge(ward.now_s, seen)
    assert [(alarm.kind, alarm.acknowledged) for alarm in ward.manager.alarms] == [(SEIZURE, False), (LEAD_OFF, True)]


def test_audio_pauses_for_120_s_but_not_for_a_higher_priority():
    ward = Ward()
    ward.live(5, LEAD_OFF)
    ward.manager.pause_audio(ward.now_s)
    ward.live(119, LEAD_OFF, HIGH_IMPEDANCE)
    assert (ward.sounding, ward.manager.pause_left_s(ward.now_s)) == (None, 1)
    ward.live(1, LEAD_OFF)
    assert ward.sounding is Priority.MEDIUM
    ward.manager.pause_audio(ward.now_s)
    ward.live(1, LEAD_OFF, SEIZURE)
    assert ward.sounding is Priority.HIGH


def test_electrode_conditions_have_hysteresis_and_point_to_the_reference():
    electrodes = ElectrodeConditions(["C3", "P3"])

    def check(*kohm):
        return {kind: each.detail for kind, each in electrodes.check(np.array(kohm), ImpedanceLimits()).items()}

    assert [check(3, kohm) for kohm in (19, 21, 19, 17)] == [{}, *[{HIGH_IMPEDANCE: "check P3"}] * 2, {}]
    assert check(np.inf, 3) == check(0, 3) == {LEAD_OFF: "check C3"}
    assert "check the reference" in check(np.inf, 300)[LEAD_OFF]
    assert check(np.nan, np.nan) == {}


@cache
def template():
    return findings_of(scenario_recording("flat", 10))


def findings(*phases, seizures=(), verdict=Ruling.SUSPECTED):
    """Each phase is a state and its minutes."""
    states = np.concatenate([np.full(30 * minutes, state, np.uint8) for state, minutes in phases])
    spans = tuple(Seizure((Span("C4-P4", *span),), verdict) for span in seizures)
    return replace(template(), states=np.tile(states, (3, 1)), seizures=spans)


@pytest.mark.parametrize(
    ("phases", "alarm"),
    [
        ([(State.NORMAL, 60), (State.DISCONTINUOUS, 9)], True),
        ([(State.BURST_SUPPRESSION, 30), (State.DEPRESSION, 9)], True),
        ([(State.NORMAL, 60), (State.DEPRESSION, 4)], False),
        ([(State.DEPRESSION, 60), (State.BURST_SUPPRESSION, 10)], False),
        ([(State.NORMAL, 60), (State.ARTEFACT, 10)], False),
        ([(State.DEPRESSION, 70)], False),
    ],
)
def test_worsening(phases, alarm):
    assert (AlarmKind.WORSENING in ClinicalConditions(0).check(findings(*phases), Clock(None))) is alarm


def test_a_collapse_of_both_sides_names_both():
    found = ClinicalConditions(0).check(findings((State.NORMAL, 60), (State.DEPRESSION, 10)), Clock(None))
    assert found[AlarmKind.WORSENING].detail == "Left C3-P3 and Right C4-P4 are low or flat, and were normal"


def test_each_new_seizure_is_an_episode_and_old_or_rejected_ones_are_none():
    clinical = ClinicalConditions(since_s=100)

    def episode(minutes, *spans, **options):
        found = clinical.check(findings((State.NORMAL, minutes), seizures=spans, **options), Clock(None))
        return found[SEIZURE].episode if SEIZURE in found else None

    steps = [episode(2, (10, 90)), episode(3, (150, 180)), episode(4, (150, 240)), episode(5, (150, 240))]
    assert steps == [None, 1, 1, None]
    assert [episode(9, (150, 240), (400, 430)), episode(10, (560, 600), verdict=Ruling.REJECTED)] == [2, None]


def test_more_than_half_an_hour_is_a_high_burden():
    def high(end_s):
        return AlarmKind.BURDEN in ClinicalConditions(0).check(
            findings((State.NORMAL, 60), seizures=[(0, end_s)]), Clock(None)
        )

    assert (high(1790), high(1830)) == (False, True)


@pytest.mark.parametrize(("priority", "pulses"), [(Priority.HIGH, 10), (Priority.MEDIUM, 3), (Priority.LOW, 2)])
def test_the_number_of_pulses(priority, pulses):
    loud = np.abs(tone(priority)).reshape(-1, RATE_HZ // 50).max(axis=1) > 1000
    assert len(true_runs(loud)) == pulses


def test_the_sounder_plays_the_tone_from_its_start_and_falls_silent():
    sounder = Sounder(backends=["there is none"])
    wait_for(lambda: sounder.missing)
    sounder.close()
    stream = sounder.stream()
    next(stream)
    assert stream.send(50) == bytes(100)
    sounder.priority = Priority.HIGH
    assert stream.send(300) + stream.send(300) == tone(Priority.HIGH)[:600].tobytes()
    sounder.priority = None
    assert stream.send(50) == bytes(100)


def test_a_sound_device_that_stops_is_noticed():
    sounder = Sounder(backends=["NULL"])
    wait_for(lambda: sounder.working)
    assert not sounder.missing
    sounder.close()
    wait_for(lambda: sounder.missing)
