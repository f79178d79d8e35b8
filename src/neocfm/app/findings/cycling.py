"""Sleep-wake cycling over the hours up to a moment, and the times at which it comes back."""

from collections.abc import Sequence

import numpy as np

from neocfm.app.findings.findings import Findings
from neocfm.app.findings.measurements import usable_amplitudes_uv
from neocfm.dsp.states.cycling import WINDOW_MIN, Cycling, CyclingResult, grade_cycling
from neocfm.dsp.states.kinds import State
from neocfm.dsp.states.margins import trailing_margins_uv
from neocfm.dsp.steps import STEPS_PER_MINUTE

_LOOK_EVERY_STEPS = 30 * STEPS_PER_MINUTE
# It must have been absent at this many looks in a row, since one poor hour is no loss of cycling.
_ABSENT_LOOKS = 3
_PRESENT = (Cycling.IMMATURE, Cycling.DEVELOPED)


def cycling_over(findings: Findings, indices: Sequence[int], start_s: float, end_s: float) -> CyclingResult:
    """For the last four hours of a stretch, at most. Of several channels, the first speaks."""
    steps = findings.steps_within(start_s, end_s)
    return _cycling(findings, indices[0], steps.start, steps.stop)


def returns_of_cycling(findings: Findings, indices: Sequence[int], start_s: float, end_s: float) -> list[int]:
    """The steps at which cycling is first found after hours without it. It had begun an hour or two before."""
    steps = findings.steps_within(start_s, end_s)
    ends = [*range(steps.start + _LOOK_EVERY_STEPS, steps.stop, _LOOK_EVERY_STEPS), steps.stop]
    returns = []
    absent_looks = 0
    for end in ends:
        grade = _cycling(findings, indices[0], steps.start, end).grade
        if grade in _PRESENT:
            if absent_looks >= _ABSENT_LOOKS:
                returns.append(end)
            absent_looks = 0
        elif grade is Cycling.NONE:
            absent_looks += 1
    return returns


def _cycling(findings: Findings, index: int, first: int, end: int) -> CyclingResult:
    kept = findings.kept(slice(max(first, end - WINDOW_MIN * STEPS_PER_MINUTE), end))
    states = findings.states[index, kept][::-STEPS_PER_MINUTE][::-1]
    if not (states > State.ARTEFACT.value).any():
        return CyclingResult(Cycling.UNKNOWN)
    amplitudes_uv = usable_amplitudes_uv(findings.measured[:, index, kept], findings.usable[index, kept])
    margins_uv = trailing_margins_uv(amplitudes_uv, STEPS_PER_MINUTE)
    margins_uv[:, (states <= State.ARTEFACT) | (states == State.SEIZURE)] = np.nan
    lower_uv, _, upper_uv = margins_uv
    return grade_cycling(lower_uv, upper_uv, states >= State.BURST_SUPPRESSION)
