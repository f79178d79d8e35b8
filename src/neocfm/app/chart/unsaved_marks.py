"""Keeps the marks that were made with one press until they are saved, since there is no form to keep them in."""

import time
import uuid
from dataclasses import replace

from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import Mark, save_mark
from neocfm.errors import CfmError

# A try can take seconds, during which the window stands still.
_RETRY_S = 10.0


class UnsavedMarks:
    def __init__(self, journal: Journal) -> None:
        self.marks: list[Mark] = []
        # Why the last try failed.
        self.problem = ""
        self._journal = journal
        self._retry_at_s = 0.0

    def add(self, mark: Mark) -> None:
        # With its key fixed now, a try that succeeded unconfirmed and the next one make a single mark.
        self.marks.append(replace(mark, key=uuid.uuid4().hex))
        self._retry_at_s = 0.0

    def save(self, at_once: bool = False) -> list[Mark]:
        """Returns those that have just been saved."""
        saved: list[Mark] = []
        while self.marks and (at_once or time.monotonic() >= self._retry_at_s):
            try:
                save_mark(self._journal, self.marks[0])
            except CfmError as error:
                self.problem = str(error)
                self._retry_at_s = time.monotonic() + _RETRY_S
                break
            self.problem = ""
            saved.append(self.marks.pop(0))
        return saved
