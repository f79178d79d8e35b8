"""When to start a failed process again: at once the first time, and then ever more slowly."""

import time

_SETTLED_S = 30.0


class Retries:
    def __init__(self) -> None:
        self.failures_in_a_row = 0
        self._started_at_s = time.monotonic()
        self._due_at_s = 0.0

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._due_at_s

    def note_start(self) -> None:
        self._started_at_s = time.monotonic()

    def note_failure(self, had_worked: bool, longest_wait_s: float) -> None:
        now_s = time.monotonic()
        if had_worked and now_s - self._started_at_s > _SETTLED_S:
            self.failures_in_a_row = 0
        self._due_at_s = now_s + min(2 ** min(self.failures_in_a_row, 10) - 1, longest_wait_s)
        self.failures_in_a_row += 1

    def hurry(self) -> None:
        self._due_at_s = 0.0
