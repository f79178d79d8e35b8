import numpy as np
import pytest

from neocfm.dsp.states.bursts import burst_trends, find_bursts
from neocfm.dsp.states.classify import classify_background
from neocfm.dsp.states.cycling import Cycling, grade_cycling
from neocfm.dsp.states.kinds import State
from neocfm.dsp.states.limits import StateLimits, longest_normal_interval_s
from neocfm.errors import CfmError


def classify(lower_uv, middle_uv, upper_uv, burst_every=0, steps=300):
    onsets = (np.arange(steps) % burst_every == 0) if burst_every else np.zeros(steps, bool)
    margins = (np.broadcast_to(np.asarray(each, float), steps) for each in (lower_uv, middle_uv, upper_uv))
    return classify_background(np.array(list(margins)), 30.0 * onsets, StateLimits())


@pytest.mark.parametrize(
    ("margins_uv", "burst_every", "state"),
    [
        ((7, 12, 20), 0, State.NORMAL),
        ((4, 7, 30), 8, State.DISCONTINUOUS),
        ((2.5, 8, 30), 8, State.DISCONTINUOUS),
        ((1.9, 3, 9), 12, State.BURST_SUPPRESSION),
        ((1.5, 2, 30), 12, State.BURST_SUPPRESSION),
        ((1.5, 2, 3), 0, State.DEPRESSION),
        ((6, 7, 9), 0, State.DEPRESSION),
        ((np.nan,) * 3, 0, State.UNKNOWN),
    ],
)
def test_the_voltage_rules(margins_uv, burst_every, state):
    assert set(classify(*margins_uv, burst_every)) == {state}


def test_no_flicker_at_a_limit_and_no_long_delay_past_it():
    wobble = 5 + 0.4 * np.sin(np.arange(300) / 9)
    wobble[100:104] = 2
    assert len(set(classify(wobble[:100], 9, 20, steps=100))) == 1
    assert len(set(classify(np.where(wobble == 2, 2, 7), 9, 20))) == 1
    assert np.flatnonzero(classify(np.repeat([7, 4], 150), 9, 20) == State.DISCONTINUOUS)[0] == 159


def test_bursts_of_4_s_every_30_s_with_a_blip_and_a_dip():
    loud = np.tile(np.r_[np.zeros(52), np.ones(8)], 40).astype(bool)
    loud[20::60], loud[55::60] = True, False
    bits = loud.reshape(-1, 4) @ [1, 2, 4, 8]
    known = np.ones(len(bits), bool)
    trends = burst_trends(find_bursts(bits, 15 - bits, known), known)
    assert (trends.per_hour[-1], trends.longest_interval_s[-1]) == (120, 26)
    assert trends.suppression_percent[-1] == pytest.approx(100 * 26 / 30)


def test_time_that_is_unknown_is_no_interval():
    known = np.arange(600) % 100 < 50
    trends = burst_trends(find_bursts(0 * known, 15 * known, known), known)
    assert (np.nanmax(trends.longest_interval_s), np.nanmax(trends.per_hour), np.isnan(trends.per_hour[2])) == (
        100,
        0,
        True,
    )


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
