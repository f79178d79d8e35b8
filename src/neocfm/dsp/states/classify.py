"""From margins and bursts to the background pattern of one channel, without flicker."""

from functools import partial

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import State
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.states.memory import RuleMemory
from neocfm.dsp.steps import STEP_S, run_edges, trailing_sum

# A margin must pass its limit by this share before the state changes, and stay there for the dwell time.
_HYSTERESIS = 0.1
_DWELL_STEPS = 20 // STEP_S
_BURST_CONTRAST = 2.5


def _above(values: Array, limit: float, memory: RuleMemory) -> Array:
    unknown = np.isnan(values)
    fresh = np.concatenate([[True], unknown[:-1]])
    return memory.hold_last(values > limit, fresh | (np.abs(values - limit) > _HYSTERESIS * limit))


def classify_background(
    margins_uv: Array, level_uv: Array, limits: StateLimits, scale: float = 1.0, memory: RuleMemory | None = None
) -> Array:
    """`margins_uv` has three rows: lower, middle and upper. `level_uv` is NaN under artefact."""
    memory = memory or RuleMemory()
    above = partial(_above, memory=memory)
    lower_uv, middle_uv, upper_uv = margins_uv
    # A low-voltage trace crosses the burst limit now and then too, but only just.
    towering = level_uv > np.maximum(_BURST_CONTRAST * middle_uv, limits.burst_uv * scale)
    onsets = towering & ~np.concatenate([[False], towering[:-1]])
    bursting = (trailing_sum(onsets, 120 // STEP_S) >= 1) | (trailing_sum(onsets, 300 // STEP_S) >= 2)
    low = ~above(upper_uv, limits.upper_uv * scale)
    # A floor is flat when the trace spends half of its time down there, and does not just dip to it.
    middle_limit_uv = (limits.floor_uv + limits.lower_uv) / 2
    flat_floor = ~above(lower_uv, limits.floor_uv * scale) & ~above(middle_uv, middle_limit_uv * scale)
    # Where the alternative is depression, a floor that a little noise has lifted still counts.
    flat_floor |= low & ~above(lower_uv, limits.floor_uv) & ~above(middle_uv, middle_limit_uv)
    rules = {
        State.UNKNOWN: np.isnan(lower_uv),
        State.BURST_SUPPRESSION: flat_floor & bursting,
        State.DEPRESSION: low,
        State.DISCONTINUOUS: ~above(lower_uv, limits.lower_uv * scale),
    }
    return _after_dwell(np.select(list(rules.values()), list(map(np.uint8, rules)), np.uint8(State.NORMAL)), memory)


def not_improved_by_seizures(states: Array, seizing: Array, memory: RuleMemory) -> Array:
    """A seizure's fringes lift the margins for two minutes. Normal then gives way to the state a minute before."""
    lifted = trailing_sum(seizing, 120 // STEP_S + _DWELL_STEPS) > 0
    earlier = np.concatenate([np.zeros(60 // STEP_S, states.dtype), states])[: len(states)]
    before = memory.hold_last(earlier, ~lifted)
    return np.where(lifted & (states == State.NORMAL) & (before > State.NORMAL), before, states)


def _after_dwell(states: Array, memory: RuleMemory) -> Array:
    """Unknown, the first state after it, and the first burst in a depression hold at once."""
    starts, ends = run_edges(states)
    kinds = states[starts]
    before = np.concatenate([[State.UNKNOWN], kinds[:-1]])
    first_burst = (before == State.DEPRESSION) & (kinds == State.BURST_SUPPRESSION)
    at_once = (kinds == State.UNKNOWN) | (before == State.UNKNOWN) | first_burst
    taken_at = np.where(at_once, starts, starts + _DWELL_STEPS - 1)
    decided = np.zeros(len(states), bool)
    decided[taken_at[taken_at < ends]] = True
    return memory.hold_last(states, decided)
