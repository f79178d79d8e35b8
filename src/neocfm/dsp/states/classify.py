"""From margins and bursts to the background pattern of one channel, without flicker."""

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import State
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.steps import STEP_S, hold_last, run_edges, trailing_sum

# A margin must pass its limit by this share before the state changes, and stay there for the dwell time.
_HYSTERESIS = 0.1
_DWELL_STEPS = 20 // STEP_S
_BURST_CONTRAST = 2.5


def _above(values: Array, limit: float) -> Array:
    unknown = np.isnan(values)
    fresh = np.concatenate([[True], unknown[:-1]])
    return hold_last(values > limit, fresh | (np.abs(values - limit) > _HYSTERESIS * limit))


def classify_background(
    margins_uv: Array, level_uv: Array, burst_onsets: Array, limits: StateLimits, scale: float = 1.0
) -> Array:
    """`margins_uv` has three rows: lower, middle and upper. The floor is mostly noise, so it is not scaled."""
    lower_uv, middle_uv, upper_uv = margins_uv
    # A low-voltage trace crosses the burst limit now and then too, but only just.
    towering = ~(np.fmax(level_uv, np.append(level_uv[1:], np.nan)) < _BURST_CONTRAST * middle_uv)
    onsets = burst_onsets * towering
    bursting = (trailing_sum(onsets, 120 // STEP_S) >= 1) | (trailing_sum(onsets, 300 // STEP_S) >= 2)
    # A floor is flat when the trace spends half of its time down there, and does not just dip to it.
    flat_floor = ~_above(lower_uv, limits.floor_uv) & ~_above(middle_uv, (limits.floor_uv + limits.lower_uv) / 2)
    rules = {
        State.UNKNOWN: np.isnan(lower_uv),
        State.BURST_SUPPRESSION: flat_floor & bursting,
        State.DEPRESSION: ~_above(upper_uv, limits.upper_uv * scale),
        State.DISCONTINUOUS: ~_above(lower_uv, limits.lower_uv * scale),
    }
    return _after_dwell(np.select(list(rules.values()), list(map(np.uint8, rules)), np.uint8(State.NORMAL)))


def _after_dwell(states: Array) -> Array:
    """The first state after unknown, and unknown itself, hold at once."""
    starts, ends = run_edges(states)
    kinds = states[starts]
    at_once = (kinds == State.UNKNOWN) | (np.concatenate([[State.UNKNOWN], kinds[:-1]]) == State.UNKNOWN)
    taken_at = np.where(at_once, starts, starts + _DWELL_STEPS - 1)
    decided = np.zeros(len(states), bool)
    decided[taken_at[taken_at < ends]] = True
    return hold_last(states, decided)
