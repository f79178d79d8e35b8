"""Says whether something has lasted, from moments that come one by one and may be interrupted."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from neocfm.app.findings.verdict import Verdict

MOMENT_S = 10
_KEPT_MOMENTS = 2 * 3600 // MOMENT_S

Test = Callable[[Verdict], bool]


@dataclass(frozen=True)
class Duration:
    """A test must hold for `needed_s`, and may fail for `excused_s` in between."""

    needed_s: float
    excused_s: float = 0.0


class Evidence:
    """Time that is never added, such as an artefact's, neither counts nor interrupts."""

    def __init__(self) -> None:
        self._moments: deque[tuple[Verdict, float]] = deque(maxlen=_KEPT_MOMENTS)

    def add(self, verdict: Verdict, weight: float = 1.0) -> None:
        self._moments.append((verdict, weight * MOMENT_S))

    def forget(self) -> None:
        self._moments.clear()

    def latest(self, count: int) -> list[Verdict]:
        return [verdict for verdict, _ in self._moments][-count:]

    def has_lasted(self, test: Test, duration: Duration) -> bool:
        """Up to and including the newest moment."""
        held_s = 0.0
        failed_s = 0.0
        for verdict, counted_s in reversed(self._moments):
            if test(verdict):
                held_s += counted_s
            else:
                failed_s += counted_s
            if not held_s or failed_s > duration.excused_s:
                return False
            if held_s >= duration.needed_s:
                return True
        return False


class Spell:
    """Begins once a test has held for a time, and ends once it has failed for a time."""

    def __init__(self, test: Test, to_begin: Duration, to_end: Duration) -> None:
        self.going_on = False
        self.evidence = Evidence()
        self._test = test
        self._to_begin = to_begin
        self._to_end = to_end

    def add(self, verdict: Verdict) -> bool:
        """True if it begins with this moment."""
        self.evidence.add(verdict)
        if not self.going_on:
            self.going_on = self.evidence.has_lasted(self._test, self._to_begin)
            return self.going_on
        if self.evidence.has_lasted(lambda each: not self._test(each), self._to_end):
            self.going_on = False
            self.evidence.forget()
        return False

    def begin_if_near(self) -> None:
        """For when the other side's has begun, so that one event is one alarm."""
        half = Duration(self._to_begin.needed_s / 2, self._to_begin.excused_s)
        self.going_on |= self.evidence.has_lasted(self._test, half)
