"""Plays the raw EEG by moving the cursor."""

import time
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from neocfm.text import tr
from neocfm.ui.qt.common.controls import row, toggle
from neocfm.ui.qt.timeline.navigator import Navigator

_FRAME_MS = 40
_FAST = 8


class PlayButtons(QWidget):
    """Move the cursor on in real time, or faster."""

    def __init__(self, navigator: Navigator) -> None:
        super().__init__()
        self._navigator = navigator
        self._speed = 0
        self._stepped_at_s = 0.0
        self.play_button = toggle("▶", partial(self._switch, 1), tr("Play or pause"))
        self.fast_button = toggle(f"{_FAST}×", partial(self._switch, _FAST), tr("Play fast"))
        self.setLayout(row(self.play_button, self.fast_button, spacing=2))
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._step)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def _switch(self, speed: int, on: bool) -> None:
        self._timer.stop()
        if on:
            other_button = self.fast_button if speed == 1 else self.play_button
            other_button.setChecked(False)
            self._speed = speed
            self._stepped_at_s = time.monotonic()
            self._timer.start()

    def _step(self) -> None:
        navigator = self._navigator
        now_s = time.monotonic()
        if navigator.moment_s >= navigator.span_s or not self.isVisible():
            self.play_button.setChecked(False)
            self.fast_button.setChecked(False)
            return
        passed_s = now_s - self._stepped_at_s
        self._stepped_at_s = now_s
        navigator.look_at(navigator.moment_s + passed_s * self._speed)
