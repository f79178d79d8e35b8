"""The shipped model was trained on these people, so this guards against breakage and measures nothing."""

import numpy as np
import pytest

from neocfm.app.findings.seizure_model import load_seizure_model
from tests.evaluation.seizures import recordings, stresses
from tests.evaluation.seizures.mimics import has_event, score_of
from tests.evaluation.seizures.recordings import BANANA, BEDSIDE, FRONTAL
from tests.evaluation.seizures.trials import CLIP_S, OVERLAY_START_S, alarm_s, events_s, overlaid_uv
from tests.support.added_artefacts import oscillator_uv
from tests.support.real_data import needs_real_data

pytestmark = needs_real_data
MODEL = load_seizure_model()


def babies(label):
    return [baby for baby in recordings.babies() if baby.label == label]


def count_with_event(label, eeg_of, names=BANANA):
    return sum(bool(events_s(score_of(MODEL, eeg_of(baby)), MODEL, names)) for baby in babies(label))


def test_clips_that_begin_inside_a_seizure():
    assert count_with_event("seizure", lambda baby: baby.banana_uv) >= 16
    assert count_with_event("seizure", lambda baby: baby.bedside_uv, BEDSIDE) >= 10
    assert count_with_event("none", lambda baby: baby.banana_uv) <= 1


@pytest.mark.parametrize("amplifier", stresses.AMPLIFIERS)
def test_rate_filter_and_size_do_not_decide(amplifier):
    change = stresses.AMPLIFIERS[amplifier]
    assert count_with_event("seizure", lambda baby: change(baby.banana_uv)) >= 16
    assert count_with_event("none", lambda baby: change(baby.banana_uv)) <= 2


def test_false_seizures_are_few():
    counts, hours = np.zeros(3), np.zeros(3)
    for each in recordings.seizure_free():
        score = score_of(MODEL, each.eeg_uv)
        searches = {0: BEDSIDE, 1: BANANA} if each.is_infant else {2: FRONTAL}
        for column, names in searches.items():
            counts[column] += len(events_s(score[each.rows(names)], MODEL, names))
            hours[column] += score.shape[1] / 1800
    assert (counts / hours <= (0.6, 2, 1)).all()


def test_a_seizure_over_a_healthy_infant_alarms_within_half_a_minute():
    infant = next(each for each in recordings.seizure_free() if each.is_infant)
    background_uv = infant.eeg_uv[infant.rows(BEDSIDE)]
    scores = [score_of(MODEL, overlaid_uv(background_uv, baby.bedside_uv)) for baby in babies("seizure")]
    alarms_s = [alarm_s(score, MODEL, OVERLAY_START_S, OVERLAY_START_S + CLIP_S) for score in scores]
    assert sum(each is not None and each <= OVERLAY_START_S + 30 for each in alarms_s) >= 7


@pytest.mark.parametrize("name", ["baby13", "baby47", "baby52"])
def test_a_seizure_of_an_hour_is_one_seizure(name):
    [baby] = [baby for baby in babies("seizure") if baby.name == name]
    [(start_s, end_s)] = events_s(score_of(MODEL, stresses.repeated_uv(baby.bedside_uv, 3600)), MODEL)
    assert start_s <= 10
    assert end_s == 3600


@pytest.mark.parametrize("size_uv", [20, 60, 200, 1000])
def test_a_real_heartbeat_is_no_seizure(size_uv):
    assert count_with_event("none", lambda baby: stresses.with_body_signal_uv(baby, 0, size_uv), BEDSIDE) == 0


def test_a_real_heartbeat_on_burst_suppression_is_no_seizure():
    assert not has_event(MODEL, recordings.burst_suppression_uv(BEDSIDE)).any()


@pytest.mark.parametrize(("name", "gain"), [("baby13", 1), ("baby21", 2), ("baby52", 2)])
def test_a_long_seizure_on_a_normal_background_is_followed_to_its_end(name, gain):
    clips_uv = {baby.name: baby.bedside_uv for baby in recordings.babies()}
    eeg_uv = stresses.repeated_uv(clips_uv["baby57"], 1200)
    eeg_uv[:, 75_000:225_000] += gain * stresses.repeated_uv(clips_uv[name], 600)
    assert events_s(score_of(MODEL, eeg_uv), MODEL) == [pytest.approx([300, 900], abs=15)]


@pytest.mark.parametrize("rate_hz", [5, 5.5, 6, 8])
@pytest.mark.parametrize("name", ["baby03", "baby10", "baby18", "baby53"])
def test_an_oscillator_that_starts_and_swings_in_size_is_no_seizure(name, rate_hz):
    [baby] = [baby for baby in babies("none") if baby.name == name]
    eeg_uv = stresses.repeated_uv(baby.bedside_uv, 240)
    eeg_uv[:, 30_000:] += oscillator_uv(rate_hz, 10, 120) * (1 + 0.3 * np.sin(np.arange(30_000) / 280))
    assert not has_event(MODEL, eeg_uv).any()
