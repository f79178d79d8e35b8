"""The one count of seizures in a period, with where they could not have been found."""

from dataclasses import dataclass

import numpy as np

from neocfm.app.findings.findings import Findings
from neocfm.app.findings.seizures import Ruling, Seizure
from neocfm.app.recordings.channels import side_text
from neocfm.app.recordings.clock_time import duration_text
from neocfm.dsp.electrodes import Side
from neocfm.dsp.steps import STEP_S
from neocfm.text import tr

_MOSTLY = 0.8
_HARDLY = 0.1


@dataclass(frozen=True)
class Searched:
    """For how long the detector had clean EEG on a side. The title is empty for a recording without sides."""

    title: str
    judged_s: float


@dataclass(frozen=True)
class SeizureCount:
    """`seizures` touch the period, rejected ones too. Times count only what lies inside it."""

    start_s: float
    end_s: float
    channels: tuple[str, ...]
    seizures: tuple[Seizure, ...]
    bedside_s: tuple[float, ...]
    total_s: float
    worst_hour_s: float
    high_burden: bool
    judged_s: float
    sides: tuple[Searched, ...]
    unsearched: int = 0

    @property
    def count(self) -> int:
        """Suspected and confirmed. One seen at the bedside is a mark, which may or may not be among them."""
        return sum(each.counts for each in self.seizures)

    def with_ruling(self, ruling: Ruling) -> int:
        return sum(each.ruling is ruling for each in self.seizures)

    @property
    def assessed(self) -> bool:
        """False if no side could be searched to speak of."""
        return not all(map(self._hardly_searched, self.sides))

    @property
    def fully_assessed(self) -> bool:
        return not self.caveats

    @property
    def kinds(self) -> list[str]:
        """Such as "2 suspected" and "1 seen at the bedside", for those that there are."""
        counts = [
            (tr("{count} suspected"), self.with_ruling(Ruling.SUSPECTED)),
            (tr("{count} confirmed"), self.with_ruling(Ruling.CONFIRMED)),
            (tr("{count} seen at the bedside"), len(self.bedside_s)),
            (tr("{count} rejected"), self.with_ruling(Ruling.REJECTED)),
        ]
        return [text.format(count=count) for text, count in counts if count]

    @property
    def caveats(self) -> list[str]:
        """What could not be searched, by side."""
        if not self.assessed:
            return [tr("not assessed")]
        unsearched = [tr("{count} more channels not searched", count=self.unsearched)] if self.unsearched else []
        short = [side for side in self.sides if side.judged_s < _MOSTLY * self._period_s]
        if (
            len(short) == len(self.sides)
            and len({self._side_caveat(Searched("", each.judged_s)) for each in short}) == 1
        ):
            short = [Searched("", short[0].judged_s)]
        return [*map(self._side_caveat, short), *unsearched]

    @property
    def text(self) -> str:
        """Never "none found" for what was not searched."""
        if self.count:
            return "; ".join([", ".join(self.kinds), *self.caveats])
        if not self.assessed:
            return "; ".join([*self.kinds, tr("EEG not assessed") if self.kinds else tr("not assessed")])
        searched = [side.title.lower() for side in self.sides if not self._hardly_searched(side)]
        nothing = tr("none found in the EEG") if self.kinds else tr("none found")
        if len(searched) < len(self.sides):
            nothing = tr("none on the {side}", side=searched[0])
        elif self.caveats:
            nothing = tr("none in what could be assessed")
        return "; ".join([*self.kinds, nothing, *self.caveats])

    @property
    def _period_s(self) -> float:
        # The detector needs a few seconds before it can score.
        return max(self.end_s - self.start_s - 10, STEP_S)

    def _hardly_searched(self, side: Searched) -> bool:
        return side.judged_s < max(_HARDLY * self._period_s, 10)

    def _side_caveat(self, side: Searched) -> str:
        if self._hardly_searched(side):
            return tr("{side} not assessed", side=side.title.lower()).strip()
        missed_s = self.end_s - self.start_s - side.judged_s
        return tr("{side} not assessed for {time}", side=side.title.lower(), time=duration_text(missed_s)).strip()


def count_seizures(findings: Findings, start_s: float, end_s: float) -> SeizureCount:
    """Marks from before the first sample, or after the last, go with a period that touches that end."""
    inside = tuple(each for each in findings.seizures if each.end_s > start_s and each.start_s < end_s)
    counted = [(max(each.start_s, start_s), min(each.end_s, end_s)) for each in inside if each.counts]
    from_s = start_s or -np.inf
    to_s = np.inf if end_s >= findings.end_s else end_s
    total_s = _covered_s(counted)
    worst_hour_s = min(_worst_hour_s(counted), total_s)
    steps = findings.steps_within(start_s, end_s)
    return SeizureCount(
        start_s,
        end_s,
        findings.plan.searched_names,
        inside,
        bedside_s=tuple(time_s for time_s in findings.bedside_seizures_s if from_s <= time_s < to_s),
        total_s=total_s,
        worst_hour_s=worst_hour_s,
        high_burden=worst_hour_s / 60 > findings.limits.burden_min_per_h,
        judged_s=findings.judged_s(findings.plan.searched, steps),
        sides=_searched_sides(findings, steps),
        unsearched=len(findings.plan.unsearched),
    )


def _searched_sides(findings: Findings, steps: slice) -> tuple[Searched, ...]:
    plan = findings.plan
    sides = {side: plan.on_side(side, plan.searched) for side in (Side.LEFT, Side.RIGHT)}
    if not any(sides.values()):
        return (Searched("", findings.judged_s(plan.searched, steps)),)
    return tuple(Searched(side_text(side), findings.judged_s(indices, steps)) for side, indices in sides.items())


def _covered_s(spans_s: list[tuple[float, float]]) -> float:
    """Overlaps count once. The spans are in order of their starts."""
    total_s = 0.0
    reached_s = -np.inf
    for start_s, end_s in spans_s:
        total_s += max(end_s - max(start_s, reached_s), 0)
        reached_s = max(reached_s, end_s)
    return total_s


def _worst_hour_s(spans_s: list[tuple[float, float]]) -> float:
    """The worst hour ends where a seizure does."""
    worst_s = 0.0
    first = 0
    for last, (_, end_s) in enumerate(spans_s):
        while spans_s[first][1] <= end_s - 3600:
            first += 1
        hour = [(max(start, end_s - 3600), min(end, end_s)) for start, end in spans_s[first : last + 1]]
        worst_s = max(worst_s, _covered_s(hour))
    return worst_s
