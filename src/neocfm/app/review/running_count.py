"""The whole recording's count of seizures, kept up without reading its history again."""

from dataclasses import replace

from neocfm.app.findings.findings import Findings
from neocfm.app.findings.seizure_count import Searched, SeizureCount, count_seizures
from neocfm.dsp.steps import STEP_S

_PIECE_S = 3600


class RunningCount:
    """Gives what `count_seizures` gives, for the findings of one assessor.

    Only the time that was searched is costly, and that adds up hour by hour.
    """

    def __init__(self) -> None:
        self._hours: list[SeizureCount] = []
        self._round = 0
        self._count: SeizureCount | None = None

    def of(self, findings: Findings) -> SeizureCount:
        if self._count is None or findings.round != self._round:
            self._update_hours(findings)
            self._count = self._added_up(findings)
        return self._count

    def _update_hours(self, findings: Findings) -> None:
        unchanged_hours = findings.unchanged_since(self._round) * STEP_S // _PIECE_S
        # The last one was not a full hour yet.
        del self._hours[min(unchanged_hours, max(len(self._hours) - 1, 0)) :]
        for start_s in range(len(self._hours) * _PIECE_S, int(findings.end_s) + 1, _PIECE_S):
            self._hours.append(count_seizures(findings, start_s, min(start_s + _PIECE_S, findings.end_s)))
        self._round = findings.round

    def _added_up(self, findings: Findings) -> SeizureCount:
        without_steps = replace(findings, states=findings.states[:, :0])
        count = count_seizures(without_steps, 0, findings.end_s)
        sides = tuple(
            Searched(side.title, sum(hour.sides[index].judged_s for hour in self._hours))
            for index, side in enumerate(count.sides)
        )
        return replace(count, judged_s=sum(hour.judged_s for hour in self._hours), sides=sides)
