"""Alarms about the background, on real EEG that is judged as it grows."""

from functools import cache

import numpy as np
import pytest

from neocfm.app.alarms.background_conditions import BackgroundConditions
from neocfm.app.alarms.kinds import AlarmKind, Priority
from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark
from neocfm.app.findings.age import Age
from neocfm.app.findings.assessor import assess
from neocfm.dsp.electrodes import BEDSIDE
from neocfm.dsp.steps import STEPS_PER_MINUTE
from tests.support.alarm_runs import measure, run_alarms
from tests.support.joined_babies import BURST_SUPPRESSION, FLAT, NORMAL, SEIZURE, joined_uv, minutes
from tests.support.real_data import needs_real_data
from tests.support.recordings import ArrayRecording

pytestmark = needs_real_data

# Model-labelled from their trends. The first has pauses of 17 s on the right, and the second of under 10 s.
DISCONTINUOUS, QUIET_SLEEP, LOW_VOLTAGE = "baby11", "baby42", "baby18"
VERY_HIGH, MOVING, GAP = "very high", "moving", "gap"
WORSENING = AlarmKind.WORSENING
FLAT_ON_BOTH = "Low brain activity: flat on the left and right"


@cache
def measured(name):
    """The method, and some minutes of measurements that can be repeated."""
    eeg_uv = joined_uv((NORMAL if name in (VERY_HIGH, MOVING, GAP) else name, 8))
    if name == VERY_HIGH:
        eeg_uv *= 4
    if name == MOVING:
        eeg_uv[BEDSIDE.index("C4")] += 600 * np.sin(np.arange(eeg_uv.shape[1]) / 100)
    method, values = measure(ArrayRecording(eeg_uv, BEDSIDE))
    return method, values[:, STEPS_PER_MINUTE:] * (np.nan if name == GAP else 1)


def course(*phases):
    """Each phase is a name and its minutes. Joining measurements is much cheaper than measuring hours."""
    parts = [measured(name)[1].take(range(round(length * STEPS_PER_MINUTE)), 1, mode="wrap") for name, length in phases]
    return measured(NORMAL)[0], np.hstack(parts)


def minutes_of(run, kind=WORSENING):
    return [alarm.began_s / 60 for alarm in run.raised if alarm.kind is kind]


@pytest.mark.parametrize(
    ("before", "after", "word"),
    [
        (NORMAL, BURST_SUPPRESSION, "burst-suppression"),
        (NORMAL, LOW_VOLTAGE, "low voltage"),
        (NORMAL, FLAT, "flat"),
        (BURST_SUPPRESSION, FLAT, "flat"),
    ],
)
def test_each_change_for_the_worse_is_one_alarm_within_four_minutes(before, after, word):
    run = run_alarms(*measure(ArrayRecording(joined_uv((before, 10), (after, 7)), BEDSIDE)))
    (alarm,) = [each for each in run.raised if each.began_s > 600]
    assert (alarm.kind, alarm.priority) == (WORSENING, Priority.HIGH)
    assert alarm.began_s <= 600 + 240
    assert word in alarm.condition.detail


def test_low_voltage_that_goes_flat_alarms_again():
    run = run_alarms(*course((LOW_VOLTAGE, 10), (FLAT, 4)))
    assert (run.raised[-1].text, run.raised[-1].began_s > 600) == (FLAT_ON_BOTH, True)


def test_sleep_cycles_are_quiet():
    run = run_alarms(*course(*[(NORMAL, 20), (QUIET_SLEEP, 22)] * 2))
    assert (run.raised, run.background.notices) == ([], ())


@pytest.mark.parametrize(
    ("name", "weeks", "within_min"), [(DISCONTINUOUS, 40, 15), (DISCONTINUOUS, 35, 15), (QUIET_SLEEP, None, 33)]
)
def test_discontinuity_alarms_if_it_is_not_usual(name, weeks, within_min):
    run = run_alarms(*course((NORMAL, 3), (name, within_min)), weeks=weeks)
    (alarm,) = run.raised
    assert alarm.kind is AlarmKind.DISCONTINUOUS
    assert ("enter birth" in alarm.advice) is (weeks is None)


def test_discontinuity_that_is_usual_raises_none_but_a_collapse_does():
    run = run_alarms(*course((DISCONTINUOUS, 35), (FLAT, 4)), weeks=28)
    assert [(alarm.text, alarm.began_s > 35 * 60) for alarm in run.raised] == [(FLAT_ON_BOTH, True)]


def test_entering_a_preterm_age_ends_the_alarm_for_discontinuity():
    method, values = course((DISCONTINUOUS, 16))
    run = run_alarms(method, values)
    assert run.background.notices == ("Discontinuous on the right",)
    findings = assess(method, values, open_journal(method.recording))
    assert settled(run.background, findings, Age(given_weeks=28)) == {}
    assert run.background.notices == ()


def settled(background, findings, age):
    conditions = background.check(findings, age)
    while background.is_behind(findings):
        conditions = background.check(findings, age)
    return conditions


def test_an_alarm_that_nobody_saw_stays_and_sounds_after_a_recovery():
    run = run_alarms(*course((NORMAL, 3), (FLAT, 5), (NORMAL, 15)), answered=False)
    assert [(alarm.text, alarm.ended) for alarm in run.manager.shown] == [(FLAT_ON_BOTH, True)]
    assert (run.manager.sounding(0), run.background.notices) == (Priority.HIGH, ())


def test_once_acknowledged_a_lasting_state_is_a_notice_and_does_not_ask_again():
    run = run_alarms(*course((FLAT, 40)))
    assert (len(run.raised), run.reminded, run.manager.shown) == (1, [], [])
    assert run.background.notices == ("Flat on the left and right",)


def test_getting_better_raises_nothing():
    run = run_alarms(*course((FLAT, 5), (BURST_SUPPRESSION, 20), (QUIET_SLEEP, 22)))
    assert len(run.raised) == 1
    assert run.background.notices == ("Discontinuous on the left and right",)


@pytest.mark.parametrize("better", [NORMAL, QUIET_SLEEP, BURST_SUPPRESSION])
def test_a_relapse_after_even_a_partial_recovery_alarms(better):
    first, relapse = minutes_of(run_alarms(*course((FLAT, 5), (better, 20), (FLAT, 5))))
    assert first < 5
    assert 25 < relapse <= 29


def test_a_brief_recovery_does_not_bring_a_second_alarm():
    assert len(run_alarms(*course(*[(FLAT, 5), (NORMAL, 3)] * 3)).raised) == 1


def test_very_high_is_an_alarm_and_no_recovery():
    run = run_alarms(*course((FLAT, 5), (VERY_HIGH, 20), (FLAT, 5)))
    assert [alarm.kind for alarm in run.raised] == [WORSENING, AlarmKind.VERY_HIGH]
    assert minutes_of(run, AlarmKind.VERY_HIGH)[0] <= 11


@pytest.mark.parametrize("between", [SEIZURE, GAP, MOVING])
def test_what_hides_the_background_neither_hides_a_collapse_nor_repeats_its_alarm(between):
    run = run_alarms(*course((NORMAL, 3), (between, 6), (FLAT, 10), (between, 3), (FLAT, 6)))
    assert 9 < min(minutes_of(run)) <= max(minutes_of(run)) <= 13
    assert run.background.notices == ("Flat on the left and right",)


def test_a_long_gap_has_only_its_own_alarm():
    assert run_alarms(*course((NORMAL, 3), (GAP, 20), (NORMAL, 3))).raised == []


def test_a_few_minutes_of_suppression_after_a_seizure_are_part_of_it():
    run = run_alarms(*course((NORMAL, 3), (SEIZURE, 2), (BURST_SUPPRESSION, 3), (NORMAL, 6)))
    assert [alarm.kind for alarm in run.raised] == [AlarmKind.SEIZURE]


def test_a_collapse_during_care_alarms_soon_after_it():
    method, values = measure(ArrayRecording(joined_uv((NORMAL, 4), (FLAT, 8)), BEDSIDE))
    journal = open_journal(method.recording)
    save_mark(journal, Mark(180, MarkKind.CARE, duration_s=300))
    (raised_min,) = minutes_of(run_alarms(method, values, journal=journal))
    assert 8 < raised_min <= 10.5


def test_a_side_that_cannot_be_judged_for_a_quarter_of_an_hour_says_why():
    run = run_alarms(*course((NORMAL, 2), (MOVING, 10), (NORMAL, 0.5), (MOVING, 8)))
    (alarm,) = run.raised
    assert alarm.text == "Cannot judge: movement on the right"
    assert 16.5 <= alarm.began_s / 60 <= 18
    assert "Settle the baby" in alarm.advice
    assert run.background.notices == (alarm.text,)


@pytest.mark.parametrize(
    ("electrodes", "failing", "where"),
    [
        (("P3", "P4"), ("P3", "P4"), "on P3-P4"),
        (("F3", "F4", "P3", "P4"), ("F4", "P4"), "on the right"),
        (("C3", "P3", "P4"), ("C3", "P3", "P4"), "on the left and on P3-P4"),
        (("Fp1", "Fp2", "T3", "T4"), ("Fp1", "T3"), "on the left"),
    ],
)
def test_any_montage_is_watched(electrodes, failing, where):
    eeg_uv = joined_uv((NORMAL, 7), electrodes=electrodes)
    eeg_uv[[name in failing for name in electrodes], minutes(3, 7)] *= 0.08
    run = run_alarms(*measure(ArrayRecording(eeg_uv, electrodes)))
    assert [alarm.condition.detail for alarm in run.raised if alarm.kind is WORSENING] == [f"flat {where}"]


def test_after_a_restart_an_old_fall_is_no_news_but_a_fresh_one_is():
    method, values = course((NORMAL, 3), (FLAT, 10))
    findings = assess(method, values, open_journal(method.recording))
    episodes = [settled(BackgroundConditions(60 * since), findings, Age())[WORSENING].episode for since in (13, 5)]
    assert episodes[0] == 0 < episodes[1]


def across_a_break(before, after, after_min, **options):
    """The headbox restarts after ten minutes."""
    return run_alarms(*course((before, 10), (GAP, 0.1), (after, after_min)), break_ends_s=[606], **options)


@pytest.mark.parametrize("before", [NORMAL, BURST_SUPPRESSION, FLAT])
@pytest.mark.parametrize("after", [BURST_SUPPRESSION, FLAT])
def test_the_baby_after_a_break_has_an_alarm_of_its_own(before, after):
    (minute,) = [each for each in minutes_of(across_a_break(before, after, 10)) if each > 10]
    assert minute < 14


@pytest.mark.parametrize("before", [BURST_SUPPRESSION, LOW_VOLTAGE, FLAT])
@pytest.mark.parametrize("after_min", [1, 2, 3, 4, 6])
def test_a_normal_baby_after_a_break_is_not_called_better(before, after_min):
    run = across_a_break(before, NORMAL, after_min)
    assert run.background.notices == ()
    assert max(minutes_of(run)) < 10


def test_a_break_does_not_end_an_alarm_and_one_that_nobody_answered_stays():
    (alarm,) = across_a_break(FLAT, FLAT, 2, answered=False).manager.alarms
    assert (alarm.ended, alarm.wants_sound) == (False, True)
    (alarm,) = across_a_break(FLAT, NORMAL, 8, answered=False).manager.alarms
    assert (alarm.ended, alarm.wants_sound) == (True, True)


def test_breaks_in_quick_succession_do_not_put_off_the_alarm():
    run = run_alarms(*course((NORMAL, 10), (FLAT, 8)), break_ends_s=range(600, 1080, 60))
    assert 10 < minutes_of(run)[0] < 16
