import subprocess
import sys
import tracemalloc
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import butter, periodogram, sosfiltfilt, welch

from neocfm.device.simulation.scenarios.catalogue import SCENARIOS, make_scenario
from neocfm.dsp.arrays import EEG_RATE_HZ, true_runs
from neocfm.dsp.electrodes import BEDSIDE, TEN_TWENTY
from neocfm.dsp.trend import margins_uv
from neocfm.errors import CfmError
from tests.evaluation.compare_scenarios import (
    channels_uv,
    measure,
    measure_babies,
    measure_excerpts,
    normal_voltage,
    real_channels_uv,
    trend_uv,
)
from tests.support.real_data import BURST_SUPPRESSION, DATA, needs_real_data

LEFT, RIGHT, CROSS = range(3)
MINUTE = 60 * EEG_RATE_HZ
HOUR_S = 3600


def margins(scenario, start_s, end_s, channel=CROSS):
    return margins_uv(trend_uv(channels_uv(scenario, start_s, end_s)[[channel]]))


def peak(signal_uv, low_hz, high_hz):
    """The strongest frequency in the band, and its power over the band's median."""
    hertz, density = welch(signal_uv, EEG_RATE_HZ, nperseg=4 * EEG_RATE_HZ)
    band = (hertz >= low_hz) & (hertz <= high_hz)
    return hertz[band][density[band].argmax()], density[band].max() / np.median(density[band])


def band_uv(signal_uv, low_hz, high_hz):
    return sosfiltfilt(butter(3, (low_hz, high_hz), "bandpass", fs=EEG_RATE_HZ, output="sos"), signal_uv)


def repetition_hz(signal_uv):
    """How often the sharp parts come, which the background's slow waves do not disturb."""
    return peak(np.abs(band_uv(signal_uv, 6, 30)), 0.75, 5)[0]


@cache
def first_minutes_uv(name):
    return make_scenario(name).eeg_uv(0, 4 * MINUTE)


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_seed_decides_the_signal(name):
    assert np.array_equal(make_scenario(name).eeg_uv(0, 1000), first_minutes_uv(name)[:, :1000])
    for seed in (1, -1, 2**70):
        assert not np.allclose(make_scenario(name, seed).eeg_uv(0, 1000), first_minutes_uv(name)[:, :1000])


@settings(max_examples=40)
@given(st.sampled_from(list(SCENARIOS)), st.lists(st.integers(0, 4 * MINUTE), min_size=2, max_size=5))
def test_any_cutting_in_any_order_gives_the_same_samples(name, cuts):
    scenario = make_scenario(name)
    for first, end in map(sorted, pairwise(cuts)):
        assert np.array_equal(scenario.eeg_uv(first, end), first_minutes_uv(name)[:, first:end])


@given(st.lists(st.floats(0, 2 * HOUR_S), max_size=5))
def test_impedance_does_not_depend_on_the_other_times_asked(times_s):
    scenario = make_scenario("loose-electrode")
    together = scenario.impedance_kohm(np.array(times_s))
    assert together.shape == (4, len(times_s))
    for column, time_s in enumerate(times_s):
        assert together[:, column] == pytest.approx(scenario.impedance_kohm(np.array([time_s]))[:, 0])


def test_a_reader_may_change_what_it_gets():
    scenario = make_scenario("term")
    scenario.eeg_uv(0, 100)[:] = 0
    assert np.array_equal(scenario.eeg_uv(0, 100), first_minutes_uv("term")[:, :100])


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_signal_is_sound_after_hundreds_of_hours(name):
    first = 500 * 60 * MINUTE
    eeg_uv = make_scenario(name).eeg_uv(first, first + 2 * MINUTE)
    assert 1 < eeg_uv.std() < 150
    hertz, density = periodogram(np.hstack([eeg_uv, first_minutes_uv(name)]), EEG_RATE_HZ, "hann")
    assert density[:, hertz > 101].sum() < 1e-4 * density.sum()


def test_minutes_join_without_a_step_and_never_repeat():
    minutes_uv = make_scenario("flat").eeg_uv(0, 30 * MINUTE).reshape(4, 30, MINUTE)
    at_joins = minutes_uv[:, 1:, 0] - minutes_uv[:, :-1, -1]
    assert at_joins.std() == pytest.approx(np.diff(minutes_uv).std(), rel=0.25)
    assert np.abs(np.corrcoef(np.diff(minutes_uv[0])) - np.eye(30)).max() < 0.1


def test_memory_does_not_grow_with_the_time_read():
    scenario = make_scenario("demo")
    tracemalloc.start()
    for hour in range(40):
        scenario.eeg_uv(hour * 60 * MINUTE, hour * 60 * MINUTE + 1)
    held_bytes, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held_bytes < 4_000_000


def test_making_a_signal_needs_no_scipy():
    code = (
        "import sys; from neocfm.device.simulation.scenarios.catalogue import make_scenario;"
        "make_scenario('demo').eeg_uv(0, 10); print('scipy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize(
    ("name", "electrodes", "words"),
    [
        ("nap", BEDSIDE, "'nap'.*term, preterm"),
        ("term", ("C3", "X9"), "'X9'.*Fp1, Fp2"),
        ("term", (), "at least one"),
        ("term", ("C3", "C3"), "C3 is named twice"),
    ],
)
def test_bad_names_are_refused(name, electrodes, words):
    with pytest.raises(CfmError, match=words):
        make_scenario(name, electrodes=electrodes)


@pytest.mark.parametrize("name", SCENARIOS)
def test_an_electrode_is_the_same_in_any_set(name):
    whole_uv = make_scenario(name, electrodes=TEN_TWENTY).eeg_uv(2 * MINUTE, 2 * MINUTE + 500)
    for electrodes in (BEDSIDE, ("P4", "F3"), ("P4",)):
        part_uv = make_scenario(name, electrodes=electrodes).eeg_uv(2 * MINUTE, 2 * MINUTE + 500)
        assert np.allclose(part_uv, whole_uv[[TEN_TWENTY.index(each) for each in electrodes]], atol=1e-3)


def test_neighbours_are_alike_and_bursts_cover_the_head():
    eeg_uv = make_scenario("burst-suppression", electrodes=("Fp1", "F3", "O2")).eeg_uv(0, 10 * MINUTE)
    likeness = np.corrcoef(eeg_uv)
    assert likeness[0, 1] > likeness[0, 2] + 0.2
    assert np.corrcoef(trend_uv(eeg_uv))[0, 2] > 0.8


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "lower_limits", "upper_limits"),
    [
        ("term", (7, 12), (12, 25)),
        ("preterm", (2.5, 5), (25, 60)),
        ("burst-suppression", (1, 2), (4, 20)),
        ("low-voltage", (2.5, 5), (5, 9)),
        ("flat", (0.5, 2), (1, 3)),
        ("heartbeat", (5, 12), (6, 15)),
        ("ventilator", (5, 10), (8, 25)),
    ],
)
def test_margins(name, lower_limits, upper_limits, seed):
    lower, upper = margins(make_scenario(name, seed), 0, 600)
    assert lower_limits[0] < lower < lower_limits[1]
    assert upper_limits[0] < upper < upper_limits[1]


def test_term_cycles_about_hourly_and_stays_above_5_uv():
    trend = trend_uv(channels_uv(make_scenario("term"), 0, 2 * HOUR_S)[[CROSS]])
    lower, upper = np.percentile(trend.reshape(-1, 240), [10, 90], axis=1)
    assert lower.min() > 5
    quiet_minutes = 2 * np.flatnonzero(upper / lower > 2.8)
    first, second = quiet_minutes[quiet_minutes < 60], quiet_minutes[quiet_minutes >= 60]
    assert 58 < second.mean() - first.mean() < 72
    assert 14 <= 2 * len(first) <= 30


def test_preterm_bursts_are_large_slow_and_brushed():
    signal_uv = channels_uv(make_scenario("preterm"), 0, 1200)[CROSS]
    pauses_s = [(end - start) / 2 for start, end in true_runs(trend_uv(signal_uv[np.newaxis])[0] < 10)]
    assert 6 < np.median(pauses_s) < 15
    assert max(pauses_s) < 32
    assert np.percentile(np.abs(band_uv(signal_uv, 0.3, 2)), 99) > 100
    assert np.abs(band_uv(signal_uv, 10, 22)).max() > 25


def test_suppression_is_broken_by_varied_bursts():
    trend = trend_uv(channels_uv(make_scenario("burst-suppression"), 0, 1200))[CROSS]
    bursts = [trend[start:end] for start, end in true_runs(trend > 6)]
    assert 30 < len(bursts) < 60
    for values in ([len(burst) for burst in bursts], [burst.max() for burst in bursts]):
        assert np.percentile(values, 90) > 2 * np.percentile(values, 10)


def test_only_the_right_side_is_injured():
    scenario = make_scenario("one-sided")
    assert margins(scenario, 0, 600, RIGHT)[0] < 4 < 6 < margins(scenario, 0, 600, LEFT)[0]


@pytest.mark.parametrize("seed", range(5))
def test_seizures_start_early_and_go_on(seed):
    scenario = make_scenario("seizures", seed)
    seizures = scenario.seizures(0, 10 * HOUR_S)
    assert 0 < seizures[0].start_s < 180
    assert len(seizures) >= 39
    assert all(60 <= end_s - start_s <= 300 for start_s, end_s, _ in seizures)
    assert scenario.seizures(seizures[3].end_s - 1, seizures[4].start_s + 1) == seizures[3:5]
    assert scenario.seizures(seizures[3].end_s, seizures[4].start_s) == []
    assert make_scenario("patting", seed).seizures(0, HOUR_S) == []


@pytest.mark.parametrize("number", range(3))
def test_a_seizure_lifts_both_margins_slows_and_leaves_a_dip(number):
    scenario = make_scenario("seizures")
    start_s, end_s, focus = scenario.seizures(0, HOUR_S)[number]
    channel = LEFT if focus in ("C3", "P3") else RIGHT
    before, during = (
        margins(scenario, start_s - 60, start_s, channel),
        margins(scenario, start_s, end_s, channel),
    )
    assert during[0] > 2 * before[0]
    assert during[1] > 1.5 * before[1]
    assert margins(scenario, end_s, end_s + 60, channel)[0] < 0.7 * before[0]
    early_uv, late_uv = (channels_uv(scenario, at_s, at_s + 20)[channel] for at_s in (start_s + 3, end_s - 23))
    assert np.median(trend_uv(late_uv[np.newaxis])) > 1.3 * np.median(trend_uv(early_uv[np.newaxis]))
    assert repetition_hz(early_uv) > 1.4 * repetition_hz(late_uv)


def test_a_seizure_falls_off_with_distance_from_its_focus():
    scenario = make_scenario("seizures", electrodes=("P3", "C3", "F4"))
    _, end_s, focus = scenario.seizures(0, 600)[0]
    sizes_uv = scenario.eeg_uv(round(end_s - 40) * EEG_RATE_HZ, round(end_s) * EEG_RATE_HZ).std(axis=1)
    assert focus == "P3"
    assert sizes_uv[0] > 1.3 * sizes_uv[1] > 1.3**2 * sizes_uv[2]


def test_good_electrodes_differ_and_wander_between_2_and_5_kohm():
    impedance_kohm = make_scenario("term", electrodes=TEN_TWENTY).impedance_kohm(np.arange(0, 36_000.0, 10))
    assert 2 <= impedance_kohm.min() < impedance_kohm.max() <= 5
    assert np.ptp(impedance_kohm[:, 0]) > 1
    assert 0 < np.abs(np.diff(impedance_kohm)).max() < 0.05


@pytest.mark.parametrize(("electrodes", "row"), [(("P4", "C3"), 0), (("F3", "F4"), 1)])
def test_one_electrode_dries_comes_off_and_is_fixed(electrodes, row):
    scenario = make_scenario("loose-electrode", electrodes=electrodes)
    impedance_kohm = scenario.impedance_kohm(np.arange(0.0, HOUR_S))
    assert impedance_kohm[1 - row].max() <= 5
    spells_off = true_runs(np.isinf(impedance_kohm[row]))
    assert len(spells_off) == 3
    for off_s, fixed_s in spells_off:
        assert impedance_kohm[row, off_s - 1] > 20
        assert impedance_kohm[row, fixed_s] <= 5
    dry_uv, fixed_uv = (
        scenario.eeg_uv(at_s * EEG_RATE_HZ, (at_s + 30) * EEG_RATE_HZ)[row]
        for at_s in (spells_off[0][0] - 30, spells_off[0][1])
    )
    assert band_uv(dry_uv, 48, 52).std() > 20 * band_uv(fixed_uv, 48, 52).std()


@pytest.mark.parametrize(
    ("name", "start_s", "searched_hz", "expected_hz"),
    [
        ("heartbeat", 0, (1.5, 3.5), (1.9, 2.6)),
        ("ventilator", 0, (7, 15), (9, 12)),
        ("patting", 95, (1.25, 5), (1.25, 3)),
        ("mains", 0, (30, 70), (50, 50)),
        ("mains", 0, (70, 110), (100, 100)),
    ],
)
def test_an_artefact_has_its_rhythm(name, start_s, searched_hz, expected_hz):
    hertz, prominence = peak(channels_uv(make_scenario(name), start_s, start_s + 50)[CROSS], *searched_hz)
    assert expected_hz[0] <= hertz <= expected_hz[1]
    assert prominence > 5


@pytest.mark.parametrize("seed", range(3))
def test_the_demo_tells_its_story(seed):
    scenario, now_s = make_scenario("demo", seed), 3 * HOUR_S
    history = scenario.seizures(0, now_s)
    assert len(history) == 5
    assert history[0].start_s > now_s - 90 * 60
    assert {seizure.focus for seizure in history} == {"C4", "P4"}
    assert scenario.seizures(now_s, now_s + 600)[0].start_s == now_s + 120
    assert scenario.seizures(100 * HOUR_S, 101 * HOUR_S)
    assert scenario.impedance_kohm(np.arange(0.0, now_s)).max() > 20
    assert scenario.impedance_kohm(np.arange(now_s - 1800.0, now_s + 1800)).max() <= 5
    assert margins(scenario, 0, 120, RIGHT)[0] > 5
    assert margins(scenario, now_s - 120, now_s, RIGHT)[0] < 5 < margins(scenario, now_s - 120, now_s, LEFT)[0]


@needs_real_data
def test_active_sleep_lies_within_the_range_of_real_babies():
    real = normal_voltage(measure_babies("none"))
    made = np.median(measure_excerpts(make_scenario("term"), 0, 600), axis=0)
    assert np.all((real.min(axis=0) < made) & (made < real.max(axis=0)))


@needs_real_data
@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("burst-suppression", BURST_SUPPRESSION),
        ("low-voltage", DATA / "neonatal" / "baby53.edf"),
        ("flat", DATA / "neonatal" / "baby10.edf"),
    ],
)
def test_abnormal_backgrounds_are_near_their_real_examples(name, path):
    ratios = measure(channels_uv(make_scenario(name), 0, 1200)) / measure(real_channels_uv(path))
    assert np.all((ratios > 1 / 1.7) & (ratios < 1.7))
