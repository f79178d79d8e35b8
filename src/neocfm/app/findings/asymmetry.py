"""Compares the amplitudes of the left and the right side: over a period, and as episodes."""

from dataclasses import dataclass

import numpy as np

from neocfm.app.findings.findings import Findings
from neocfm.app.findings.measurements import Field
from neocfm.app.recordings.channels import side_text
from neocfm.dsp.arrays import Array, true_runs
from neocfm.dsp.electrodes import Side
from neocfm.dsp.steps import STEP_S, STEPS_PER_MINUTE, trailing_sum
from neocfm.text import tr

MOMENT_S = 600
_SMOOTHING_MIN = 5
_SHORTEST_EPISODE_MIN = 5
_SHORTEST_ONGOING_MIN = 2
_JOINED_MIN = 10


@dataclass(frozen=True)
class Asymmetry:
    """The lower side's mean amplitude, as a share of the other's, over a period."""

    start_s: float
    end_s: float
    lower_side: Side
    percent: float
    flagged: bool

    @property
    def text(self) -> str:
        if not self.flagged:
            return tr("none; the lower side has {percent:.0f} % of the other", percent=self.percent)
        return tr("{side} lower: {percent:.0f} % of the other", side=side_text(self.lower_side), percent=self.percent)


def asymmetry_over(findings: Findings, start_s: float, end_s: float) -> Asymmetry | None:
    """None without a minute in which both sides show their background."""
    levels = _levels_uv(findings, findings.steps_within(start_s, end_s))
    if levels is None or np.count_nonzero(levels[0]) < STEPS_PER_MINUTE:
        return None
    left_uv, right_uv = levels.sum(axis=1, dtype=float).tolist()
    percent = 100 * min(left_uv, right_uv) / max(left_uv, right_uv)
    lower_side = Side.LEFT if left_uv < right_uv else Side.RIGHT
    return Asymmetry(start_s, end_s, lower_side, percent, round(percent) < findings.limits.asymmetry_percent)


def asymmetry_episodes(findings: Findings, start_s: float, end_s: float) -> list[Asymmetry]:
    """Each stretch of five minutes or more in which one side stays lower, or of two at the end, in order of time."""
    steps = findings.steps_within(start_s, end_s)
    levels = _levels_uv(findings, steps)
    if levels is None or not levels.size:
        return []
    by_minute = np.add.reduceat(levels, np.arange(0, levels.shape[1], STEPS_PER_MINUTE), axis=1, dtype=float)
    half = _SMOOTHING_MIN // 2
    smooth = trailing_sum(np.pad(by_minute, ((0, 0), (0, half))), _SMOOTHING_MIN)[:, half:]
    share = findings.limits.asymmetry_percent / 100
    episodes = []
    for side, other in ((0, 1), (1, 0)):
        lower = (smooth[side] < share * smooth[other]) & (by_minute[side] < share * by_minute[other])
        for first, end in _lasting_runs(lower):
            first_s = steps.start * STEP_S
            episodes.append(asymmetry_over(findings, first_s + 60 * first, min(first_s + 60 * end, end_s)))
    return sorted((each for each in episodes if each and each.flagged), key=lambda each: each.start_s)


def _lasting_runs(lower: Array) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for first, end in true_runs(lower):
        if joined and first - joined[-1][1] < _JOINED_MIN:
            first, _ = joined.pop()
        joined.append((first, end))
    return [
        (first, end)
        for first, end in joined
        if lower[first:end].sum() >= (_SHORTEST_ONGOING_MIN if first and end == len(lower) else _SHORTEST_EPISODE_MIN)
    ]


def _levels_uv(findings: Findings, steps: slice) -> Array | None:
    """Shape (left and right, steps), and 0 wherever either side is not usable. None without two sides."""
    left = list(findings.plan.on_side(Side.LEFT, findings.plan.standard))
    right = list(findings.plan.on_side(Side.RIGHT, findings.plan.standard))
    if not left or not right:
        return None
    kept = findings.kept(steps)
    usable = findings.usable[left + right, kept].all(axis=0)
    levels_uv = [findings.measured[Field.LEVEL_UV, side, kept].mean(axis=0, dtype=np.float32) for side in (left, right)]
    return np.where(usable, levels_uv, np.float32(0))
