from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neocfm.dsp.resample import Resampler, resampler_for
from tests.support.signals import sine

RATES_HZ = [100, 128, 160, 200, 250, 256, 500, 512, 2048, Fraction("173.61")]


def resample(signal, rate_hz, first, end):
    return resampler_for(rate_hz, 250).read(lambda a, b: signal[:, a:b], (0, signal.shape[1]), first, end)


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_a_sine_on_a_large_offset_keeps_its_size_and_time(rate_hz):
    output = resample(sine(15, 50, 10, float(rate_hz)) + 175_000, rate_hz, 0, 2500)
    error = np.abs(output - 175_000 - sine(15, 50, 10))
    assert error[:, 50:-50].max() < 0.05
    assert error.max() < 15


@given(rate_hz=st.sampled_from(RATES_HZ), first=st.integers(0, 999), length=st.integers(1, 300))
def test_any_window_equals_that_part_of_the_whole(rate_hz, first, length):
    signal = np.random.default_rng(0).normal(size=(2, int(4 * rate_hz)))
    end = min(first + length, 1000)
    expected = resample(signal, rate_hz, 0, 1000)[:, first:end]
    np.testing.assert_array_equal(resample(signal, rate_hz, first, end), expected)


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_matrix_products_give_what_the_plain_filter_gives(rate_hz):
    resampler = resampler_for(rate_hz, 250)
    source_first, source_end = resampler.source_range(777, 7777)
    source = np.random.default_rng(0).normal(size=(2, source_end - source_first))
    expected = Resampler.apply(resampler, source, 777, 7777)
    np.testing.assert_allclose(resampler.apply(source, 777, 7777), expected, rtol=0, atol=1e-12)
