import numpy as np
import pytest

from neocfm.app.findings.seizure_model import load_seizure_model
from neocfm.app.findings.seizures import last_pause
from neocfm.dsp.seizure.events import find_seizures, may_be_seizure

MODEL = load_seizure_model()
BETWEEN = (0.5 + MODEL.end_score) / 2


def events_in(*runs, bedside=False):
    return find_seizures(np.concatenate([np.full(count, value, float) for value, count in runs]), MODEL, bedside)


@pytest.mark.parametrize("run", [(0, 0), (0, 50), (np.nan, 50), (BETWEEN, 50)])
def test_nothing_is_found_without_a_high_score(run):
    assert events_in(run) == []


def test_a_blip_is_no_seizure():
    assert events_in((0, 20), (1, 2), (0, 20)) == []


def test_a_fair_score_must_last_longer_than_a_sure_one():
    assert events_in((0, 20), (1, 3), (0, 20))
    assert not events_in((0, 20), (0.75, 3), (0, 20))
    assert events_in((0, 20), (0.75, 15), (0, 20))


def test_a_bedside_channel_needs_less():
    log_odds = sum(MODEL.thresholds) / 2 / 10
    runs = ((0, 20), (1 / (1 + np.exp(-log_odds)), 10), (0, 20))
    assert events_in(*runs, bedside=True)
    assert not events_in(*runs)


def test_rises_far_apart_do_not_add_up():
    assert events_in(*[(0.8, 2), (BETWEEN, 10)] * 50) == []


def test_the_onset_is_where_the_rise_began_and_not_in_the_doubt_before_it():
    assert events_in((0, 20), (BETWEEN, 100), (1, 30), (0, 20)) == [(115, 146)]


def test_onset_and_end_are_moved_back_by_the_lag():
    assert events_in((0, 20), (1, 30), (0, 20)) == [(15, 46)]


def test_a_dip_does_not_split_a_seizure():
    assert events_in((0, 20), (1, 10), (BETWEEN, 10), (1, 10), (0, 20)) == [(15, 46)]


def test_a_failed_electrode_ends_a_seizure_where_it_failed():
    assert events_in((0, 20), (1, 10), (np.nan, 20)) == [(15, 30)]


def test_a_seizure_that_goes_on_ends_with_the_score():
    assert events_in((np.nan, 5), (1, 10)) == [(0, 15)]


def test_live_events_last_ten_seconds_and_never_vanish_or_overlap():
    random = np.random.default_rng(0)
    score = np.repeat(random.choice([0, BETWEEN, 1, 1, np.nan], 400), random.integers(1, 5, 400))
    onsets = []
    for length in range(len(score) + 1):
        events = np.array(find_seizures(score[:length], MODEL, bedside=True), int).reshape(-1, 2)
        assert events[: len(onsets), 0].tolist() == onsets
        assert np.all(np.diff(events) >= 5)
        assert np.all(np.diff([0, *events.ravel(), length]) >= 0)
        onsets = events[:, 0].tolist()
    assert len(onsets) > 20


def test_nine_days_of_steps():
    assert len(find_seizures(np.tile(np.repeat([0.0, 1.0], 50), 4000), MODEL, bedside=True)) == 4000


def test_only_a_run_with_enough_evidence_or_without_an_end_may_be_a_seizure():
    score = np.r_[0.3, 0, [0.4] * 30, 0.7, np.nan, 0.3, [0.99] * 5, 0, 0.3]
    assert np.flatnonzero(may_be_seizure(score, MODEL)).tolist() == [0, 1, *range(34, 42)]


def test_a_seizure_is_held_while_its_score_stays_above_that_before_it():
    assert events_in((0.02, 30), (1, 10), (0.15, 500), (0.02, 20)) == [(25, 536)]
    assert events_in((0.15, 30), (1, 10), (0.15, 500), (0.02, 20)) == [(25, 36)]


def test_detection_from_any_pause_finds_the_same():
    random = np.random.default_rng(0)
    values = random.choice([0.01, 0.12, 0.2, 0.6, 0.99, np.nan], 600, p=[0.45, 0.2, 0.15, 0.1, 0.08, 0.02])
    score = np.repeat(values, random.integers(1, 25, 600)).astype(np.float32)
    whole = find_seizures(score, MODEL, bedside=True)
    pauses = {last_pause(score[np.newaxis, :end]) for end in range(0, len(score), 20)}
    for pause in pauses:
        later = [(first + pause, end + pause) for first, end in find_seizures(score[pause:], MODEL, bedside=True)]
        assert later == [each for each in whole if each[1] > pause]
    assert min(len(pauses), len(whole)) > 20
