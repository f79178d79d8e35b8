"""How far the analysis of the history has come. It is hidden once that is done."""

from collections.abc import Callable

from PySide6.QtWidgets import QProgressBar, QWidget

from neocfm.app.engine.worker import Worker
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, row


class AnalysisProgress(QWidget):
    """Shows the worker's progress, with a button that pauses it."""

    def __init__(self, worker: Worker, on_change: Callable[[], None]) -> None:
        super().__init__()
        self._worker = worker
        self._on_change = on_change
        self._bar = QProgressBar()
        self._bar.setFixedWidth(130)
        self._bar.setFormat(tr("Computing %p %"))
        self.pause_button = button("", self._pause_or_go_on)
        self.setLayout(row(self._bar, self.pause_button, spacing=12))

    def refresh(self, can_pause: bool) -> None:
        progress = self._worker.progress
        self.setHidden(progress == 1)
        self._bar.setValue(int(progress * 100))
        self.pause_button.setVisible(can_pause)
        self.pause_button.setText(tr("Go on") if self._worker.paused else tr("Cancel"))

    def _pause_or_go_on(self) -> None:
        self._worker.paused = not self._worker.paused
        self._on_change()
