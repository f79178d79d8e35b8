"""Lays seizures on the grid of steps: where they show, and where they hide the background."""

from collections.abc import Sequence

import numpy as np

from neocfm.app.findings.channel_plan import ChannelPlan
from neocfm.app.findings.findings import steps_of
from neocfm.app.findings.seizures import Seizure
from neocfm.dsp.arrays import Array
from neocfm.dsp.electrodes import Side, electrode_name, side_of


class SeizureSteps:
    """For `step_count` steps from `first_s`. The arrays have a row for each judged channel."""

    def __init__(self, plan: ChannelPlan, seizures: Sequence[Seizure], first_s: float, step_count: int) -> None:
        self._plan = plan
        self._names = [channel.name for channel in plan.channels[: plan.judged_count]]
        self._sides = {channel.name: channel.side for channel in plan.channels}
        # A channel's own seizures.
        self._own = np.zeros((plan.judged_count, step_count), bool)
        # A seizure lifts the channels near it too, which would read as normal. Only the other side is spared.
        self.hiding = np.zeros((plan.judged_count, step_count), bool)
        # The channels that a seizure reaches at any time, and those of its side, from its onset to its end.
        self.involved = np.zeros((plan.judged_count, step_count), bool)
        # Where a clinician has said what is a seizure, and the detector's score no longer matters.
        self.ruled = np.zeros(step_count, bool)
        self._by_side = {side: np.zeros(step_count, bool) for side in Side}
        self._unseen_by_side = {side: np.zeros(step_count, bool) for side in Side}
        for seizure in seizures:
            ruled_start_s, ruled_end_s = seizure.ruled_s
            if seizure.counts and seizure.key and ruled_end_s > first_s:
                self.ruled[steps_of(ruled_start_s - first_s, ruled_end_s - first_s)] = True
            if seizure.end_s <= first_s:
                continue
            # A rejected one hides the background too: it may well be patting over a flat brain.
            self._hide(seizure, first_s)
            if seizure.counts:
                self._lay(seizure, first_s)

    def shown(self) -> Array:
        """A seizure on any electrode shows on its side's trend, so that it cannot go unseen."""
        plan = self._plan
        shown = self._own.copy()
        leading = [index for part in plan.parts for index in part.indices]
        for index in leading:
            shown[index] |= self._reaching(plan.channels[index].side, self._unseen_by_side)
        # One between the sides shows on both, unless a side has it anyway.
        shown[leading] |= self._unseen_by_side[Side.NEITHER] & ~shown[leading].any(axis=0)
        for index in set(range(plan.judged_count)) - set(plan.searched):
            shown[index] |= self._reaching(plan.channels[index].side, self._by_side) | self._by_side[Side.NEITHER]
        return shown

    def _hide(self, seizure: Seizure, first_s: float) -> None:
        whole = steps_of(seizure.start_s - first_s, seizure.end_s - first_s)
        for name in {span.channel for span in seizure.spans}:
            side = self._side_of(name)
            for index, channel in enumerate(self._plan.channels[: self._plan.judged_count]):
                if side is channel.side or Side.NEITHER in (side, channel.side):
                    self.hiding[index, whole] = True
                if seizure.counts and (name == channel.name or side is channel.side is not Side.NEITHER):
                    self.involved[index, whole] = True

    def _lay(self, seizure: Seizure, first_s: float) -> None:
        leading_names = {self._names[index] for part in self._plan.parts for index in part.indices}
        whole = steps_of(seizure.start_s - first_s, seizure.end_s - first_s)
        for span in seizure.spans:
            # A clinician's seizure covers its channels throughout.
            steps = whole if seizure.key else steps_of(span.start_s - first_s, span.end_s - first_s)
            side = self._side_of(span.channel)
            self._by_side[side][steps] = True
            if not span.channel:
                self._own[:, steps] = True
            elif span.channel in self._names:
                self._own[self._names.index(span.channel), steps] = True
            if span.channel not in leading_names:
                self._unseen_by_side[side][steps] = True

    def _side_of(self, name: str) -> Side:
        return self._sides[name] if name in self._sides else _side_of_channel(name)

    @staticmethod
    def _reaching(side: Side, by_side: dict[Side, Array]) -> Array:
        reaching: Array = by_side[Side.LEFT] | by_side[Side.RIGHT] if side is Side.NEITHER else by_side[side]
        return reaching


def _side_of_channel(name: str) -> Side:
    return side_of(*filter(None, map(electrode_name, name.split("-"))))
