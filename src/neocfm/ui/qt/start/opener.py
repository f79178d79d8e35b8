"""Opens what the user has chosen, and asks for its unit where that is in doubt."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from neocfm.app.recordings.opening import open_joined, slow_kind
from neocfm.app.recordings.recording import Recording
from neocfm.errors import CfmError, UnitNeeded
from neocfm.text import tr
from neocfm.ui.qt.common.task_dialog import Progress, TaskDialog
from neocfm.ui.qt.start.unit_dialog import UnitDialog, unit_dialog_for


class Opener:
    """`show` gets the recording, and `complain` any error, also one that `show` raises."""

    def __init__(
        self,
        parent: QWidget,
        paths: list[Path],
        show: Callable[[Recording], None],
        complain: Callable[[Exception], None],
    ) -> None:
        self._parent = parent
        self._paths = paths
        self._show = show
        self._complain = complain
        self._unit = ""

    def start(self) -> None:
        try:
            if len(self._paths) > 1 or slow_kind(self._paths[0]):
                self._start_task()
            else:
                self._on_opened(open_joined(self._paths, self._unit))
        except (CfmError, OSError) as error:
            self._on_error(error)

    def _start_task(self) -> None:
        task = TaskDialog(self._parent, tr("Opening the recording"), self._open, self._on_opened)
        task.on_error = self._on_error
        task.start()

    def _open(self, progress: Progress) -> Recording:
        recording = open_joined(self._paths, self._unit)
        progress(1.0)  # This is where Cancel takes effect.
        return recording

    def _on_opened(self, recording: Recording) -> None:
        if recording.unit_doubt:
            unit_dialog_for(self._parent, recording).ask_unit(partial(self._on_answer, recording))
        else:
            self._try_to_show(recording)

    def _on_answer(self, recording: Recording | None, unit: str) -> None:
        # The question closes first, so that what follows does not open behind it.
        if recording and not unit:
            QTimer.singleShot(0, self._parent, lambda: self._try_to_show(recording))
        else:
            self._unit = unit
            QTimer.singleShot(0, self._parent, lambda: self.start())

    def _try_to_show(self, recording: Recording) -> None:
        try:
            self._show(recording)
        except CfmError as error:
            self._on_error(error)

    def _on_error(self, error: Exception) -> None:
        if isinstance(error, UnitNeeded) and not self._unit:
            dialog = UnitDialog(self._parent, self._paths[0].name, str(error), can_keep=False)
            dialog.ask_unit(partial(self._on_answer, None))
        else:
            self._complain(error)
