"""Cuts a stretch into the few phases that a clinician would name, merging flicker but never a spell of suppression."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from neocfm.app.findings.channel_plan import Part
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.measurements import Field
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import Pattern, State
from neocfm.dsp.states.margins import FEWEST_STEPS
from neocfm.dsp.steps import STEPS_PER_MINUTE, run_edges

_SHORTEST_MIN = 5
# Between normal and discontinuous, or between two kinds of suppression, a longer stretch needs a longer change.
_SHORTEST_ALIKE_SHARE = 1 / 40
_SHORTEST_ALIKE_MIN = 10
_LONGEST_ALIKE_MIN = 60
# A seizure hides the background, but is not a phase of it unless it goes on.
_SHORTEST_SEIZURE_MIN = 15
_CLOSEST_EDGES_STEPS = 3 * STEPS_PER_MINUTE
_LONGEST_LAG_STEPS = 4 * STEPS_PER_MINUTE
_SEEN_AFTER_STEPS = STEPS_PER_MINUTE + STEPS_PER_MINUTE // 2
_IN_SEIZURE = len(Pattern)


@dataclass
class _Run:
    first: int
    end: int
    label: int

    @property
    def minutes(self) -> int:
        return self.end - self.first


def phase_edges(findings: Findings, steps: slice) -> list[int]:
    """The steps at which a phase begins on any part of the head, without the first."""
    minute_count = (steps.stop - steps.start) // STEPS_PER_MINUTE
    if minute_count < 2:
        return []
    least_alike_min = min(_SHORTEST_ALIKE_MIN, minute_count // 3 + 1)
    alike_min = int(np.clip(minute_count * _SHORTEST_ALIKE_SHARE, least_alike_min, _LONGEST_ALIKE_MIN))
    changes = []
    for part in findings.plan.parts:
        runs = _without_flicker(_runs(_minute_labels(findings, part, steps, minute_count)), alike_min)
        for before, after in pairwise(runs):
            seen_at = steps.start + after.first * STEPS_PER_MINUTE
            changes.append(_change_in_signal(findings, part, seen_at, steps, (before.label, after.label)))
        changes += _late_change(findings, part, steps, runs[-1])
    edges: list[int] = []
    # The sides seldom change at the very same moment.
    closest_steps = min(_CLOSEST_EDGES_STEPS, (steps.stop - steps.start) // 4)
    for step in sorted(changes):
        has_room = steps.start + 2 * FEWEST_STEPS <= step < steps.stop
        if has_room and (not edges or step - edges[-1] >= closest_steps):
            edges.append(step)
    return edges


def _late_change(findings: Findings, part: Part, steps: slice, last: _Run) -> list[int]:
    """A change too recent to have lasted. It is no flicker yet, and must not be counted into the phase before it."""
    labels = _phase_labels(findings, part, steps)
    now = int(labels[-1])
    as_before = np.flatnonzero(labels == last.label)
    if now in (last.label, _IN_SEIZURE) or not as_before.size:
        return []
    if now == Pattern.NONE and labels[-STEPS_PER_MINUTE:].any():
        return []
    return [_change_in_signal(findings, part, steps.start + int(as_before[-1]) + 1, steps, (last.label, now))]


def _change_in_signal(findings: Findings, part: Part, seen_at: int, within: slice, labels: tuple[int, int]) -> int:
    """The strip follows the signal with a lag, which would put the start of each phase into the numbers of the last."""
    first = max(seen_at - _LONGEST_LAG_STEPS, within.start)
    kept = findings.kept(slice(first, min(seen_at + _SEEN_AFTER_STEPS, within.stop)))
    indices = list(part.indices)
    usable = np.any(findings.usable[indices, kept], axis=0)
    if all(map(_kind, labels)) or findings.very_high[indices, kept].any():
        positions = np.flatnonzero(usable)
        values = np.log(np.fmin.reduce(findings.measured[Field.LEVEL_UV, indices, kept])[usable].astype(float) + 0.1)
    else:
        positions = np.arange(len(usable))
        values = usable.astype(float)
    if len(values) < 2 or not np.ptp(values):
        return seen_at
    # The split that sets the two means furthest apart, for the steps behind them.
    counts = np.arange(1, len(values))
    contrast = np.cumsum(values - values.mean())[:-1] ** 2 / (counts * (len(values) - counts))
    return first + int(positions[contrast.argmax() + 1])


def step_labels(findings: Findings, part: Part, steps: slice) -> Array:
    """Each step's pattern as the strip shows it, with a label of its own for a seizure."""
    kept = findings.kept(steps)
    states = findings.states_of(part.indices, kept)
    shown = [
        np.where(findings.states[index, kept] > State.ARTEFACT.value, findings.patterns[index, kept], 0)
        for index in part.indices
    ]
    return np.where(states == State.SEIZURE.value, np.uint8(_IN_SEIZURE), np.maximum.reduce(shown))


def _phase_labels(findings: Findings, part: Part, steps: slice) -> Array:
    """A very high trace hides the background, and so is no part of a normal phase."""
    very_high = findings.very_high_of(part.indices, findings.kept(steps))
    return np.where(very_high, np.uint8(Pattern.NONE), step_labels(findings, part, steps))


def _minute_labels(findings: Findings, part: Part, steps: slice, minute_count: int) -> Array:
    """The commonest pattern of each minute that has one for a third of its time."""
    labels = _phase_labels(findings, part, steps)[: minute_count * STEPS_PER_MINUTE].reshape(minute_count, -1)
    counts = np.stack([(labels == label).sum(axis=1) for label in range(_IN_SEIZURE + 1)])
    patterns = counts[Pattern.CNV : _IN_SEIZURE]
    hidden = np.where(counts[_IN_SEIZURE] > counts[Pattern.NONE], _IN_SEIZURE, Pattern.NONE.value)
    return np.where(patterns.sum(axis=0) >= STEPS_PER_MINUTE / 3, Pattern.CNV.value + patterns.argmax(axis=0), hidden)


def _runs(labels: Array) -> list[_Run]:
    starts, ends = run_edges(labels)
    return [_Run(first, end, int(labels[first])) for first, end in zip(starts.tolist(), ends.tolist(), strict=True)]


def _kind(label: int) -> int:
    """Hidden, active or suppressed."""
    if label in (Pattern.NONE, _IN_SEIZURE):
        return 0
    return 2 if label >= Pattern.BS else 1


def _without_flicker(runs: list[_Run], alike_min: int) -> list[_Run]:
    """The shortest run that does not count goes first, and each merger may make a longer one count."""
    longest_min = max(alike_min, _SHORTEST_SEIZURE_MIN)
    # Within one kind first, so that a suppression that flickers between its patterns is seen as one long spell.
    for only_alike, limit_min in ((True, _SHORTEST_MIN), (False, longest_min)):
        for minutes in range(1, limit_min):
            index = 0
            while index < len(runs):
                into = _absorber(runs, index, alike_min, only_alike) if runs[index].minutes <= minutes else None
                if into is None:
                    index += 1
                else:
                    _merge(runs, index, into)
                    index = max(index - 1, 0)
    return runs


def _absorber(runs: list[_Run], index: int, alike_min: int, only_alike: bool) -> int | None:
    run = runs[index]
    neighbours = [each for each in (index + 1, index - 1) if 0 <= each < len(runs)]
    alike = [each for each in neighbours if _kind(runs[each].label) == _kind(run.label)]
    if alike and run.minutes < alike_min:
        return max(alike, key=lambda each: runs[each].minutes)
    shortest_min = _SHORTEST_SEIZURE_MIN if run.label == _IN_SEIZURE else _SHORTEST_MIN
    # The first run is short only because the stretch begins there.
    is_cut_short = index == 0 and run.label != _IN_SEIZURE
    if only_alike or not neighbours or is_cut_short or run.minutes >= shortest_min:
        return None
    # Margins lag behind the signal, so a short run between two phases is the beginning of the later one.
    return next((each for each in neighbours if _kind(runs[each].label)), neighbours[0])


def _merge(runs: list[_Run], index: int, into: int) -> None:
    target = runs[into]
    first = min(index, into)
    last = max(index, into)
    if first > 0 and runs[first - 1].label == target.label:
        first -= 1
    if last + 1 < len(runs) and runs[last + 1].label == target.label:
        last += 1
    runs[first : last + 1] = [_Run(runs[first].first, runs[last].end, target.label)]
