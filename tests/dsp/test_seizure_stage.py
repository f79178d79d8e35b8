from itertools import pairwise

import numpy as np
import pytest

from neocfm.app.findings.seizure_model import load_seizure_model
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.dsp.seizure.events import find_seizures
from neocfm.dsp.seizure.stage import FIRST_SCORE_S, STEP_S, WARM_UP_S, SeizureStage
from tests.evaluation.seizures.mimics import MIMICS, TIMES_S, has_event, score_of
from tests.evaluation.seizures.simulated import SEIZURE_FREE, bedside_uv

MODEL = load_seizure_model()
STEP = STEP_S * EEG_RATE_HZ
SCENARIO = make_scenario("seizures")
SEIZURE = SCENARIO.seizures(0, 200)[0]


@pytest.fixture(scope="module")
def eeg_uv():
    return bedside_uv(SCENARIO, 0, 420)


@pytest.mark.parametrize("first", [0, 1, 499, 777, 10**9 + 3])
def test_blocks_do_not_matter_and_each_step_comes_at_once(eeg_uv, first):
    whole = SeizureStage(MODEL, first).push(eeg_uv)
    cuts = np.sort(np.random.default_rng(first).integers(eeg_uv.shape[1], size=80))
    stage, parts, next_step = SeizureStage(MODEL, first), [], -(-first // STEP)
    for start, end in pairwise([0, 0, 1, *cuts, eeg_uv.shape[1]]):
        scores = stage.push(eeg_uv[:, start:end])
        assert scores.first_step == next_step
        next_step += scores.score.shape[1]
        assert next_step == max((first + end) // STEP, whole.first_step)
        parts.append(scores.score)
    np.testing.assert_array_equal(np.concatenate(parts, axis=1), whole.score)
    ends = (whole.first_step + 1 + np.arange(whole.score.shape[1])) * STEP - first
    assert (np.isfinite(whole.score) == (ends >= FIRST_SCORE_S * EEG_RATE_HZ)).all()


def test_a_channel_does_not_depend_on_the_others(eeg_uv):
    np.testing.assert_array_equal(score_of(MODEL, eeg_uv[2:]), score_of(MODEL, eeg_uv)[2:])


def test_polarity_and_offset_do_not_matter(eeg_uv):
    np.testing.assert_allclose(score_of(MODEL, 100_000 - eeg_uv.astype(float)), score_of(MODEL, eeg_uv), atol=1e-3)


@pytest.mark.parametrize("first", [5000, 5617])
def test_a_later_start_agrees_after_the_warm_up(eeg_uv, first):
    eeg_uv = eeg_uv + np.linspace(0, 100_000, eeg_uv.shape[1])
    whole, late = SeizureStage(MODEL, 0).push(eeg_uv), SeizureStage(MODEL, first).push(eeg_uv[:, first:])
    settled = (first + WARM_UP_S * EEG_RATE_HZ) // STEP
    np.testing.assert_array_equal(late.score[:, settled - late.first_step :], whole.score[:, settled:])


def test_flat_and_clipped_leads_score_low():
    rail_uv = 187_500.0
    clipped_uv = np.clip(1e7 * np.random.default_rng(0).standard_normal(len(TIMES_S)), -rail_uv, rail_uv)
    eeg_uv = np.array([0 * TIMES_S, 0 * TIMES_S + rail_uv, rail_uv * (TIMES_S > 20), clipped_uv])
    score = score_of(MODEL, eeg_uv)[:, 5:]
    assert np.isfinite(score).all()
    assert score.max() < 0.5


@pytest.mark.parametrize("gain", [0.3, 1, 8])
def test_a_seizure_of_any_size_is_found_on_time(gain):
    score = score_of(MODEL, gain * bedside_uv(SCENARIO, 0, SEIZURE.end_s + 40))
    [(first, end)] = find_seizures(score[0], MODEL, bedside=True)
    assert (first * STEP_S, end * STEP_S) == pytest.approx((SEIZURE.start_s, SEIZURE.end_s), abs=10)


@pytest.mark.parametrize("name", MIMICS)
def test_steady_and_wild_signals_are_no_seizures(name):
    alone_uv = MIMICS[name]()
    background_uv = bedside_uv(make_scenario("low-voltage"), 0, 40)[2]
    assert not has_event(MODEL, np.concatenate([alone_uv, alone_uv + background_uv])).any()


@pytest.mark.parametrize("name", SEIZURE_FREE)
def test_a_seizure_free_scenario_has_no_event(name):
    assert not has_event(MODEL, bedside_uv(make_scenario(name), 60, 300)).any()
