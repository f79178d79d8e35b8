"""From margins and bursts to the background pattern of one channel.

No rule looks back further than nine minutes, so the same signal gets the same pattern whatever came before that.
"""

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.states.margins import MARGIN_STEPS
from neocfm.dsp.steps import STEP_S, hold_last, trailing_sum

_BURST_CONTRAST = 2.5
_SPARSE_BURST_STEPS = 300 // STEP_S
# A stretch is burst-suppressed with a burst for about this many steps, which is where its moments mostly are.
_STEPS_FOR_A_BURST = 200 // STEP_S
# Against flicker, getting better must last. Getting worse shows at once.
_CLEARLY_BETTER_STEPS = 30 // STEP_S
_BARELY_BETTER_STEPS = 120 // STEP_S
_BARELY = 1.1
# A change in the signal has worked its way through the margins and the waiting after this long.
SETTLING_STEPS = MARGIN_STEPS + _BARELY_BETTER_STEPS


def pattern_of(margins_uv: Array, bursting: Array | bool, limits: StateLimits) -> Array:
    """The pattern that the numbers alone give. `margins_uv` has three rows: lower, middle and upper."""
    lower_uv, middle_uv, upper_uv = margins_uv
    # A floor is flat when the trace spends half of its time down there, and does not just dip to it.
    flat_floor = (lower_uv <= limits.floor_uv) & (middle_uv <= (limits.floor_uv + limits.lower_uv) / 2)
    rules = {
        Pattern.NONE: np.isnan(lower_uv),
        Pattern.BS: flat_floor & bursting,
        Pattern.FT: upper_uv < limits.lower_uv,
        Pattern.CLV: upper_uv <= limits.upper_uv,
        Pattern.DNV: lower_uv <= limits.lower_uv,
    }
    return np.select(list(rules.values()), list(map(np.uint8, rules)), np.uint8(Pattern.CNV))


def fits_margins(pattern: Pattern, margins_uv: Array, limits: StateLimits) -> bool:
    """False if the pattern is milder than the margins. Bursts can be too rare to lift the upper one."""
    return pattern is Pattern.BS or bool(pattern >= pattern_of(margins_uv, False, limits))


def _towering_onsets(level_uv: Array, middle_uv: Array, limits: StateLimits) -> Array:
    """A low-voltage trace crosses the burst limit now and then too, but only just."""
    towering = level_uv > np.maximum(_BURST_CONTRAST * middle_uv, limits.burst_uv)
    onsets: Array = towering & ~np.concatenate([[False], towering[:-1]])
    return onsets


def classify_stretch(margins_uv: Array, level_uv: Array, burst_onsets: Array, limits: StateLimits) -> Pattern:
    """From the margins of the whole stretch, and each step's level and count of bursts."""
    needed = max(np.count_nonzero(np.isfinite(level_uv)) // _STEPS_FOR_A_BURST, 1)
    found = min(_towering_onsets(level_uv, margins_uv[1], limits).sum(), burst_onsets.sum())
    return Pattern(int(pattern_of(margins_uv, bool(found >= needed), limits)))


def classify_steps(margins_uv: Array, level_uv: Array, burst_onsets: Array, limits: StateLimits) -> Array:
    """The pattern at each step, from its trailing margins. `level_uv` is NaN where a step is not usable."""
    bursting = _recent(_towering_onsets(level_uv, margins_uv[1], limits)) & _recent(burst_onsets)
    patterns = pattern_of(margins_uv, bursting, limits)
    if_a_little_lower = pattern_of(margins_uv / _BARELY, bursting, limits)
    held = patterns.copy()
    # The first estimates after a start or an artefact rest on too little signal to outlast better ones.
    well_founded = trailing_sum(np.isfinite(level_uv), MARGIN_STEPS) > MARGIN_STEPS // 2
    for worst in (Pattern.DNV, Pattern.BS, Pattern.FT):
        is_so = (patterns >= worst) & well_founded
        lately = trailing_sum(is_so, _CLEARLY_BETTER_STEPS) > 0
        nearly = (trailing_sum(is_so, _BARELY_BETTER_STEPS) > 0) & (if_a_little_lower >= worst)
        # Bursts in a flat trace are no flicker, and show at once.
        waits = (lately | nearly) & (patterns < worst) & (patterns != Pattern.NONE) & (patterns != Pattern.BS)
        held[waits] = hold_last(patterns, is_so)[waits]
    return held


def _recent(onsets: Array) -> Array:
    recent: Array = (trailing_sum(onsets, MARGIN_STEPS) >= 1) | (trailing_sum(onsets, _SPARSE_BURST_STEPS) >= 2)
    return recent
