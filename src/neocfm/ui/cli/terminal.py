"""Prints for a recording, which must never wait for a terminal that Ctrl-S or a click has blocked."""

import threading
from collections import deque
from typing import Self

from neocfm.ui.cli.common import refuse_suspension, say

_MOST_WAITING = 10_000


class Terminal:
    """A thread prints the lines. In the `with` block Ctrl-Z is refused, and leaving it waits for the last line."""

    def __init__(self) -> None:
        self._lines: deque[str] = deque()
        self._left_out = 0
        self._closing = False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._run, name="terminal", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        refuse_suspension(lambda: self.say("Ctrl-Z would stop the alarms, so it is ignored. Ctrl-C ends the study."))
        return self

    def __exit__(self, *_exception: object) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._thread.join()

    def say(self, message: str) -> None:
        with self._changed:
            self._lines.append(message)
            if len(self._lines) > _MOST_WAITING:
                self._lines.popleft()
                self._left_out += 1
            self._changed.notify()

    def _run(self) -> None:
        while (line := self._next_line()) is not None:
            say(line)

    def _next_line(self) -> str | None:
        with self._changed:
            self._changed.wait_for(lambda: self._lines or self._closing)
            if left_out := self._left_out:
                self._left_out = 0
                return f"{left_out} lines were left out while the terminal was blocked. The study has them."
            return self._lines.popleft() if self._lines else None
