import numpy as np
import pytest

from neocfm.dsp.density import SHADE_STRENGTHS, SHADES, density_picture, scale_height


def test_scale_is_linear_to_10_and_logarithmic_to_100():
    assert scale_height(np.array([0, 5, 10, 10**1.5, 100, 900])) == pytest.approx([0, 0.25, 0.5, 0.75, 1, 1])


def test_a_pixel_is_stronger_where_more_samples_fall():
    picture = density_picture(np.array([5.0] * 90 + [100.0] * 10), np.array([0, 100]), 101)[:, 0]
    assert picture[25] > picture[100] > picture[60] > 0
    assert not picture[:25].any()


@pytest.mark.parametrize("samples_per_column", [1, 30, 2000])
def test_a_two_second_burst_is_visible_at_any_zoom(samples_per_column):
    amplitudes_uv = np.full(60_000, 2.0, np.float32)
    amplitudes_uv[30_010:30_014] = 100
    picture = density_picture(amplitudes_uv, np.arange(0, 60_001, samples_per_column), 101)
    assert SHADE_STRENGTHS[picture[100, 30_010 // samples_per_column]] >= 0.3
    assert not picture[11:, 0].any()


def test_gaps_and_time_outside_the_recording_leave_no_ink():
    amplitudes_uv = np.array([5, 5, np.nan, np.nan, 50, 50])
    picture = density_picture(amplitudes_uv, np.arange(-2, 9, 2), 101)
    assert picture.any(axis=0).tolist() == [False, True, False, True, False]
    assert not picture[25:80, 3].any()


def test_a_sample_wider_than_a_column_fills_all_that_it_covers():
    picture = density_picture(np.array([5.0, np.nan, 10.0]), np.array([0, 0, 1, 1, 2, 2, 3]), 101)
    assert picture.argmax(axis=0).tolist() == [25, 25, 0, 0, 50, 50]


def test_a_wide_column_keeps_one_short_burst():
    amplitudes_uv = np.full(10_000, 3.0)
    amplitudes_uv[4321] = 100
    picture = density_picture(amplitudes_uv, np.arange(0, 10_001, 1000), 101)
    assert np.flatnonzero(picture[-1]).tolist() == [4]
    assert picture[15].all() and not picture[:15].any()


@pytest.mark.parametrize("samples_per_column", [1, 31, 32, 33, 5000])
@pytest.mark.parametrize("row_count", [2, 245, 2000])
def test_a_steady_level_is_one_line_in_the_darkest_shade(samples_per_column, row_count):
    picture = density_picture(np.full(5 * samples_per_column, 100.0), np.arange(6) * samples_per_column, row_count)
    assert picture[-1].tolist() == [SHADES] * 5
    assert not picture[:-1].any()


def test_ink_lies_where_the_scale_says():
    amplitudes_uv = np.array([0, 0.3, 4.9, 10, 11, 37, 99, 500], np.float32)
    rows = [density_picture(np.array([each]), np.array([0, 1]), 244).argmax() for each in amplitudes_uv]
    assert rows == np.floor(243 * scale_height(amplitudes_uv) + 0.5).tolist()
