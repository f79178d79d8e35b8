"""All that is said about one stretch, for the window, the handover, the report and the command line alike."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from neocfm.app.findings.age import Age
from neocfm.app.findings.asymmetry import Asymmetry, asymmetry_over
from neocfm.app.findings.channel_plan import Part
from neocfm.app.findings.course import Course, course_of, verdict_at_end
from neocfm.app.findings.cycling import cycling_over
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.seizure_count import SeizureCount, count_seizures
from neocfm.app.findings.verdict import Verdict, humming_over, removed_over, verdict_over
from neocfm.app.findings.verdict_words import reason
from neocfm.dsp.removal.model import Removed
from neocfm.dsp.states.cycling import CyclingResult
from neocfm.dsp.states.kinds import Pattern
from neocfm.text import tr


@dataclass(frozen=True)
class Summary:
    """For that stretch alone. Each figure is worked out when it is first asked for."""

    findings: Findings
    start_s: float
    end_s: float
    age: Age
    _verdicts: dict[tuple[int, ...], Verdict] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def parts(self) -> tuple[Part, ...]:
        return self.findings.plan.parts

    @cached_property
    def verdicts(self) -> tuple[Verdict, ...]:
        """One for each part."""
        return tuple(self.verdict_of(part.indices) for part in self.parts)

    @cached_property
    def course(self) -> Course:
        return course_of(self.findings, self.start_s, self.end_s, self.age)

    @cached_property
    def seizures(self) -> SeizureCount:
        return count_seizures(self.findings, self.start_s, self.end_s)

    @cached_property
    def asymmetry(self) -> Asymmetry | None:
        """Over the whole stretch, which can hide an episode. The course has those."""
        return asymmetry_over(self.findings, self.start_s, self.end_s)

    @cached_property
    def removed(self) -> Removed:
        """What was taken out of any judged channel."""
        return removed_over(self.findings, range(self.findings.plan.judged_count), self.start_s, self.end_s)

    @property
    def humming(self) -> list[str]:
        """The channels with mains hum for a time."""
        return humming_over(self.findings, self.findings.steps_within(self.start_s, self.end_s))

    @property
    def warnings(self) -> list[str]:
        """For those who might read one figure alone."""
        texts = []
        for part, verdict, at_end in zip(self.parts, self.verdicts, self.course.at_end, strict=True):
            if not verdict.pattern:
                texts.append(
                    tr("{part}: the background was not assessed ({cause}).", part=part.title, cause=reason(verdict))
                )
            elif verdict.mixed or at_end.pattern not in (Pattern.NONE, verdict.pattern):
                texts.append(
                    tr("{part}: the background changes, so read the course and not one figure.", part=part.title)
                )
        if self.humming:
            texts.append(tr("Mains hum on {names}: check the electrodes.", names=", ".join(self.humming)))
        if not self.seizures.fully_assessed:
            texts.append(tr("Seizures: {caveats}.", caveats="; ".join(self.seizures.caveats)))
        return texts

    def verdict_of(self, indices: tuple[int, ...]) -> Verdict:
        """Of the whole stretch. It names a graver phase, which the margins of many hours can hide."""
        if indices not in self._verdicts:
            self._verdicts[indices] = self._judge(indices)
        return self._verdicts[indices]

    def cycling_of(self, indices: tuple[int, ...]) -> CyclingResult:
        """At the stretch's end."""
        return cycling_over(self.findings, indices, self.start_s, self.end_s)

    def _judge(self, indices: tuple[int, ...]) -> Verdict:
        findings = self.findings
        whole = verdict_over(findings, indices, self.start_s, self.end_s, self.age.weeks_at(self.end_s))
        if not whole.pattern:
            return whole
        at_end = verdict_at_end(findings, indices, self.start_s, self.end_s, self.age).pattern
        spans = (each for each in self.course.phases if not each.verdicts[0].is_moment)
        phases = [verdict_over(findings, indices, each.start_s, each.end_s) for each in spans]
        if len(shares := _pattern_percent(phases)) > 1:
            whole = replace(whole, pattern_percent=shares)
        worst = max([at_end, *(each.pattern for each in phases)])
        if worst <= whole.pattern:
            return whole
        return replace(
            whole, graver_spell=worst, ends_graver=worst in (at_end, *(each.pattern for each in phases[-1:]))
        )


def _pattern_percent(phases: list[Verdict]) -> tuple[tuple[Pattern, float], ...]:
    """By the phases' usable time, the commonest first. The strip's own shares would lag behind the course."""
    usable: dict[Pattern, float] = {}
    for each in phases:
        if each.pattern:
            usable[each.pattern] = usable.get(each.pattern, 0) + each.usable_percent * (each.end_s - each.start_s)
    shares = ((pattern, 100 * amount / sum(usable.values())) for pattern, amount in usable.items())
    return tuple(sorted(shares, key=lambda share: -share[1]))
