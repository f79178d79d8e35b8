"""Sees the marks that were made with one press into the journal, without ever making the window wait."""

import time
import uuid
from collections.abc import Callable
from dataclasses import replace

from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import Mark, user_marks
from neocfm.errors import CfmError

_OVERDUE_S = 1.0


class UnsavedMarks:
    """Both processes hold a mark until it is on the disk, so it outlasts either. Its key makes repeats harmless."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._made_at_s: dict[Mark, float] = {}
        self._sent: set[Mark] = set()

    @property
    def overdue(self) -> list[Mark]:
        return [mark for mark, at_s in self._made_at_s.items() if time.monotonic() - at_s > _OVERDUE_S]

    @property
    def waiting(self) -> list[Mark]:
        return list(self._made_at_s)

    def take_over(self, mark: Mark) -> None:
        """From another window, whose key it keeps."""
        self._made_at_s[mark] = time.monotonic()

    def add(self, mark: Mark) -> None:
        self._made_at_s[replace(mark, key=uuid.uuid4().hex)] = time.monotonic()

    def send(self, to_recorder: Callable[[Mark], None]) -> None:
        """Those that this recorder has not been given yet."""
        for mark in [each for each in self._made_at_s if each not in self._sent]:
            self._sent.add(mark)
            to_recorder(mark)

    def forget_recorder(self) -> None:
        self._sent.clear()

    def take_saved(self) -> list[Mark]:
        if not self._made_at_s:
            return []
        try:
            self._journal.reload()
        except CfmError:
            return []  # The window says that the notes cannot be read, and the marks stay overdue.
        keys = {mark.key for mark in user_marks(self._journal)}
        saved = [mark for mark in self._made_at_s if mark.key in keys]
        for mark in saved:
            del self._made_at_s[mark]
            self._sent.discard(mark)
        return saved
