"""Compares the amplitudes of the left and the right side."""

from dataclasses import dataclass

from neocfm.app.findings.findings import Findings
from neocfm.app.findings.measurements import Field
from neocfm.app.recordings.channels import side_text
from neocfm.dsp.electrodes import Side
from neocfm.dsp.states.kinds import State
from neocfm.dsp.steps import STEPS_PER_MINUTE
from neocfm.text import tr

_ASYMMETRY_STEPS = 10 * STEPS_PER_MINUTE


@dataclass(frozen=True)
class Asymmetry:
    lower_side: Side
    percent: float
    flagged: bool

    @property
    def text(self) -> str:
        if not self.flagged:
            return tr("none; the lower side has {percent:.0f} % of the other", percent=self.percent)
        return tr("{side} lower: {percent:.0f} % of the other", side=side_text(self.lower_side), percent=self.percent)


def asymmetry(findings: Findings, end_step: int, step_count: int = _ASYMMETRY_STEPS) -> Asymmetry | None:
    """The sides' mean amplitudes, over the steps in which every channel on them shows its background."""
    steps = slice(max(end_step - step_count, 0), end_step)
    left, right = (
        [index for index, each in enumerate(findings.channels) if each.side is side] for side in (Side.LEFT, Side.RIGHT)
    )
    states = findings.states[left + right, steps]
    usable = ((states > State.ARTEFACT) & (states < State.SEIZURE)).all(axis=0)
    if not left or not right or usable.sum() < STEPS_PER_MINUTE:
        return None
    left_uv, right_uv = (
        float(findings.measured[Field.LEVEL_UV, side, steps][:, usable].mean(dtype=float)) for side in (left, right)
    )
    percent = 100 * min(left_uv, right_uv) / max(left_uv, right_uv, 1e-9)
    return Asymmetry(
        Side.LEFT if left_uv < right_uv else Side.RIGHT, percent, percent < findings.limits.asymmetry_percent
    )
