"""The bedside window, with the headbox in a process of its own: `python -m benchmarks.live [HOURS]`.

Without an argument it measures CPU and delay at normal speed. With one, it records that many hours as fast as it can.
"""

import resource
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QPaintEvent

from benchmarks.material import FOLDER, LoopedBaby
from neocfm.app.monitoring.pipeline import Monitor, MonitorRequest
from neocfm.app.review.preferences import Preferences
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.ui.qt.eeg import eeg_panel
from neocfm.ui.qt.eeg.eeg_plot import EegPlot
from neocfm.ui.qt.launch import start_qt
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
from tests.support.commands import simulating
from tests.support.headbox import make_study

MEASURED_S = 60


def run_for(duration_s: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * duration_s), loop.quit)
    loop.exec()


@contextmanager
def bedside(*flags: object, history_h: int = 0) -> Iterator[MonitorWindow]:
    with simulating(*flags) as port, tempfile.TemporaryDirectory(dir=FOLDER) as folder:
        path = Path(folder) / "live.cfm"
        if history_h:
            make_study(path, 3600 * history_h, LoopedBaby(), closed=False)
        monitor = Monitor(MonitorRequest(port, path, other_headbox=True))
        monitor.wait_until_started()
        with patch.object(eeg_panel, "EegPlot", TimedPlot):
            window = MonitorWindow(monitor, Preferences(), False)
        window.resize(1920, 1080)
        window.show()
        yield window
        window.close_when_finished = True
        monitor.stop()
        while not monitor.finished.is_set():
            run_for(0.2)
        run_for(0.5)
        assert monitor.recording
        timeline = monitor.recording.timeline()
        print(f"  {timeline.duration_s:.0f} s recorded, {len(timeline.gaps)} gaps, error: {monitor.error}", flush=True)


class TimedPlot(EegPlot):
    """Notes, for each finished picture of the raw EEG, the present and the time of its newest sample."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.pictures: deque[tuple[float, float]] = deque(maxlen=2000)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.page and (known := np.flatnonzero(np.isfinite(self.page.eeg_uv[0]))).size:
            self.pictures.append((self.window().monitor.now_s, self.page.start_s + known[-1] / EEG_RATE_HZ))


def sample_delays_ms(pictures: Sequence[tuple[float, float]]) -> np.ndarray:
    """For every sample, the time from its making to the end of the first picture that has it."""
    shown_s, newest_s = np.array(pictures).T
    samples_s = np.arange(newest_s[0], newest_s[-1], 1 / EEG_RATE_HZ)[1:]
    return 1000 * (shown_s[newest_s.searchsorted(samples_s - 1e-6)] - samples_s)


def at_normal_speed(electrodes: str, history_h: int = 0) -> None:
    with bedside("--electrodes", electrodes, history_h=history_h) as window:
        while window.session.worker.progress < 1:
            run_for(1)
        run_for(15)
        window.eeg.plot.pictures.clear()
        cpu_s = time.process_time()
        run_for(MEASURED_S)
        share = (time.process_time() - cpu_s) / MEASURED_S
        median, most, longest = np.percentile(sample_delays_ms(window.eeg.plot.pictures), (50, 95, 100))
        print(
            f"{electrodes}, after {history_h} h: {100 * share:.1f} % of a core; "
            f"sample to screen: median {median:.0f} ms, 95 % within {most:.0f} ms, at most {longest:.0f} ms"
        )


def accelerated(hours: float) -> None:
    with bedside("--speed", 1000, "--scenario", "seizures") as window:
        monitor = window.monitor
        for hour in sorted({1, *range(12, int(hours), 12), hours}):
            while monitor.span_s < 3600 * hour and not monitor.finished.is_set():
                run_for(0.5)
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            analysed_h = window.session.findings.current.end_s / 3600
            mib = pages * resource.getpagesize() / 2**20
            print(f"After {hour:g} h, with {analysed_h:.1f} h analysed: {mib:.0f} MiB", flush=True)


if __name__ == "__main__":
    start_qt(Preferences())
    if sys.argv[1:]:
        accelerated(float(sys.argv[1]))
    else:
        at_normal_speed("C3,C4,P3,P4")
        at_normal_speed("all")
        at_normal_speed("C3,C4,P3,P4", history_h=72)
