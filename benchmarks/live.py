"""The bedside window, with the headbox in a process of its own: `python -m benchmarks.live [HOURS]`.

Without an argument it measures CPU and delay at normal speed. With one, it records that many hours as fast as it can.
"""

import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer

from benchmarks.material import FOLDER
from neocfm.app.monitoring.monitor import Monitor, MonitorRequest
from neocfm.app.preferences import Preferences
from neocfm.ui.qt.launch import start_qt
from neocfm.ui.qt.views import eeg_drawing
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
from tests.support.commands import simulating


def run_for(duration_s: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * duration_s), loop.quit)
    loop.exec()


@contextmanager
def bedside(*flags: object) -> Iterator[Monitor]:
    with simulating(*flags) as port, tempfile.TemporaryDirectory(dir=FOLDER) as folder:
        monitor = Monitor(MonitorRequest(port, Path(folder) / "live.cfm"))
        monitor.wait_until_started()
        window = MonitorWindow(monitor, Preferences(), False)
        window.resize(1920, 1080)
        window.show()
        yield monitor
        window.close_when_finished = True
        monitor.stop()
        while not monitor.finished.is_set():
            run_for(0.2)
        run_for(0.5)
        assert monitor.recording
        timeline = monitor.recording.timeline()
        print(f"  {timeline.duration_s:.0f} s recorded, {len(timeline.gaps)} gaps, error: {monitor.error}", flush=True)


def at_normal_speed(electrodes: str) -> None:
    delays_s, draw_trace = [], eeg_drawing._draw_trace

    def timed(painter, geometry, page, index):
        draw_trace(painter, geometry, page, index)
        if index == 0 and (known := np.flatnonzero(np.isfinite(page.eeg_uv[0]))).size:
            delays_s.append(monitor.now_s - page.start_s - known[-1] / 250)

    with bedside("--electrodes", electrodes) as monitor:
        run_for(10)
        eeg_drawing._draw_trace, cpu_s = timed, time.process_time()
        run_for(30)
        eeg_drawing._draw_trace, share = draw_trace, (time.process_time() - cpu_s) / 30
        print(
            f"{electrodes}: {100 * share:.1f} % of a core; {len(delays_s) / 30:.1f} pictures a second; "
            f"the newest sample drawn is {1000 * np.median(delays_s):.0f} ms old, "
            f"95 % within {1000 * np.percentile(delays_s, 95):.0f} ms"
        )


def accelerated(hours: float) -> None:
    with bedside("--speed", 1000) as monitor:
        for hour in sorted({1, *range(12, int(hours), 12), hours}):
            while monitor.span_s < 3600 * hour and not monitor.finished.is_set():
                run_for(0.5)
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            print(f"After {hour:g} h: {pages * resource.getpagesize() / 2**20:.0f} MiB", flush=True)


start_qt(Preferences())
if sys.argv[1:]:
    accelerated(float(sys.argv[1]))
else:
    at_normal_speed("C3,C4,P3,P4")
    at_normal_speed("all")
