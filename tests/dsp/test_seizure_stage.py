from itertools import pairwise

import numpy as np
import pytest

from neocfm.app.findings.seizure_model import load_seizure_model
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.dsp.seizure.events import find_seizures
from neocfm.dsp.seizure.stage import EVIDENCE, STEP_S, WARM_UP_S, SeizureStage
from tests.evaluation.seizures import recordings
from tests.evaluation.seizures.examples import SEIZURE_FREE, bedside_uv, feature_names
from tests.evaluation.seizures.mimics import MIMICS, TIMES_S, has_event, score_of
from tests.support.real_data import needs_real_data

MODEL = load_seizure_model()
STEP = STEP_S * EEG_RATE_HZ
SCENARIO = make_scenario("seizures")
SEIZURE = SCENARIO.seizures(0, 200)[0]


@pytest.fixture(scope="module")
def eeg_uv():
    return bedside_uv(SCENARIO, 0, 180)


def stacked(scores):
    return np.stack([scores.score, *(scores.evidence[key] for key in EVIDENCE)])


def test_the_model_was_fitted_to_these_features():
    assert MODEL.features == feature_names()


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
        parts.append(stacked(scores))
    np.testing.assert_allclose(np.concatenate(parts, axis=2), stacked(whole), atol=1e-4)
    ends = (whole.first_step + 1 + np.arange(whole.score.shape[1])) * STEP - first
    assert np.isfinite(stacked(whole)[..., ends >= 12 * EEG_RATE_HZ]).all()


def test_a_channel_does_not_depend_on_the_others(eeg_uv):
    np.testing.assert_allclose(score_of(MODEL, eeg_uv[2:]), score_of(MODEL, eeg_uv)[2:], atol=1e-6)


def test_polarity_and_offset_do_not_matter(eeg_uv):
    np.testing.assert_allclose(score_of(MODEL, 100_000 - eeg_uv.astype(float)), score_of(MODEL, eeg_uv), atol=1e-3)


@pytest.mark.parametrize("first", [5000, 5617])
def test_a_later_start_agrees_after_the_warm_up(eeg_uv, first):
    eeg_uv = eeg_uv + np.linspace(0, 100_000, eeg_uv.shape[1])
    whole, late = SeizureStage(MODEL, 0).push(eeg_uv), SeizureStage(MODEL, first).push(eeg_uv[:, first:])
    settled = (first + WARM_UP_S * EEG_RATE_HZ) // STEP
    np.testing.assert_allclose(
        stacked(late)[..., settled - late.first_step :], stacked(whole)[..., settled:], atol=1e-4
    )


def test_flat_and_clipped_leads_score_low():
    rail_uv = 187_500.0
    clipped_uv = np.clip(1e7 * np.random.default_rng(0).standard_normal(len(TIMES_S)), -rail_uv, rail_uv)
    eeg_uv = np.array([0 * TIMES_S, 0 * TIMES_S + rail_uv, rail_uv * (TIMES_S > 20), clipped_uv])
    values = stacked(SeizureStage(MODEL, 0).push(eeg_uv))[..., 5:]
    assert np.isfinite(values).all()
    assert values[0].max() < MODEL.end_score


@pytest.mark.parametrize("gain", [0.3, 1, 8])
def test_a_seizure_of_any_size_is_found_on_time(gain):
    score = score_of(MODEL, gain * bedside_uv(SCENARIO, 0, SEIZURE.end_s + 40))
    [(first, end)] = find_seizures(score[0], MODEL)
    assert (first * STEP_S, end * STEP_S) == pytest.approx((SEIZURE.start_s, SEIZURE.end_s), abs=10)


def test_the_evidence_describes_the_discharge():
    since_s = TIMES_S % (1 / 1.5)
    evidence = SeizureStage(MODEL, 0).push(100 * np.exp(-0.5 * ((since_s - 0.3) / 0.04) ** 2)[np.newaxis]).evidence
    last = {key: values[0, -1] for key, values in evidence.items()}
    expected = {"repetition_hz": 1.5, "amplitude_uv": 100, "similarity": 100, "regularity": 95}
    assert last == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize("name", MIMICS)
def test_steady_and_wild_signals_are_no_seizures(name):
    alone_uv = MIMICS[name]()
    background_uv = bedside_uv(make_scenario("low-voltage"), 0, 40)[2]
    assert not has_event(MODEL, np.concatenate([alone_uv, alone_uv + background_uv])).any()


@pytest.mark.parametrize("name", SEIZURE_FREE)
def test_a_seizure_free_scenario_has_no_event(name):
    assert not has_event(MODEL, bedside_uv(make_scenario(name), 60, 300)).any()


@needs_real_data
def test_real_seizures_are_found():
    """The shipped model has seen these babies, so this guards against breakage and measures nothing."""
    found = {"seizure": 0, "none": 0}
    for baby in recordings.babies():
        found[baby.label] += has_event(MODEL, baby.banana_uv).any()
    assert found["seizure"] >= 15
    assert found["none"] <= 1


@needs_real_data
def test_a_real_heartbeat_on_burst_suppression_is_no_seizure():
    assert not has_event(MODEL, recordings.burst_suppression_uv(recordings.BEDSIDE)).any()
