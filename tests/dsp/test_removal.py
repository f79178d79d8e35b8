from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

from neocfm.dsp.removal.model import Removed
from neocfm.dsp.removal.stage import AHEAD_SAMPLES, HISTORY_S, RemovalStage
from tests.evaluation.removal import PAIRS, brain_uv, channels_of, kept_shares, removal_of, seizure_clips, trend_uv
from tests.support.added_artefacts import heartbeat_uv, mains_uv, oscillator_uv, paced_heartbeat_uv
from tests.support.real_data import DATA, needs_real_data
from tests.support.recordings import simulated_uv
from tests.support.signals import sine

BOTH = Removed.HEARTBEAT | Removed.VENTILATOR


def left_uv(brain, artefact_uv, read_ecg=None):
    """What the trend reads of all that removal leaves or adds, from 10 s on, and what was taken out."""
    eeg_uv = (brain + artefact_uv)[np.newaxis]
    cleaned_uv, removal = RemovalStage(0, 1, read_ecg).push(eeg_uv, eeg_uv.shape[1])
    return np.percentile(trend_uv(cleaned_uv - brain)[0, 20:], 90), set(removal.removed[0, 5:])


def added_uv(eeg_uv, first_s, read_ecg=None):
    """The most by which removal raises the RMS of the slow waves, in any 4 s from `first_s` on."""
    cleaned_uv, removal = RemovalStage(0, 1, read_ecg).push(eeg_uv[np.newaxis], len(eeg_uv))
    assert removal.removed.any()
    slow_uv = signal.sosfiltfilt(signal.butter(2, (1, 6), "band", fs=250, output="sos"), [eeg_uv, cleaned_uv[0]])
    before_uv, after_uv = slow_uv[:, first_s * 250 :].reshape(2, -1, 1000).std(axis=2)
    return (after_uv - before_uv).max()


@pytest.fixture(scope="module")
def mixed_uv():
    line_uv = np.r_[np.zeros(10_000), oscillator_uv(9, 6, 90), oscillator_uv(12.4, 4, 110)]
    heart_uv = paced_heartbeat_uv((120, 170, 130), 10, 240, 0.02)
    return np.array([simulated_uv("burst-suppression", 240) + heart_uv + line_uv, simulated_uv("term", 240) + line_uv])


@pytest.mark.parametrize("first", [0, 7_777])
def test_the_result_depends_on_neither_the_blocks_nor_the_beginning(mixed_uv, first):
    whole_uv, whole = removal_of(mixed_uv)
    stage = RemovalStage(first, 2)
    edges = [first, *np.sort(np.random.default_rng(first).integers(first + 1, 60_000, 90)), 60_000]
    ahead = [-(-end // 500) * 500 + AHEAD_SAMPLES for end in edges[1:]]
    blocks = [stage.push(mixed_uv[:, a:c], b - a) for (a, b), c in zip(pairwise(edges), ahead, strict=True)]
    agreeing = 60_000 - (first and first + 250 * HISTORY_S)
    np.testing.assert_allclose(np.hstack([uv for uv, _ in blocks])[:, -agreeing:], whole_uv[:, -agreeing:], atol=0.01)
    removed = np.hstack([removal.removed for _, removal in blocks])
    np.testing.assert_array_equal(removed[:, -(agreeing // 500) :], whole.removed[:, -(agreeing // 500) :])
    assert whole.removed[0, -1] == BOTH


@pytest.mark.parametrize(
    ("rates_per_min", "unevenness"), [((70, 75), 0.01), ((220, 205), 0.01), ((100, 160, 110), 0.01), ((130,), 0.1)]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_heartbeat_is_followed_at_any_pace(rates_per_min, unevenness, sign):
    heart_uv = sign * paced_heartbeat_uv(rates_per_min, 15, 120, unevenness)
    left, removed = left_uv(simulated_uv("flat", 120), heart_uv)
    assert (left < 2.5, removed) == (True, {Removed.HEARTBEAT}), left


@needs_real_data
@pytest.mark.parametrize(("trace", "most_uv"), [("baby48", 6.5), ("baby76", 6.5), ("baby13", 2.2)])
def test_waves_that_move_with_the_hearts_rate_are_followed(trace, most_uv):
    left, _ = left_uv(simulated_uv("flat", 200), heartbeat_uv(trace, 15, 200))
    assert left < most_uv


@pytest.mark.parametrize("rate_hz", [1.1, 2.1, 2.25, 2.4])
@pytest.mark.parametrize("peak_uv", [20, 60])
def test_a_seizure_near_the_hearts_pace_is_no_change_of_the_beat(rate_hz, peak_uv):
    brain = simulated_uv("low-voltage", 120)
    seizure_uv = np.r_[np.zeros(15_000), sine(rate_hz, peak_uv, 60)[0]]
    cleaned_uv, _ = removal_of(brain + paced_heartbeat_uv((132,), 15, 120, 0.01) + seizure_uv)
    assert (cleaned_uv[0] - brain) @ seizure_uv > 0.9 * seizure_uv @ seizure_uv


@pytest.mark.parametrize("rate_hz", [1.7, 3.4])
@pytest.mark.parametrize("end_s", [76, 92])
def test_a_seizure_that_was_learnt_with_the_beat_is_not_drawn_after_its_end(rate_hz, end_s):
    seizure_uv = np.r_[sine(rate_hz, 30, end_s)[0], np.zeros((140 - end_s) * 250)]
    eeg_uv = simulated_uv("flat", 140) + paced_heartbeat_uv((102,), 12, 140, 0) + seizure_uv
    assert added_uv(eeg_uv, end_s + 4) < 1


def test_a_rhythm_that_only_the_ecg_lead_has_is_not_drawn_in_the_eeg():
    heart_uv = paced_heartbeat_uv((140,), 12, 120, 0.02) + 5 * np.random.default_rng(0).normal(size=30_000)
    lead_uv = 30 * heart_uv + np.r_[np.zeros(20_000), sine(3, 900, 40)[0]]
    assert added_uv(simulated_uv("flat", 120) + heart_uv, 80, lambda a, b: lead_uv[a:b]) < 1


def test_an_oscillator_that_has_stopped_is_not_drawn():
    line_uv = np.r_[oscillator_uv(5, 10, 80), np.zeros(10_000)]
    assert added_uv(simulated_uv("flat", 120) + line_uv, 80) < 1


@pytest.mark.parametrize(("rate_hz", "rms_uv"), [(5, 2), (5, 10), (7.6, 10), (10, 2), (15, 10)])
def test_an_oscillator_is_removed_with_its_harmonics_and_under_mains(rate_hz, rms_uv):
    brain = simulated_uv("flat", 90) + mains_uv(50.1, 200, 90)
    left, removed = left_uv(brain, oscillator_uv(rate_hz, rms_uv, 90, seed=rms_uv))
    assert (left < 2, removed) == (True, {Removed.VENTILATOR}), left


@pytest.mark.parametrize("rate_hz", [5.3, 9, 14.6])
def test_an_oscillator_is_followed_while_its_rate_wanders(rate_hz):
    line_uv = oscillator_uv(rate_hz, 10, 150, wander_hz=0.35)
    brain = simulated_uv("flat", 150)
    cleaned_uv, removal = removal_of(brain + line_uv)
    assert set(removal.removed[0, 12:]) == {Removed.VENTILATOR}
    assert np.percentile(trend_uv(cleaned_uv - brain)[0, 56:], 90) < 2


@needs_real_data
def test_a_slow_oscillator_is_seen_under_delta_waves():
    brain = brain_uv("baby30", PAIRS[0], 180)
    assert set(removal_of(brain + oscillator_uv(5, 4, 180, seed=20))[1].removed[0, 40:]) == {Removed.VENTILATOR}


def test_an_artefact_that_starts_beside_a_negligible_one_is_not_kept_waiting():
    line_uv = np.r_[np.zeros(18_300), oscillator_uv(10, 5, 46.8)]
    _, removal = removal_of(simulated_uv("flat", 120) + paced_heartbeat_uv((140,), 0.8, 120, 0.01) + line_uv)
    assert not removal.removed[0, :36].any()
    assert (removal.removed[0, 44:] & Removed.VENTILATOR).all()


def test_an_ecg_lead_helps_only_if_it_is_the_babys():
    noise_uv = 5 * np.random.default_rng(0).normal(size=15_000)
    heart_uv = paced_heartbeat_uv((140,), 12, 60, 0.02) + noise_uv
    leads = {
        "own": 30 * heart_uv,
        "dead": np.zeros(15_000),
        "unreadable": np.full(15_000, np.nan),
        "another's": paced_heartbeat_uv((141,), 300, 60, 0.01),
    }
    brain = simulated_uv("flat", 60)
    alone, _ = left_uv(brain, heart_uv)
    left = {name: left_uv(brain, heart_uv, lambda a, b, lead=lead: lead[a:b])[0] for name, lead in leads.items()}
    assert left.pop("own") < alone / 3
    assert list(left.values()) == pytest.approx([alone] * 3, rel=0.1)


@pytest.mark.parametrize("name", ["term", "preterm", "burst-suppression", "flat", "seizures", "patting", "mains"])
def test_nothing_is_taken_out_of_a_simulated_brain(name):
    eeg_uv = simulated_uv(name, 600)
    cleaned_uv, removal = removal_of(eeg_uv)
    assert not removal.removed.any()
    np.testing.assert_array_equal(cleaned_uv[0], eeg_uv)


def test_a_small_seizure_that_slows_is_no_oscillator():
    rates_hz = np.linspace(7.5, 5, 12_500)
    seizure_uv = 14 * np.sin(2 * np.pi * np.cumsum(rates_hz) / 250)
    eeg_uv = simulated_uv("low-voltage", 120) + np.r_[np.zeros(10_000), seizure_uv, np.zeros(7_500)]
    assert not removal_of(eeg_uv)[1].removed.any()


@pytest.mark.parametrize(("brain_share", "peak_uv"), [(0, 10), (1, 50)])
def test_a_test_signal_and_a_large_rhythm_stay(brain_share, peak_uv):
    assert not removal_of(brain_share * simulated_uv("flat", 60) + sine(10, peak_uv, 60))[1].removed.any()


@needs_real_data
def test_nothing_is_taken_out_of_healthy_infants():
    paths = sorted(DATA.glob("seizure_free/infant*.edf"))[::3]
    assert [path.name for path in paths if removal_of(channels_of(path, False)[1])[1].removed.any()] == []


@needs_real_data
@pytest.mark.parametrize("artefact", ["nothing", "both"])
def test_real_seizures_keep_their_waves_and_their_trend(artefact):
    brains_uv = np.array([brain_uv(name, pair, 60) for name in seizure_clips() for pair in PAIRS])
    if artefact == "nothing":
        assert not removal_of(brains_uv)[1].removed.any()
    else:
        waves, trend = kept_shares(brains_uv, heartbeat_uv("baby25", 10, 60) + oscillator_uv(8.3, 5, 60))
        assert (waves.min() > 0.9, trend.min() > 0.9) == (True, True), (waves.min(), trend.min())
