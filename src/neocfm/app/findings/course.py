"""The baby's course over a stretch: its phases in time order, the state at its end, and its turning points."""

from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import pairwise

import numpy as np

from neocfm.app.findings.age import Age
from neocfm.app.findings.asymmetry import Asymmetry, asymmetry_episodes
from neocfm.app.findings.channel_plan import Part
from neocfm.app.findings.cycling import returns_of_cycling
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.phases import phase_edges, step_labels
from neocfm.app.findings.verdict import Verdict, verdict_at, verdict_over
from neocfm.dsp.states.classify import SETTLING_STEPS
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.states.margins import FEWEST_STEPS, MARGIN_STEPS
from neocfm.dsp.steps import STEP_S

_IMPROVED_FROM_S = 300


@dataclass(frozen=True)
class Phase:
    """It has a verdict for each part of the head. A last phase of a few minutes has those of its last moment."""

    start_s: float
    end_s: float
    verdicts: tuple[Verdict, ...]

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        return tuple(verdict.pattern for verdict in self.verdicts)

    def is_like(self, other: "Phase") -> bool:
        """One that was mostly not assessed stays apart, so that it cannot vanish between its neighbours."""
        pairs = zip(self.verdicts, other.verdicts, strict=True)
        return all(_likeness(one) == _likeness(two) for one, two in pairs)


def _likeness(verdict: Verdict) -> tuple[Pattern, bool, bool]:
    return verdict.pattern, verdict.is_sparse, verdict.very_high


class TurnKind(StrEnum):
    WORSENING = "worsening"
    IMPROVEMENT = "improvement"
    RECOVERY = "recovery"
    CYCLING_RETURNS = "cycling_returns"


@dataclass(frozen=True)
class Turn:
    """A turning point on some parts of the head. Recovery is an improvement to normal."""

    kind: TurnKind
    time_s: float
    parts: tuple[Part, ...]
    before: Pattern = Pattern.NONE
    after: Pattern = Pattern.NONE


@dataclass(frozen=True)
class Course:
    """The phases cover the stretch without a hole. `at_end` is what the cards show there, for each of `parts`."""

    start_s: float
    end_s: float
    parts: tuple[Part, ...]
    phases: tuple[Phase, ...]
    at_end: tuple[Verdict, ...]
    turns: tuple[Turn, ...]
    asymmetries: tuple[Asymmetry, ...]

    def worst_phase(self, part_index: int) -> Phase:
        """The longest with the gravest pattern."""
        return max(self.phases, key=lambda phase: (phase.patterns[part_index], phase.end_s - phase.start_s))


def course_of(findings: Findings, start_s: float, end_s: float, age: Age) -> Course:
    parts = findings.plan.parts
    edges_s = [step * STEP_S for step in phase_edges(findings, findings.steps_within(start_s, end_s))]
    phases = _joined(findings, [_phase(findings, *span, age) for span in pairwise([start_s, *edges_s, end_s])], age)
    at_end = tuple(verdict_at_end(findings, part.indices, start_s, end_s, age) for part in parts)
    phases = _ending_as_at_end(findings, phases, at_end, age)
    turns = [*_changes(parts, phases), *_returns_of_cycling(findings, start_s, end_s)]
    return Course(
        start_s,
        end_s,
        parts,
        tuple(phases),
        at_end,
        tuple(sorted(turns, key=lambda turn: turn.time_s)),
        tuple(asymmetry_episodes(findings, start_s, end_s)),
    )


def verdict_at_end(findings: Findings, indices: tuple[int, ...], start_s: float, end_s: float, age: Age) -> Verdict:
    """The last moment of a stretch. Where that would look back to before a short stretch, the stretch itself."""
    steps = findings.steps_within(start_s, end_s)
    looks_outside = steps.start > 0 and steps.stop - steps.start < SETTLING_STEPS
    if looks_outside or steps.stop <= steps.start:
        return verdict_over(findings, indices, start_s, end_s, age.weeks_at(end_s))
    return verdict_at(findings, indices, steps.stop - 1, age.weeks_at(end_s))


def _phase(findings: Findings, start_s: float, end_s: float, age: Age) -> Phase:
    weeks = age.weeks_at(end_s)
    verdicts = (verdict_over(findings, part.indices, start_s, end_s, weeks) for part in findings.plan.parts)
    return Phase(start_s, end_s, tuple(verdicts))


def _joined(findings: Findings, phases: list[Phase], age: Age) -> list[Phase]:
    """Neighbours that their own numbers give the same patterns are one phase."""
    joined: list[Phase] = []
    for phase in phases:
        while joined and joined[-1].is_like(phase):
            phase = _phase(findings, joined.pop().start_s, phase.end_s, age)
        joined.append(phase)
    return joined


def _ending_as_at_end(findings: Findings, phases: list[Phase], at_end: tuple[Verdict, ...], age: Age) -> list[Phase]:
    """However briefly the state at the end has lasted, the course does not end on a milder one."""
    *earlier, last = phases
    differing = [index for index, verdict in enumerate(at_end) if verdict.pattern not in (0, last.patterns[index])]
    steps = findings.steps_within(last.start_s, last.end_s)
    is_milder = any(at_end[each].pattern < last.patterns[each] for each in differing)
    # The last moment of so short a phase still looks back to before it, and must not soften it.
    if not differing or (is_milder and steps.stop - steps.start < MARGIN_STEPS):
        return phases
    parts = findings.plan.parts
    first = max(_since(findings, parts[each], steps, last.patterns[each], at_end[each].pattern) for each in differing)
    # A moment's bursts are counted from long before so short a phase.
    ending = Phase(last.start_s, last.end_s, tuple(replace(verdict, bursts=None) for verdict in at_end))
    if first - steps.start >= (2 * FEWEST_STEPS if is_milder else SETTLING_STEPS):
        ending = replace(ending, start_s=first * STEP_S)
        earlier = _joined(findings, [*earlier, _phase(findings, last.start_s, ending.start_s, age)], age)
    if earlier and earlier[-1].is_like(ending):
        return [*earlier[:-1], replace(earlier[-1], end_s=last.end_s)]
    return [*earlier, ending]


def _since(findings: Findings, part: Part, steps: slice, before: Pattern, pattern: Pattern) -> int:
    """The step from which a part has shown no other pattern, or nothing else at all if it was not assessed `before`."""
    labels = step_labels(findings, part, steps)
    telling = (labels >= Pattern.CNV) & (labels <= Pattern.FT) if before else True
    others = np.flatnonzero((labels != pattern) & telling)
    return int(steps.start + (others[-1] + 1 if others.size else 0))


def _changes(parts: tuple[Part, ...], phases: list[Phase]) -> list[Turn]:
    """Against each part's last assessed pattern. Parts that change alike share a turn. Improvements must last."""
    turns = []
    last_known = [Pattern.NONE for _ in parts]
    for phase in phases:
        changes: dict[tuple[Pattern, Pattern], list[Part]] = {}
        for index, verdict in enumerate(phase.verdicts):
            pattern = Pattern.NONE if verdict.very_high else verdict.pattern
            if pattern and last_known[index] not in (Pattern.NONE, pattern):
                changes.setdefault((last_known[index], pattern), []).append(parts[index])
            last_known[index] = pattern or last_known[index]
        for (before, after), changed in changes.items():
            if after > before or phase.end_s - phase.start_s >= _IMPROVED_FROM_S:
                turns.append(Turn(_kind_of_change(before, after), phase.start_s, tuple(changed), before, after))
    return turns


def _kind_of_change(before: Pattern, after: Pattern) -> TurnKind:
    if after > before:
        return TurnKind.WORSENING
    return TurnKind.RECOVERY if after is Pattern.CNV else TurnKind.IMPROVEMENT


def _returns_of_cycling(findings: Findings, start_s: float, end_s: float) -> list[Turn]:
    by_step: dict[int, list[Part]] = {}
    for part in findings.plan.parts:
        for step in returns_of_cycling(findings, part.indices, start_s, end_s):
            by_step.setdefault(step, []).append(part)
    return [Turn(TurnKind.CYCLING_RETURNS, step * STEP_S, tuple(parts)) for step, parts in by_step.items()]
