"""What neocfm's own verdict says of the period that a quantitative analysis pools."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.patient import current_patient
from neocfm.app.engine.method import compute
from neocfm.app.engine.series import RecentSeries
from neocfm.app.findings.age import Age
from neocfm.app.findings.assessor import Assessor
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.measurements import Field, MeasurementMethod, by_field
from neocfm.app.findings.seizure_model import load_seizure_model
from neocfm.app.findings.seizures import PAUSE_STEPS
from neocfm.app.findings.summary import Summary
from neocfm.app.qeeg.stretches import Span
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.recording import Recording
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.steps import STEP_S, STEPS_PER_MINUTE

_AROUND_S = 120
_FIRST_REACH_MIN = 5
_PIECE_S = 60


@dataclass(frozen=True)
class Background:
    """The summary of the pooled period, and of what lies in and around it.

    `whole` is the whole recording's, and is there only if the stretches were chosen from it.
    """

    findings: Findings
    stretches: list[Span]
    period_s: tuple[float, float]
    age: Age
    whole: Summary | None

    @cached_property
    def pooled(self) -> Summary:
        return self._summary(*self.period_s)

    @cached_property
    def around(self) -> Summary:
        """Half a minute can fall between two bursts, or on one."""
        start_s, end_s = self.period_s
        return self._summary(max(start_s - _AROUND_S, 0), min(end_s + _AROUND_S, self.findings.end_s))

    @cached_property
    def pieces(self) -> list[Summary]:
        """The stretches, with the long ones cut into about a minute each."""
        pieces = []
        for first_s, end_s in self.stretches:
            count = max((end_s - first_s) // _PIECE_S, 1)
            edges_s = np.linspace(first_s, end_s, count + 1).round().tolist()
            pieces += [self._summary(*span) for span in pairwise(edges_s)]
        return pieces

    @property
    def states_differ(self) -> bool:
        """On any side. Within one stretch of burst-suppression, minutes that differ are the pattern itself."""
        for index, verdict in enumerate(self.pooled.verdicts):
            if verdict.pattern is Pattern.BS and len(self.stretches) == 1:
                continue
            patterns = {piece.verdicts[index].pattern for piece in self.pieces} - {Pattern.NONE}
            if len({pattern.state for pattern in patterns}) > 1:
                return True
        return False

    @property
    def patterns(self) -> set[Pattern]:
        """Those of the pooled period. Where it has none, or burst-suppression surrounds it, that counts too."""
        patterns = set()
        for own, around in zip(self.pooled.verdicts, self.around.verdicts, strict=True):
            patterns.add(own.pattern)
            if not own.pattern or around.pattern is Pattern.BS:
                patterns.add(around.pattern)
        return patterns - {Pattern.NONE}

    @property
    def suppressed(self) -> bool:
        """On either side."""
        return any(pattern >= Pattern.BS for pattern in self.patterns)

    @property
    def flat(self) -> bool:
        """On every side."""
        return all(verdict.pattern is Pattern.FT for verdict in self.pooled.verdicts)

    def _summary(self, start_s: float, end_s: float) -> Summary:
        return Summary(self.findings, start_s, end_s, self.age)


def age_of(recording: Recording) -> Age:
    return Age(Clock.of(recording), current_patient(open_journal(recording)))


def findings_around(
    method: MeasurementMethod, start_s: float, end_s: float, on_progress: Callable[[float], None]
) -> Findings:
    """For a short period, without analysing the rest. A seizure that reaches into it is followed to both ends."""
    step_count = method.complete_before(method.recording.timeline().end_sample)
    reach_min = _FIRST_REACH_MIN
    while True:
        first = max(int(start_s / 60) - reach_min, 0) * STEPS_PER_MINUTE
        end = min((math.ceil(end_s / 60) + reach_min) * STEPS_PER_MINUTE, step_count)
        values = compute(method, on_progress, (first, end))
        raised = by_field(values)[Field.SCORE] >= load_seizure_model().end_score
        before = raised[:, : max(int(start_s / STEP_S) - PAUSE_STEPS - first, 0)]
        after = raised[:, math.ceil(end_s / STEP_S) + PAUSE_STEPS - first :]
        if (first == 0 or _falls_everywhere(before)) and (end == step_count or _falls_everywhere(after)):
            break
        reach_min *= 3
    return Assessor(method, open_journal(method.recording), RecentSeries).assess(values, first_step=first)


def _falls_everywhere(raised: Array) -> bool:
    """What lies beyond a fall of a channel's score cannot change a seizure on this side of it."""
    return not raised.all(axis=1).any()
