"""A summary that is worked out only when it is asked for, and then kept for as long as it holds."""

import math
import time
from collections.abc import Hashable

from neocfm.app.findings.summary import Summary
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.dsp.steps import STEP_S

# A course reads its whole stretch. While a recording only grows, that gets at most a hundredth of a core.
_REST_FACTOR = 100
_SHORTEST_REST_S = 10.0
# Another pattern at the end is told sooner, but one that flickers must not keep the window busy.
_SHORT_REST_FACTOR = 20


class KeptSummary:
    """Of one stretch, by default the whole recording. `version` counts the times that one was dropped."""

    def __init__(self, shown: ShownFindings, start_s: float = 0, end_s: float = math.inf) -> None:
        self._shown = shown
        self._start_s = start_s
        self._end_s = end_s
        self._kept: Summary | None = None
        self._made_from: Hashable = None
        self._made_at_s = 0.0
        self._cost_s = 0.0
        self._end_patterns = b""
        self.version = 0

    def keep_up(self) -> None:
        """Drops a summary that no longer holds. This is cheap."""
        if self._kept is not None and self._is_stale(self._kept):
            self._kept = None
            self.version += 1

    def summary(self) -> Summary | None:
        """None until the analysis is complete, since a course with holes would tell another story."""
        self.keep_up()
        if self._kept is None and self._shown.complete and self._shown.current.end_s > self._start_s:
            self._kept = self._work_out()
        return self._kept

    def _work_out(self) -> Summary:
        started_s = time.thread_time()
        self._made_from = self._urgent_key()
        self._end_patterns = self._patterns_at_end()
        summary = self._shown.summary(self._start_s, min(self._end_s, self._shown.current.end_s))
        _ = summary.course
        self._cost_s = time.thread_time() - started_s
        self._made_at_s = time.monotonic()
        return summary

    def _is_stale(self, kept: Summary) -> bool:
        if self._urgent_key() != self._made_from:
            return True
        findings = self._shown.current
        if findings is kept.findings or findings.unchanged_since(kept.findings.round) * STEP_S >= self._end_s:
            return False
        return findings.length == kept.findings.length or time.monotonic() - self._made_at_s >= self._rest_s()

    def _rest_s(self) -> float:
        if self._patterns_at_end() != self._end_patterns:
            return _SHORT_REST_FACTOR * self._cost_s
        return max(_REST_FACTOR * self._cost_s, _SHORTEST_REST_S)

    def _patterns_at_end(self) -> bytes:
        findings = self._shown.current
        end = findings.steps_within(0, self._end_s).stop
        return findings.patterns[list(findings.plan.standard), max(end - 1, 0) : end].tobytes()

    def _urgent_key(self) -> Hashable:
        """What may not wait, such as a ruling or another seizure."""
        shown = self._shown
        return id(shown.job), shown.complete, shown.age, shown.past_version, len(shown.current.seizures)
