import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neocfm.dsp.states.bursts import burst_figures, burst_trends, find_bursts
from neocfm.dsp.states.classify import classify_steps
from neocfm.dsp.states.cycling import Cycling, grade_cycling
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.states.limits import StateLimits, longest_normal_interval_s
from neocfm.errors import CfmError


def classify(lower_uv, middle_uv, upper_uv, burst_every=0, steps=300):
    onsets = (np.arange(steps) % burst_every == 0) if burst_every else np.zeros(steps, bool)
    margins = (np.broadcast_to(np.asarray(each, float), steps) for each in (lower_uv, middle_uv, upper_uv))
    return classify_steps(np.array(list(margins)), 30.0 * onsets, onsets, StateLimits())


@pytest.mark.parametrize(
    ("margins_uv", "burst_every", "pattern"),
    [
        ((7, 12, 20), 0, Pattern.CNV),
        ((5.1, 8, 10.1), 0, Pattern.CNV),
        ((5, 8, 20), 0, Pattern.DNV),
        ((4, 7, 30), 8, Pattern.DNV),
        ((2.5, 8, 30), 8, Pattern.DNV),
        ((1.9, 3, 9), 12, Pattern.BS),
        ((1.5, 2, 30), 12, Pattern.BS),
        ((2.7, 5, 8.3), 0, Pattern.CLV),
        ((6, 7, 10), 0, Pattern.CLV),
        ((1.5, 2, 3), 0, Pattern.FT),
        ((np.nan,) * 3, 0, Pattern.NONE),
    ],
)
def test_the_voltage_rules(margins_uv, burst_every, pattern):
    assert set(classify(*margins_uv, burst_every)) == {pattern}


def test_getting_worse_shows_at_once_and_getting_better_must_last():
    assert np.flatnonzero(classify(np.repeat([7, 4.9], 150), 9, 20) == Pattern.DNV)[0] == 150
    assert np.flatnonzero(classify(np.repeat([4, 7], 150), 9, 20) == Pattern.CNV)[0] == 164
    assert np.flatnonzero(classify(np.repeat([4, 5.2], 150), 9, 20) == Pattern.CNV)[0] == 209
    assert set(classify(5 + 0.4 * np.sin(np.arange(300) / 9), 9, 20)[40:]) == {Pattern.DNV}


@given(st.lists(st.tuples(*[st.integers(0, 60)] * 3, st.integers(1, 40)), min_size=1, max_size=12), st.integers(0, 200))
def test_no_step_is_milder_than_its_margins(spells, burst_every):
    *rises, lengths = np.array(spells).T
    margins_uv = np.repeat(np.cumsum(rises, axis=0) / 10, lengths, axis=1)
    patterns = classify(*margins_uv, burst_every, steps=lengths.sum())
    lower_uv, _, upper_uv = margins_uv
    assert (patterns[lower_uv <= 5] > Pattern.CNV).all() and (patterns[upper_uv <= 10] > Pattern.DNV).all()
    assert np.isin(patterns[upper_uv < 5], [Pattern.BS, Pattern.FT]).all()


def test_bursts_of_4_s_every_30_s_with_a_blip_and_a_dip():
    loud = np.tile(np.r_[np.zeros(52), np.ones(8)], 40).astype(bool)
    loud[20::60], loud[55::60] = True, False
    bursts = find_bursts(np.where(loud, 20.0, 1.0), StateLimits())
    expected = pytest.approx((120, 26, 100 * 26 / 30))
    assert burst_figures(bursts) == expected
    assert tuple(values[-1] for values in burst_trends(bursts)) == expected


def test_time_that_is_unknown_is_no_interval():
    trends = burst_trends(find_bursts(np.where(np.arange(2400) % 400 < 200, 1.0, np.nan), StateLimits()))
    assert (np.nanmax(trends.longest_interval_s), np.nanmax(trends.per_hour)) == (100, 0)
    assert np.isnan(trends.per_hour[2])


def test_a_trace_that_stays_between_the_limits_is_no_interval_for_ever():
    assert burst_figures(find_bursts(np.r_[np.ones(20), np.full(1180, 6.0)], StateLimits())).longest_interval_s == 30


@pytest.mark.parametrize(
    ("swing", "minutes", "suppressed", "grade"),
    [
        (2, 240, False, Cycling.DEVELOPED),
        (1.5, 240, False, Cycling.IMMATURE),
        (1, 240, False, Cycling.NONE),
        (2, 240, True, Cycling.NONE),
        (2, 100, False, Cycling.UNKNOWN),
    ],
)
def test_cycling(swing, minutes, suppressed, grade):
    width = swing ** (np.arange(minutes) % 60 < 25) * np.exp(np.random.default_rng(0).normal(0, 0.04, minutes))
    result = grade_cycling(np.full(minutes, 7.0), 14 * width, np.full(minutes, suppressed))
    assert result.grade is grade
    assert result.period_min is None or result.period_min == pytest.approx(60, abs=8)


@pytest.mark.parametrize(("wide_min", "suppressed_min"), [(80, 0), (30, 15)])
def test_cycling_that_has_stopped_is_not_reported(wide_min, suppressed_min):
    minutes = np.arange(240)
    wide = (minutes % 60 < 25) | (minutes >= 240 - wide_min)
    assert grade_cycling(np.full(240, 7.0), 14 * 2.0**wide, minutes >= 240 - suppressed_min).grade is Cycling.NONE


def test_one_lasting_change_is_no_cycling():
    assert grade_cycling(np.full(240, 7.0), np.repeat([14.0, 40], 120), np.zeros(240, bool)).grade is Cycling.NONE


def test_the_longest_normal_interval_shrinks_with_age():
    assert [longest_normal_interval_s(weeks) for weeks in (24, 26, 28, 32, 35, 41)] == [46, 46, 27, 20, 10, 6]


def test_limits_that_contradict_each_other_are_refused():
    with pytest.raises(CfmError, match="must rise"):
        StateLimits(lower_uv=9, upper_uv=8)


def test_cycling_after_a_recovery_is_found_whatever_came_before():
    minutes = np.arange(240)
    assert grade_cycling(np.full(240, 7.0), 14 * 2.0 ** (minutes % 60 < 25), minutes < 60).grade is Cycling.DEVELOPED
