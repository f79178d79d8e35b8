"""What the strip under a trend tells apart: the states, with flat apart from low, and very high from normal."""

from collections.abc import Sequence

import numpy as np

from neocfm.app.findings.findings import Findings
from neocfm.app.findings.verdict import Verdict
from neocfm.app.findings.words import pattern_text, state_text, very_high_text
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import Pattern, State
from neocfm.text import tr

# A kind is a state's number, or one of these, which follow them.
FLAT = len(State)
VERY_HIGH = FLAT + 1
KIND_COUNT = VERY_HIGH + 1
_DEPRESSION = State.DEPRESSION.value
_FLAT_PATTERN = Pattern.FT.value


def kind_of(pattern: Pattern) -> int:
    return FLAT if pattern is Pattern.FT else pattern.state.value


def kind_of_verdict(verdict: Verdict) -> int:
    return VERY_HIGH if verdict.very_high else kind_of(verdict.pattern)


def kinds_of(findings: Findings, indices: Sequence[int], steps: slice) -> Array:
    """For each step, the gravest of some channels."""
    states = findings.states_of(indices, steps)
    flat = np.zeros(len(states), bool)
    for index in indices:
        flat |= (findings.states[index, steps] == _DEPRESSION) & (findings.patterns[index, steps] == _FLAT_PATTERN)
    kinds = np.where(flat & (states == _DEPRESSION), np.uint8(FLAT), states)
    return np.where(findings.very_high_of(indices, steps), np.uint8(VERY_HIGH), kinds)


def kind_names(kind: int) -> tuple[str, ...]:
    """From the fullest to the shortest, such as "Flat (FT)", "FT" and "F"."""
    for pattern in Pattern:
        if pattern and kind_of(pattern) == kind:
            words = pattern_text(pattern)
            return f"{words} ({pattern.name})", pattern.name, words[0]
    if kind == VERY_HIGH:
        return very_high_text(), "!"
    words = state_text(State(kind))
    return words, words[0]


def plain_kind_names(kind: int) -> tuple[str, ...]:
    """As `kind_names`, but with no codes or initials: "Burst-suppression", "Bursts", and then nothing."""
    short = {State.DISCONTINUOUS: tr("Pauses"), State.BURST_SUPPRESSION: tr("Bursts"), State.DEPRESSION: tr("Low")}
    words = kind_names(kind)[0].partition(" (")[0]
    return words, {int(state): text for state, text in short.items()}.get(kind, words), ""
