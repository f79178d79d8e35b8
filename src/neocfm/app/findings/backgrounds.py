"""Keeps each channel's background pattern and burst trends, judging anew only where the usable signal has changed."""

import numpy as np

from neocfm.app.engine.series import Series
from neocfm.app.findings.measurements import MeasurementMethod, usable_amplitudes_uv
from neocfm.dsp.arrays import Array, ceil_div, true_runs
from neocfm.dsp.states.bursts import BurstTrends, burst_trends, find_bursts
from neocfm.dsp.states.classify import classify_steps
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.states.limits import VERY_HIGH_LOWER_UV
from neocfm.dsp.states.margins import trailing_margins_uv
from neocfm.dsp.states.measures import PARTS_PER_STEP
from neocfm.dsp.steps import STEPS_PER_MINUTE, trailing_sum

# Longer than any rule looks back: the burst trends take ten minutes.
_LOOK_BACK_MIN = 11
# Whether a burst counts depends on the seconds after its onset.
_LOOK_AHEAD_MIN = 1
_MINUTES_AT_ONCE = 120
_NEVER_JUDGED = 2


class Backgrounds:
    """Since the rules look back a fixed time, any stretch can be judged alone, with the result of one pass."""

    def __init__(self, method: MeasurementMethod, keeping: type[Series]) -> None:
        self._limits = method.limits
        self._channel_count = method.plan.judged_count
        self.patterns = keeping(self._channel_count, Pattern.NONE, np.uint8)
        self.very_high = keeping(self._channel_count, 0, np.uint8)
        self.usable = keeping(self._channel_count, _NEVER_JUDGED, np.uint8)
        self._bursts = keeping(self._channel_count * len(BurstTrends._fields), dtype=np.float64)

    def bursts(self) -> tuple[BurstTrends, ...]:
        return tuple(BurstTrends(*rows) for rows in np.split(self._bursts.values, self._channel_count))

    def update(self, measured: Array, first_step: int, usable: Array) -> None:
        """`measured` begins at `first_step`, a whole minute. `usable` is for its last steps, and replaces what was."""
        self.patterns.forget_before(first_step)
        self.very_high.forget_before(first_step)
        self.usable.forget_before(first_step)
        self._bursts.forget_before(first_step // STEPS_PER_MINUTE)
        end = first_step + measured.shape[2]
        given_first = end - usable.shape[1]
        changed = (self.usable.window(given_first, end) != usable).any(axis=0)
        if not changed.any():
            return
        self.usable.write(given_first, usable.view(np.uint8))
        first_minute = max(given_first // STEPS_PER_MINUTE - _LOOK_AHEAD_MIN, first_step // STEPS_PER_MINUTE)
        touched = _touched_minutes(np.pad(changed, (given_first - first_minute * STEPS_PER_MINUTE, 0)))
        runs = [(first_minute + start, first_minute + stop) for start, stop in true_runs(touched)]
        for start, stop in runs:
            for minute in range(start, stop, _MINUTES_AT_ONCE):
                self._judge(measured, first_step, minute, min(minute + _MINUTES_AT_ONCE, stop))

    def _judge(self, measured: Array, first_step: int, first_minute: int, end_minute: int) -> None:
        first = max((first_minute - _LOOK_BACK_MIN) * STEPS_PER_MINUTE, first_step)
        end = min((end_minute + _LOOK_AHEAD_MIN) * STEPS_PER_MINUTE, first_step + measured.shape[2])
        usable_steps = self.usable.window(first, end).view(bool)
        if not usable_steps.any():
            self._blank(first_minute, min(end_minute * STEPS_PER_MINUTE, end))
            return
        patterns: list[Array] = []
        lower_uv: list[Array] = []
        trends: list[Array] = []
        for index, usable in enumerate(usable_steps):
            amplitudes_uv = usable_amplitudes_uv(measured[:, index, first - first_step : end - first_step], usable)
            bursts = find_bursts(amplitudes_uv, self._limits)
            level_uv = amplitudes_uv.reshape(-1, PARTS_PER_STEP).mean(axis=1)
            margins_uv = trailing_margins_uv(amplitudes_uv)
            patterns.append(classify_steps(margins_uv, level_uv, bursts.onsets, self._limits))
            lower_uv.append(margins_uv[0])
            trends += burst_trends(bursts)
        skipped_min = first_minute - first // STEPS_PER_MINUTE
        minutes = slice(skipped_min, skipped_min + end_minute - first_minute)
        steps = slice(minutes.start * STEPS_PER_MINUTE, minutes.stop * STEPS_PER_MINUTE)
        self.patterns.write(first_minute * STEPS_PER_MINUTE, np.array(patterns)[:, steps])
        very_high = (np.array(lower_uv) > VERY_HIGH_LOWER_UV) & (np.array(patterns) == Pattern.CNV)
        self.very_high.write(first_minute * STEPS_PER_MINUTE, very_high[:, steps].view(np.uint8))
        self._bursts.write(first_minute, np.array(trends)[:, minutes])

    def _blank(self, first_minute: int, end_step: int) -> None:
        """What the rules would make of no signal, without their cost, since a gap can last for months."""
        first_step = first_minute * STEPS_PER_MINUTE
        shape = self._channel_count, end_step - first_step
        minute_count = ceil_div(end_step - first_step, STEPS_PER_MINUTE)
        self.patterns.write(first_step, np.full(shape, Pattern.NONE, np.uint8))
        self.very_high.write(first_step, np.zeros(shape, np.uint8))
        self._bursts.write(first_minute, np.full((len(self._bursts.values), minute_count), np.nan))


def _touched_minutes(changed_steps: Array) -> Array:
    """The minutes whose results depend on a changed step."""
    minute_count = ceil_div(len(changed_steps), STEPS_PER_MINUTE)
    changed = np.logical_or.reduceat(changed_steps, np.arange(minute_count) * STEPS_PER_MINUTE)
    reached = trailing_sum(np.pad(changed, (0, _LOOK_AHEAD_MIN)), _LOOK_BACK_MIN + _LOOK_AHEAD_MIN + 1) > 0
    touched: Array = reached[_LOOK_AHEAD_MIN:]
    return touched
