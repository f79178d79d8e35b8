"""Lets the rules go on in the middle of a recording, with the results that they would give from its start."""

from collections.abc import Sequence

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.steps import hold_last


class RuleMemory:
    """Records, for one run of the rules, each value that can depend on signal of any age.

    A later run overlaps this one, and begins with the values recorded here. Everything else in the rules looks
    back a fixed time, so a run that overlaps by more than that is exact from the end of the overlap on.
    The values are matched by the order of the calls, which must be the same in every run.
    """

    def __init__(self, openings: Sequence[Array] = ()) -> None:
        self._openings = openings
        self._recorded: list[Array] = []

    def hold_last(self, values: Array, decided: Array) -> Array:
        """Each value where `decided`, and elsewhere the last one that was."""
        opening = self._next_opening()
        values = values.copy()
        values[: len(opening)] = opening
        decided = decided.copy()
        decided[: len(opening)] = True
        self._recorded.append(hold_last(values, decided))
        return self._recorded[-1]

    def count_runs(self, mask: Array) -> Array:
        """For how many values the mask has been true without a break."""
        opening = self._next_opening()
        positions = np.arange(1, len(mask) + 1, dtype=np.int32)
        breaks = np.where(mask, np.iinfo(np.int32).min, positions)
        breaks[:1] = np.maximum(breaks[:1], 0)
        breaks[: len(opening)] = positions[: len(opening)] - opening
        # The last count of the opening says where the run that goes on began, which can be long before it.
        since_opening = breaks[max(len(opening) - 1, 0) :]
        np.maximum.accumulate(since_opening, out=since_opening)
        self._recorded.append(positions - breaks)
        return self._recorded[-1]

    def for_next_run(self, overlap: slice, step_count: int) -> "RuleMemory":
        """The memory for a run that begins with some of this one's `step_count` steps."""
        by_step = (values.reshape(step_count, -1) for values in self._recorded)
        return RuleMemory([values[overlap].ravel() for values in by_step])

    def _next_opening(self) -> Array:
        return self._openings[len(self._recorded)] if self._openings else np.empty(0, np.int32)
