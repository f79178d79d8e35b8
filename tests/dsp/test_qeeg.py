import numpy as np
import pytest

from neocfm.dsp.electrodes import TEN_TWENTY
from neocfm.dsp.head import flatten, position
from neocfm.dsp.qeeg.cordance import PAIRS, band_powers_uv2, cordance, electrode_powers
from neocfm.dsp.qeeg.half_waves import RHYTHMS, HalfWaves, analyse_electrode, find_half_waves
from neocfm.dsp.qeeg.maps import MAP_RADIUS, interpolate_map
from neocfm.dsp.qeeg.transients import find_transients
from tests.support.signals import sine, spike_wave


def test_cordance_by_hand():
    """Four electrodes in two bands: concordant, zero and discordant.

    Band 1: absolute 8, 5, 2, 2 and relative 0.8, 0.5, 0.2, 0.5,
    so a = 1, 0.625, 0.25, 0.25 and r = 1, 0.625, 0.25, 0.625.
    Band 2: absolute 2, 5, 8, 2 and relative 0.2, 0.5, 0.8, 0.5,
    so a = 0.25, 0.625, 1, 0.25 and r = 0.25, 0.625, 1, 0.625.
    """
    assert cordance(np.array([[8, 5, 2, 2], [2, 5, 8, 2]])) == pytest.approx(
        np.array([[100, 25, 0, -37.5], [0, 25, 100, -37.5]])
    )


def test_an_electrode_has_the_mean_of_its_pairs():
    assert electrode_powers(np.array([[8.0, 2]]), [("A", "B"), ("B", "C")], "ABC").tolist() == [[8, 5, 2]]
    assert len(set(PAIRS)) == 30
    assert {name for pair in PAIRS if "C4" in pair for name in pair} == {"C4", "F4", "P4", "Cz", "T4"}


def test_a_band_includes_its_lower_edge_only():
    assert band_powers_uv2(sine(8, 6, 30))[:, 0] == pytest.approx([0, 3, 15, 0, 0], abs=0.01)


@pytest.mark.parametrize(("frequency_hz", "rhythm"), [(2, "delta"), (6, "theta"), (10.3, "alpha"), (20, "beta")])
def test_a_sine_s_share_amplitude_and_frequency(frequency_hz, rhythm):
    figures = analyse_electrode(sine(frequency_hz, 30, 40))
    assert list(vars(figures.rhythms[rhythm]).values()) == pytest.approx([100, 60, frequency_hz], rel=0.02)
    assert figures.succession_percent[RHYTHMS.index(rhythm)].tolist() == [100 * (each == rhythm) for each in RHYTHMS]
    assert figures.agrees_with_spectrum


def test_the_edges_belong_to_the_faster_rhythm():
    durations_ms = np.array([12, 12.1, 38.5, 38.6, 62.5, 125, 1000, 1001])
    assert HalfWaves(durations_ms, durations_ms).rhythms.tolist() == [-1, 3, 3, 2, 2, 1, 0, -1]


def test_ripples_inside_the_hysteresis_cut_nothing():
    assert len(find_half_waves(sine(10, 4.9, 5)[0]).durations_ms) == 0
    assert find_half_waves((sine(1, 40, 5) + sine(30, 4, 5))[0]).durations_ms == pytest.approx(500, abs=35)


def test_every_complex_of_a_train_is_found_and_alpha_has_none():
    noise = np.random.default_rng(0).normal(0, 3, 5000)
    found = find_transients(spike_wave(20, 150) + noise)
    assert (len(found), all(each.with_slow_wave for each in found)) == (pytest.approx(59, abs=1), True)
    for alpha_uv in (sine(10, 100, 20), sine(10, 150, 20) * sine(0.4, 1, 20) ** 4):
        assert find_transients(alpha_uv[0] + noise) == []


def test_a_map_passes_through_its_values_and_invents_no_extreme():
    values = np.random.default_rng(0).uniform(10, 20, 19)
    grid = interpolate_map(TEN_TWENTY, values, 401)
    for name, value in zip(TEN_TWENTY, values, strict=True):
        x, y = np.rint(200 + 200 * flatten(position(name)) / MAP_RADIUS * [1, -1]).astype(int)
        assert grid[y, x] == pytest.approx(value, abs=0.3)
    assert (grid.min(), grid.max()) == pytest.approx((values.min(), values.max()))
    assert [np.sign(flatten(position(name)).round(6)).tolist() for name in ("T4", "O1", "Fz")] == [
        [1, 0],
        [-1, -1],
        [0, 1],
    ]
