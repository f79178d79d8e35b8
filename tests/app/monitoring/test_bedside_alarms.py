"""Real babies through the simulated headbox and the serial driver.

It runs at many times life, so delays are taken in the signal's own time: from an alarm's episode,
or by ending the recording when the alarm is due.
"""

import numpy as np
import pytest

from neocfm.app.alarms.history import AlarmRecord, alarm_history
from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.manager import AlarmManager, Change
from neocfm.app.chart.journal import open_journal
from neocfm.app.monitoring.demo import prepare_demo
from neocfm.app.recordings.opening import open_recording
from neocfm.dsp.electrodes import BEDSIDE
from tests.support.headbox import simulator
from tests.support.joined_babies import BURST_SUPPRESSION, FLAT, NORMAL, RATE_HZ, SEIZURE, joined_uv, minutes
from tests.support.real_data import needs_real_data
from tests.support.recorders import hosted
from tests.support.waiting import wait_for

pytestmark = needs_real_data

LEFT = [BEDSIDE.index("C3"), BEDSIDE.index("P3")]
QUIET_SLEEP = "baby42"
# A busy computer raises these at this speed.
TECHNICAL = (AlarmKind.NO_DATA, AlarmKind.NO_WINDOW, AlarmKind.RECORDING_FAILED, AlarmKind.DISK_NEARLY_FULL)


class Baby:
    electrodes = BEDSIDE

    def __init__(self, eeg_uv, off_s=(0, 0)):
        """P4 is off between the two times."""
        self._eeg_uv = eeg_uv
        self._off_s = off_s

    def eeg_uv(self, first, end):
        return self._eeg_uv.take(range(first, end), axis=1, mode="wrap").astype(float)

    def impedance_kohm(self, times_s):
        kohm = np.full((len(BEDSIDE), len(times_s)), 4.0)
        kohm[BEDSIDE.index("P4"), (self._off_s[0] <= times_s) & (times_s < self._off_s[1])] = np.inf
        return kohm


@pytest.fixture
def monitor(tmp_path, monkeypatch):
    """Records some EEG to its end, and gives the alarms that were raised."""
    raised = []
    update = AlarmManager.update

    def update_and_note(*arguments):
        changes = update(*arguments)
        raised.extend(alarm for change, alarm in changes if change is Change.RAISED and alarm.kind not in TECHNICAL)
        return changes

    def record(eeg_uv, speed=400, restart_at_s=None, **faults):
        duration_s = eeg_uv.shape[1] / RATE_HZ
        with (
            simulator(Baby(eeg_uv, **faults), speed=speed, restart_at_s=restart_at_s) as headbox,
            hosted(headbox.port, tmp_path / "a.cfm", duration_s=duration_s) as host,
        ):
            assert host.recorder.pipeline.finished.wait(120)
            wait_for(lambda: host.recorder.watch.over)
        return raised

    monkeypatch.setattr(AlarmManager, "update", update_and_note)
    return record


def test_a_flat_baby_after_a_restart_of_the_headbox_has_an_alarm_of_its_own(monitor):
    first, second = monitor(joined_uv((FLAT, 11)), speed=100, restart_at_s=300)
    assert first.kind is second.kind is AlarmKind.WORSENING
    assert first.condition.episode < 300 < second.condition.episode


def test_a_normal_baby_is_quiet_through_a_sleep_cycle(monitor):
    assert monitor(joined_uv((NORMAL, 5), (QUIET_SLEEP, 20), (NORMAL, 5))) == []


def test_one_side_goes_flat_and_then_the_other(monitor):
    eeg_uv = joined_uv((NORMAL, 8), (FLAT, 4))
    eeg_uv[LEFT, minutes(3, 12)] = joined_uv((FLAT, 9))[LEFT]
    first, second = monitor(eeg_uv)
    assert first.text == "Low brain activity: flat on the left"
    assert second.text == "Low brain activity: flat on the left and right"
    assert 180 < first.condition.episode <= 180 + 240
    assert 480 < second.condition.episode <= 480 + 240


@pytest.mark.parametrize(("name", "word"), [(FLAT, "flat"), (BURST_SUPPRESSION, "burst-suppression")])
def test_abnormal_from_the_start(monitor, name, word):
    (alarm,) = monitor(joined_uv((name, 5)))
    assert alarm.condition.detail == f"{word} on the left and right"


@pytest.mark.parametrize(
    ("bridged", "text"),
    [(True, "No signal: right front (C4), right back (P4)"), (False, "No signal: right front electrode (C4)")],
)
def test_a_bridged_or_dead_lead_is_named_within_three_minutes(monitor, bridged, text):
    eeg_uv = joined_uv((NORMAL, 4))
    eeg_uv[BEDSIDE.index("C4"), minutes(1, 4)] = bridged * eeg_uv[BEDSIDE.index("P4"), minutes(1, 4)]
    # Only the live end is looked at for this, so it must last a moment.
    assert [alarm.text for alarm in monitor(eeg_uv, speed=20)] == [text]


def test_an_electrode_that_was_off_is_not_called_dead_as_well(monitor):
    alarms = monitor(joined_uv((NORMAL, 3)), speed=25, off_s=(10, 130))
    assert {alarm.text for alarm in alarms} - {"Bad contact: right back electrode (P4)"} == {
        "Lead off: right back electrode (P4)"
    }


def test_a_stop_ends_what_was_going_on_but_the_alarm_waits_for_its_answer(tmp_path):
    path = tmp_path / "a.cfm"
    with prepare_demo(Baby(joined_uv((FLAT, 5))), path, history_s=240) as headbox, hosted(headbox.port, path) as host:
        watch = host.recorder.watch
        wait_for(lambda: watch.display().notices)
        host.finish()
        wait_for(lambda: AlarmKind.WORSENING in [alarm.kind for alarm in watch.display().alarms if alarm.ended])
        assert watch.display().notices == ()


def test_each_relapse_alarms(monitor):
    alarms = monitor(joined_uv((NORMAL, 2), (FLAT, 4), (NORMAL, 20), (FLAT, 4), (NORMAL, 10), (FLAT, 4)))
    assert [alarm.kind for alarm in alarms] == [AlarmKind.WORSENING] * 3
    for alarm, fall_min in zip(alarms, (2, 26, 40), strict=True):
        assert 0 < alarm.condition.episode - 60 * fall_min <= 240


def test_a_new_seizure_sounds_through_a_pause(tmp_path):
    eeg_uv = joined_uv((NORMAL, 0.5), (SEIZURE, 1), (NORMAL, 2), (SEIZURE, 1), (NORMAL, 20))
    with simulator(Baby(eeg_uv), speed=40) as headbox, hosted(headbox.port, tmp_path / "a.cfm") as host:
        watch = host.recorder.watch

        def seizures():
            return [alarm.condition.episode for alarm in watch.display().alarms if alarm.kind is AlarmKind.SEIZURE]

        first = wait_for(seizures)
        watch.pause_audio(True)
        assert watch.display().pause_left_s > 100
        wait_for(lambda: seizures() > first)
        assert watch.display().pause_left_s == 0


@pytest.mark.parametrize(("name", "kind"), [(FLAT, AlarmKind.WORSENING), (SEIZURE, AlarmKind.SEIZURE)])
@pytest.mark.parametrize("before", [[], [Change.RAISED], [Change.RAISED, Change.ACKNOWLEDGED]])
def test_after_a_restart_an_alarm_is_as_it_was_and_has_been_raised_once(tmp_path, name, kind, before):
    path = tmp_path / "a.cfm"
    with prepare_demo(Baby(joined_uv((NORMAL, 2), (name, 10))), path, history_s=480) as headbox:
        for change in before:
            AlarmRecord(300, kind, change, "as it was").store(open_journal(open_recording(path)))
        with hosted(headbox.port, path) as host:
            watch = host.recorder.watch
            wait_for(lambda: [each for each in watch.alarms if each.kind is kind and each.condition.brief])
            wait_for(lambda: watch.display().notices or kind is AlarmKind.SEIZURE)
            (alarm,) = [each for each in watch.alarms if each.kind is kind]
    assert (alarm.acknowledged, alarm.ended) == (Change.ACKNOWLEDGED in before, False)
    changes = [each.change for each in alarm_history(open_journal(open_recording(path))) if each.kind is kind]
    assert changes == (before or [Change.RAISED])
