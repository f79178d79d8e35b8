"""For `opening.py`: prints the seconds until one recording is coloured, of its longest stall, and to close it."""

import sys
import time
from pathlib import Path

import neocfm.ui.cli  # noqa: F401  It sets up numpy as `cfm` does, and so must come first.

# isort: split
import numpy as np
from PySide6.QtCore import QEventLoop, QTimer

from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.preferences import Preferences
from neocfm.ui.qt.launch import start_qt
from neocfm.ui.qt.windows.review_window import ReviewWindow

LOOK_EVERY_MS = 20


def wait_until_analysed(window: ReviewWindow) -> float:
    """Returns the longest time for which the window could not have answered a click."""
    worker = window.session.worker
    loop = QEventLoop()
    looked_at_s = [time.perf_counter()]

    def look() -> None:
        looked_at_s.append(time.perf_counter())
        if worker.progress == 1:
            loop.quit()

    timer = QTimer(interval=LOOK_EVERY_MS)
    timer.timeout.connect(look)
    timer.start()
    loop.exec()
    if worker.error:
        sys.exit(worker.error)
    return float(np.diff(looked_at_s).max())


start_qt(Preferences())
started_s = time.perf_counter()
window = ReviewWindow(open_recording(Path(sys.argv[1])), Preferences())
window.resize(1920, 1080)
window.show()
longest_stall_s = wait_until_analysed(window)
window.refresh()
window.repaint()
coloured_at_s = time.perf_counter()
window.close()
print(coloured_at_s - started_s, longest_stall_s, time.perf_counter() - coloured_at_s)
