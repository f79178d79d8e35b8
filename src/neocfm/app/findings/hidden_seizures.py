"""Shows the seizures of hidden channels on the others, without copying days of states for each new step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from neocfm.app.engine.series import Series
from neocfm.app.findings.findings import Findings
from neocfm.dsp.states.kinds import State


class HiddenSeizures:
    """Gives what `Findings.with_hidden_channels` does, for one job's findings as they come. For one thread."""

    def __init__(self, shown: Sequence[int], channel_count: int) -> None:
        self._shown = shown
        self._states = Series(channel_count, State.UNKNOWN, np.uint8)
        self._round = 0
        self._result: Findings | None = None

    def of(self, findings: Findings) -> Findings:
        if len(self._shown) == len(findings.channels):
            return findings
        if self._result is None or findings.round != self._round:
            first = findings.unchanged_since(self._round)
            changed = replace(findings, states=findings.states[:, first:])
            self._states.write(first, changed.with_hidden_channels(self._shown).states)
            self._round = findings.round
            self._result = replace(findings, states=self._states.values)
        return self._result
