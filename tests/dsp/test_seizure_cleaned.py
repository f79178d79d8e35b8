import numpy as np
import pytest

from neocfm.app.findings.seizure_model import load_seizure_model
from neocfm.dsp.seizure.cleaned import CleanedScoreStage
from neocfm.dsp.seizure.events import find_seizures
from neocfm.dsp.seizure.stage import SeizureStage
from tests.evaluation.removal import PAIRS, brain_uv, seizure_clips
from tests.evaluation.seizures.mimics import score_of
from tests.support.added_artefacts import heartbeat_uv, oscillator_uv
from tests.support.real_data import needs_real_data
from tests.support.recordings import ArrayRecording, findings_of, simulated_uv

MODEL = load_seizure_model()
TIMES_S = np.arange(15_000) / 250


def both_scored(recorded_uv, cleaned_uv):
    return CleanedScoreStage(MODEL, 0, len(recorded_uv)).push(recorded_uv, cleaned_uv, score_of(MODEL, recorded_uv))


def has_seizure(score):
    return bool(find_seizures(score[0], MODEL, bedside=True))


def train_uv(rate_hz, width_s, size_uv):
    """Waves whose pace wanders."""
    since_s = (TIMES_S + 0.25 * np.sin(0.7 * TIMES_S) + 0.04 * np.sin(3.1 * TIMES_S)) % (1 / rate_hz)
    return size_uv * np.exp(-0.5 * ((since_s - 0.5 / rate_hz) / width_s) ** 2)[np.newaxis]


def test_the_score_is_the_same_whether_the_second_reading_rests_or_not():
    cleaned_uv = simulated_uv("term", 800)[np.newaxis].astype(np.float32)
    recorded_uv = cleaned_uv.copy()
    for first in (50_000, 150_000):
        recorded_uv[0, first : first + 7500] += oscillator_uv(7, 10, 30)
    recorded, stage, scores = SeizureStage(MODEL, 0), CleanedScoreStage(MODEL, 0, 1), []
    for block_uv, cleaned_block_uv in zip(np.hsplit(recorded_uv, 200), np.hsplit(cleaned_uv, 200), strict=True):
        given_uv = block_uv if np.array_equal(block_uv, cleaned_block_uv) else cleaned_block_uv
        scores.append(stage.push(block_uv, given_uv, recorded.push(block_uv).score))
    np.testing.assert_array_equal(np.hstack(scores), both_scored(recorded_uv, cleaned_uv))


def test_a_clear_seizure_is_found_even_if_removal_takes_all_of_it():
    background_uv = simulated_uv("flat", 60)[np.newaxis]
    assert has_seizure(both_scored(background_uv + train_uv(1.2, 0.06, 80), background_uv))


def test_a_small_wave_with_each_heartbeat_that_was_taken_out_is_no_seizure():
    cleaned_uv = simulated_uv("flat", 60)[np.newaxis] + train_uv(1.8, 0.05, 25)
    assert has_seizure(score_of(MODEL, cleaned_uv))
    stage = CleanedScoreStage(MODEL, 0, 1)
    assert not has_seizure(stage.push(cleaned_uv + train_uv(1.8, 0.012, 200), cleaned_uv, np.zeros((1, 30))))


@needs_real_data
@pytest.mark.parametrize("artefact", ["heartbeat", "oscillator"])
def test_real_seizures_are_found_under_an_artefact(artefact):
    added_uv = heartbeat_uv("baby25", 12, 60) if artefact == "heartbeat" else oscillator_uv(9.3, 8, 60)
    names = ("C3-P3", "C4-P4")
    counts = np.zeros(3, int)
    for clip in seizure_clips():
        brains_uv = np.array([brain_uv(clip, pair, 60) for pair in PAIRS])
        without, with_it = (findings_of(ArrayRecording(each, names)) for each in (brains_uv, brains_uv + added_uv))
        unremoved = any(find_seizures(row, MODEL, bedside=True) for row in score_of(MODEL, brains_uv + added_uv))
        assert with_it.seizure_count or not unremoved, clip
        counts += [bool(without.seizure_count), bool(with_it.seizure_count), unremoved]
    found_without, found_with_it, found_unremoved = counts
    assert found_with_it >= max(found_without - 1, found_unremoved + 1)
