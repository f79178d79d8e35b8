import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import sosfreqz

from neocfm.dsp.cfm_filter import CfmFilter, cfm_sections
from neocfm.dsp.trend import TrendStage, margins_uv, warm_up_samples
from neocfm.dsp.trend_settings import Algorithm, TrendSettings
from neocfm.errors import CfmError
from tests.support.signals import cut, sine

RESPONSE_DB = {
    0.5: -44.5,
    1: -26.4,
    2: -8.4,
    3: -6.3,
    5: -3.6,
    10: 0,
    12: 1,
    15: 1,
    20: -10.6,
    25: -22.2,
    30: -31.7,
}


def gain_db(kind, frequency_hz):
    return 20 * np.log10(np.abs(sosfreqz(cfm_sections(kind), np.atleast_1d(frequency_hz), fs=250)[1]) + 1e-15)


def trend(eeg_uv, first_sample=0, **settings):
    return TrendStage(TrendSettings(**settings)).push(first_sample, eeg_uv)[1][0]


@pytest.mark.parametrize(("frequency_hz", "expected_db"), RESPONSE_DB.items())
def test_asymmetric_filter_meets_the_response_table(frequency_hz, expected_db):
    tolerance_db = 0.5 if 3 <= frequency_hz <= 15 else 2
    assert gain_db(CfmFilter.ASYMMETRIC, float(frequency_hz)) == pytest.approx(expected_db, abs=tolerance_db)


def test_asymmetric_filter_rejects_mains_and_all_above():
    assert gain_db(CfmFilter.ASYMMETRIC, np.arange(49, 125, 0.25)).max() < -60


def test_bandpass_has_its_corners_at_2_and_15_hz():
    peak_db = gain_db(CfmFilter.BANDPASS, np.arange(2, 15, 0.1)).max()
    assert gain_db(CfmFilter.BANDPASS, np.array([2.0, 15.0])) - peak_db == pytest.approx(-3, abs=0.2)


@pytest.mark.parametrize("kind", CfmFilter)
@pytest.mark.parametrize("algorithm", Algorithm)
@pytest.mark.parametrize("phase", [0, 0.12, 1])
def test_the_one_calibration(algorithm, kind, phase):
    amplitudes = trend(sine(10, 50, 20, phase=phase), algorithm=algorithm, filter=kind)
    assert amplitudes[2:] == pytest.approx(100, rel=0.03)


@pytest.mark.parametrize("algorithm", Algorithm)
@pytest.mark.parametrize(("sample_ms", "epoch_ms"), [(500, 2000), (750, 400), (2000, 500), (1000, 15000)])
def test_calibration_holds_at_other_lengths(algorithm, sample_ms, epoch_ms):
    amplitudes = trend(sine(10, 50, 60), algorithm=algorithm, sample_ms=sample_ms, epoch_ms=epoch_ms)
    assert len(amplitudes) == 60_000 // sample_ms
    assert amplitudes[-10:] == pytest.approx(100, rel=0.03)


def test_algorithms_weigh_a_short_burst_as_defined():
    eeg_uv = sine(10, 50, 20)
    eeg_uv[:, np.arange(5000) % 500 >= 200] = 0
    medians = {
        algorithm: np.median(trend(eeg_uv, algorithm=algorithm, sample_ms=2000, epoch_ms=2000)[2:])
        for algorithm in Algorithm
    }
    assert medians[Algorithm.BASIC] == pytest.approx(100, rel=0.1)
    assert medians[Algorithm.MEAN] == pytest.approx(medians[Algorithm.BASIC], rel=0.01)
    assert medians[Algorithm.RMS] == pytest.approx(100 * 0.4**0.5, rel=0.05)
    assert medians[Algorithm.CLASSIC] == pytest.approx(40, rel=0.1)
    assert 40 < medians[Algorithm.PARTITION] < 65


def test_fft_ignores_what_lies_outside_its_band():
    eeg_uv = sine(5, 10, 20) + sine(14, 50, 20)
    amplitudes = trend(eeg_uv, algorithm=Algorithm.FFT, band_hz=(2, 8), epoch_ms=2000)
    assert amplitudes[-5:] == pytest.approx(20 * 10 ** (-3.6 / 20), rel=0.03)


@pytest.mark.parametrize("algorithm", [Algorithm.MEAN, Algorithm.RMS, Algorithm.FFT])
def test_a_sample_is_unknown_until_its_epoch_is_full(algorithm):
    amplitudes = trend(sine(10, 50, 5), algorithm=algorithm, epoch_ms=2000)
    assert np.isfinite(amplitudes).tolist() == [False] * 3 + [True] * 7


@pytest.mark.parametrize("algorithm", Algorithm)
def test_an_offset_after_a_gap_leaves_no_transient(algorithm):
    stage = TrendStage(TrendSettings(algorithm))
    stage.push(0, sine(10, 5, 5) - 80_000)
    first_index, amplitudes = stage.push(2001, sine(10, 5, 5) + 120_000)
    assert first_index == 17
    assert amplitudes == pytest.approx(10, rel=0.1)


@pytest.mark.parametrize("algorithm", Algorithm)
def test_starting_midway_agrees_after_the_warm_up(algorithm):
    eeg_uv = np.random.default_rng(0).normal(0, 20, (1, 15_000))
    settings = TrendSettings(algorithm)
    first = 10_000 - warm_up_samples(settings)
    whole, midway = trend(eeg_uv, algorithm=algorithm), trend(eeg_uv[:, first:], first, algorithm=algorithm)
    assert midway[-40:] == pytest.approx(whole[-40:], rel=1e-6)


@given(
    settings=st.builds(
        TrendSettings,
        algorithm=st.sampled_from(Algorithm),
        filter=st.sampled_from(CfmFilter),
        sample_ms=st.integers(100, 2000),
        epoch_ms=st.integers(100, 4000),
    ),
    first=st.integers(0, 10**9),
    cuts=st.lists(st.integers(0, 2000), max_size=12),
)
def test_any_cutting_into_blocks_gives_the_same_trend(settings, first, cuts):
    eeg_uv = np.random.default_rng(1).normal(500, 30, (2, 2000))
    stage = TrendStage(settings)
    pieces = [stage.push(first + offset, block)[1] for offset, block in cut(eeg_uv, cuts)]
    np.testing.assert_array_equal(np.concatenate(pieces, axis=1), TrendStage(settings).push(first, eeg_uv)[1])


def test_margins_leave_out_what_is_unknown():
    assert margins_uv(np.array([*range(101), np.nan])) == (10, 90)
    assert margins_uv(np.array([np.nan])) is None


@pytest.mark.parametrize(
    ("settings", "text"),
    [({"sample_ms": 50}, "100 to 2000 ms"), ({"epoch_ms": 0}, "epoch"), ({"band_hz": (9, 4)}, "low to high")],
)
def test_settings_out_of_range_name_the_limit(settings, text):
    with pytest.raises(CfmError, match=text):
        TrendSettings(**settings)
