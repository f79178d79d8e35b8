"""Runs inside the window's process for the live benchmark: sets its size, and times its pictures of the raw EEG."""

import json
from collections import deque
from pathlib import Path

import neocfm.ui.cli  # noqa: F401  It sets up numpy, and so must come first.

# isort: split
import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QPaintEvent

from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.ui.qt.eeg.eeg_plot import EegPlot
from neocfm.ui.qt.windows.monitor_window import MonitorWindow

# For each finished picture, the present and the time of its newest sample.
_pictures: deque[tuple[float, float]] = deque(maxlen=1000)
_paint = EegPlot.paintEvent


def _paint_and_note(plot: EegPlot, event: QPaintEvent) -> None:
    _paint(plot, event)
    known = np.flatnonzero(np.isfinite(plot.page.eeg_uv[0])) if plot.page else ()
    if len(known):
        _pictures.append((plot.window().recorder.now_s, plot.page.start_s + known[-1] / EEG_RATE_HZ))


def _answer_if_asked(window: MonitorWindow, path: Path) -> None:
    wanted = path.with_suffix(".wanted")
    if wanted.exists():
        facts = {
            "span_s": window.recorder.span_s,
            "progress": window.session.worker.progress,
            "analysed_s": window.session.findings.current.end_s,
            "pictures": list(_pictures),
        }
        _pictures.clear()
        wanted.write_text(json.dumps(facts))
        wanted.replace(path)


def attach(path: str) -> None:
    def show(window: MonitorWindow) -> None:
        window.resize(1920, 1080)
        window.show()
        timer = QTimer(window, interval=500)
        timer.timeout.connect(lambda: _answer_if_asked(window, Path(path)))
        timer.start()

    EegPlot.paintEvent = _paint_and_note
    MonitorWindow.show_on_screen = show
