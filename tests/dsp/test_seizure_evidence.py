import numpy as np
import pytest

from neocfm.dsp.seizure.evidence import describe
from tests.evaluation.seizures.mimics import TIMES_S

NOISE = np.random.default_rng(0).standard_normal((1, len(TIMES_S)))


@pytest.mark.parametrize("rate_hz", [0.5, 1.5, 3])
def test_a_train_of_sharp_waves(rate_hz):
    train_uv = 100 * np.exp(-0.5 * ((TIMES_S % (1 / rate_hz) - 0.16) / 0.04) ** 2)
    assert describe(train_uv + NOISE) == pytest.approx((rate_hz, 100, 1, 1), rel=0.15)


@pytest.mark.parametrize("rate_hz", [0.7, 2, 6])
def test_a_rhythm(rate_hz):
    assert describe(40 * np.sin(2 * np.pi * rate_hz * TIMES_S) + NOISE) == pytest.approx((rate_hz, 80, 1, 1), rel=0.1)


def test_noise_is_not_regular():
    assert describe(50 * NOISE).regularity < 0.3


@pytest.mark.parametrize("eeg_uv", [0 * NOISE, NOISE[:, :1000]])
def test_too_little_is_unknown(eeg_uv):
    assert np.isnan(describe(eeg_uv)).all()


def test_a_fast_ripple_does_not_set_the_rate():
    slow_uv, ripple_uv = 30 * np.sin(2 * np.pi * 0.6 * TIMES_S), 5 * np.sin(2 * np.pi * 14 * TIMES_S)
    assert describe(slow_uv + ripple_uv + 6 * NOISE).repetition_hz == pytest.approx(0.6, rel=0.1)
