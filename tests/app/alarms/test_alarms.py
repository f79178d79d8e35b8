"""The alarm logic, with the time as a plain number."""

from contextlib import closing
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import miniaudio
import numpy as np
import pytest

from neocfm.app.alarms import sounder as sounder_module
from neocfm.app.alarms.conditions import ClinicalConditions
from neocfm.app.alarms.electrode_conditions import ElectrodeConditions
from neocfm.app.alarms.kinds import AlarmKind, Priority, alarm_advice, unjudged_advice
from neocfm.app.alarms.manager import LONGEST_TEXT, Alarm, AlarmManager, Condition
from neocfm.app.alarms.sounder import Sounder
from neocfm.app.alarms.tones import RATE_HZ, chime, tone
from neocfm.app.findings.seizures import Ruling, Seizure, Span
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.arrays import true_runs
from neocfm.dsp.states.kinds import Artefact, State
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


def test_an_electrode_that_is_back_on_stays_on_show_in_silence_and_can_alarm_again():
    ward = Ward()
    ward.live(5, LEAD_OFF)
    assert (ward.live(600), ward.sounding, ward.manager.alarms[0].ended) == ([], None, True)
    assert (ward.live(2, LEAD_OFF) + ward.live(5), ward.sounding) == ([], None)
    assert (ward.live(5, LEAD_OFF), ward.sounding) == (["raised"], Priority.MEDIUM)


def test_present_alarms_come_before_ended_ones():
    ward = Ward()
    ward.live(1, SEIZURE)
    ward.live(20, HIGH_IMPEDANCE, LEAD_OFF)
    assert [alarm.kind for alarm in ward.manager.alarms] == [LEAD_OFF, HIGH_IMPEDANCE, SEIZURE]


@pytest.mark.parametrize("kind", AlarmKind)
def test_every_alarm_fits_its_line_and_says_what_to_do(kind):
    assert len(Alarm(kind, Condition("a long cause " * 20)).text) <= LONGEST_TEXT
    assert 0 < len(alarm_advice(kind)) <= 60
    assert max(len(unjudged_advice(cause)) for cause in Artefact) <= 60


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


def paused_ward(*kinds):
    ward = Ward()
    ward.live(5, *kinds)
    ward.manager.pause_audio(ward.now_s)
    assert ward.sounding is None
    return ward


def test_a_pause_ends_with_its_alarm():
    acknowledged = paused_ward(SEIZURE)
    acknowledged.manager.acknowledge(acknowledged.now_s)
    mended = paused_ward(LEAD_OFF)
    mended.live(5)
    for ward in (acknowledged, mended):
        assert ward.manager.pause_left_s(ward.now_s) == 0
        ward.live(1, AlarmKind.NO_DATA)
        assert ward.sounding is Priority.MEDIUM


@pytest.mark.parametrize(
    ("paused", "then", "episode", "sounding"),
    [
        ([SEIZURE], [SEIZURE], 1, Priority.HIGH),
        ([SEIZURE, AlarmKind.BURDEN], [SEIZURE], 1, Priority.HIGH),
        ([SEIZURE], [SEIZURE, AlarmKind.WORSENING], 0, Priority.HIGH),
        ([LEAD_OFF], [LEAD_OFF, AlarmKind.NO_DATA], 0, Priority.MEDIUM),
        ([SEIZURE], [SEIZURE, LEAD_OFF], 0, None),
    ],
)
def test_a_new_alarm_that_is_as_urgent_sounds_through_a_pause(paused, then, episode, sounding):
    ward = paused_ward(*paused)
    ward.live(5, *then, episode=episode)
    assert ward.sounding is sounding


def test_electrode_conditions_have_hysteresis_and_point_to_the_reference():
    electrodes = ElectrodeConditions(["C3", "P3"])

    def check(*kohm):
        return {kind: each.detail for kind, each in electrodes.check(np.array(kohm), ImpedanceLimits()).items()}

    assert [check(3, kohm) for kohm in (19, 21, 19, 17)] == [
        {},
        *[{HIGH_IMPEDANCE: "left back electrode (P3)"}] * 2,
        {},
    ]
    assert check(np.inf, 3) == check(0, 3) == {LEAD_OFF: "left front electrode (C3)"}
    assert "reference" in electrodes.check(np.array([np.inf, 300]), ImpedanceLimits())[LEAD_OFF].advice
    assert check(np.nan, np.nan) == {}


@cache
def template():
    return findings_of(scenario_recording("flat", 10))


def findings(*phases, seizures=(), verdict=Ruling.SUSPECTED):
    """Each phase is a state and its minutes."""
    states = np.concatenate([np.full(30 * minutes, state, np.uint8) for state, minutes in phases])
    spans = tuple(Seizure((Span("C4-P4", *span),), verdict) for span in seizures)
    return replace(template(), states=np.tile(states, (3, 1)), seizures=spans)


def test_each_new_seizure_is_an_episode_and_old_or_rejected_ones_are_none():
    clinical = ClinicalConditions(since_s=100)

    def episode(minutes, *spans, **options):
        found = clinical.check(findings((State.NORMAL, minutes), seizures=spans, **options), Clock(None))
        return found[SEIZURE].episode if SEIZURE in found else None

    steps = [episode(2, (10, 90)), episode(3, (150, 180)), episode(4, (150, 240)), episode(5, (150, 240))]
    assert steps == [None, 150, 150, None]
    assert [episode(9, (150, 240), (400, 430)), episode(10, (560, 600), verdict=Ruling.REJECTED)] == [400, None]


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


def test_the_chime_plays_once_and_gives_way_to_the_alarm():
    sounder = Sounder(backends=["there is none"])
    sounder.close()
    stream = sounder.stream()
    next(stream)
    sounder.play_test()
    sounder.priority = Priority.LOW
    assert stream.send(100) + stream.send(len(chime()) - 100) == chime().tobytes()
    assert stream.send(300) == tone(Priority.LOW)[:300].tobytes()


def test_a_dummy_output_is_no_speaker_whenever_it_takes_over(monkeypatch):
    sinks = [b"alsa_output.usb"]

    class PulseDevice(miniaudio.PlaybackDevice):
        def start(self, stream):
            super().start(stream)
            self.backend = "PulseAudio"

    def outputs():
        return [{"id": miniaudio.ffi.new("char[256]", sink)} for sink in sinks]

    monkeypatch.setattr(miniaudio, "PlaybackDevice", PulseDevice)
    monkeypatch.setattr(miniaudio, "Devices", lambda _backends: SimpleNamespace(get_playbacks=outputs))
    monkeypatch.setattr(sounder_module, "_STALLED_S", 0.3)
    with closing(Sounder(backends=["NULL"])) as sounder:
        wait_for(lambda: sounder.working and not sounder.missing)
        sinks[:] = [b"auto_null"]
        wait_for(lambda: sounder.working and sounder.missing)
        sinks[:] = [b"alsa_output.usb"]
        wait_for(lambda: not sounder.missing)


def test_a_sound_device_that_stops_is_noticed():
    sounder = Sounder(backends=["NULL"])
    wait_for(lambda: sounder.working)
    assert not sounder.missing
    sounder.close()
    wait_for(lambda: sounder.missing)


def test_only_an_alarm_about_the_brain_keeps_its_advice_once_it_has_ended():
    assert "Put it back" in Alarm(LEAD_OFF, Condition()).advice
    assert Alarm(LEAD_OFF, Condition(), ended=True).advice == "Check that all is in place, then acknowledge."
    assert Alarm(SEIZURE, Condition(), ended=True).advice == alarm_advice(SEIZURE)
