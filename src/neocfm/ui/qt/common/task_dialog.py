"""Runs slow work in a thread, behind a progress bar that can be cancelled."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from neocfm.errors import describe
from neocfm.text import tr
from neocfm.ui.qt.common.controls import column, label
from neocfm.ui.qt.common.dialog import Dialog, tell

_log = logging.getLogger(__name__)
_POLL_MS = 50

Progress = Callable[[float], None]


class Cancelled(BaseException):
    """Stops a task. Raised inside the work, by its progress function."""


class TaskDialog(Dialog):
    """Shows a task's progress, and hands on its result or its error."""

    def __init__(
        self, parent: QWidget, title: str, work: Callable[[Progress], Any], on_done: Callable[[Any], object]
    ) -> None:
        super().__init__(parent, title)
        self.on_error: Callable[[Exception], object] = lambda error: tell(parent, title, describe(error))
        self._on_done = on_done
        self._share = 0.0
        self._cancelled = False
        self._outcome: Callable[[], object] = lambda: None
        self._bar = QProgressBar()
        self.setMinimumWidth(420)
        self.lay_out(column(label(title, "heading"), self._bar))
        self.ok_button.hide()
        self._thread = threading.Thread(target=self._run, args=(work,), name="task")
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    def start(self) -> None:
        self._thread.start()
        self._timer.start()
        self.open()

    def reject(self) -> None:
        """The dialog stays until the work has tidied up."""
        self._cancelled = True
        self.cancel_button.setText(tr("Cancelling…"))

    def _progress(self, share: float) -> None:
        if self._cancelled:
            raise Cancelled
        self._share = share

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            result = work(self._progress)
        except Cancelled:
            return
        except Exception as error:
            _log.exception("A task failed")
            failure = error
            self._outcome = lambda: self.on_error(failure)
        else:
            self._outcome = lambda: self._on_done(result)

    def _poll(self) -> None:
        self._bar.setValue(int(self._share * 100))
        if not self._thread.is_alive():
            self._timer.stop()
            self.accept()
            self._outcome()
