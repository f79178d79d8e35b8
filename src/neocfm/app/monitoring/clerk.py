"""The thread that writes alarm records and marks into the journal, so that neither the watch nor a window waits."""

import logging
import threading
from collections import deque
from collections.abc import Callable

from neocfm.app.alarms.history import AlarmRecord
from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import Mark, save_mark
from neocfm.app.review.settings_log import DefaultsCopy
from neocfm.errors import CfmError, describe

_log = logging.getLogger(__name__)
_RETRY_S = 1.0
_LAST_WAIT_S = 5.0


class Clerk:
    """While the disk fails the records wait, in order. The alarm for that is already up."""

    def __init__(self, journal: Journal) -> None:
        self.fault = ""
        # If set, it gets the marks that are still waiting at the close.
        self.heir: Callable[[Mark], None] | None = None
        self._journal = journal
        self._waiting: deque[AlarmRecord | Mark | DefaultsCopy] = deque()
        self._wake = threading.Event()
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="clerk", daemon=True)
        self._thread.start()

    def file(self, record: AlarmRecord | Mark | DefaultsCopy) -> None:
        self._waiting.append(record)
        self._wake.set()

    def close(self) -> int:
        """Returns how many records could not be stored."""
        self._closing = True
        self._wake.set()
        self._thread.join(_LAST_WAIT_S)
        if self.heir is None:
            return len(self._waiting)
        marks = [record for record in list(self._waiting) if isinstance(record, Mark)]
        for mark in marks:
            self.heir(mark)
        return len(self._waiting) - len(marks)

    def _run(self) -> None:
        last_round = False
        while not last_round:
            self._wake.wait(_RETRY_S if self._waiting else None)
            self._wake.clear()
            last_round = self._closing
            try:
                self._store_waiting()
            except CfmError:
                continue
            except Exception as error:
                _log.exception("A record could not be stored")
                self.fault = describe(error)

    def _store_waiting(self) -> None:
        while self._waiting:
            record = self._waiting[0]
            if isinstance(record, Mark):
                save_mark(self._journal, record)
            else:
                record.store(self._journal)
            self._waiting.popleft()
        self.fault = ""
