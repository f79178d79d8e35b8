"""Opening and moving about, at 1920 x 1080: `python -m benchmarks.review [HOURS ...]`."""

import importlib.util
import sys
import time
from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QApplication

from benchmarks.material import edf_file, study
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.preferences import Preferences
from neocfm.ui.qt.launch import start_qt
from neocfm.ui.qt.screenshots import process_events_for
from neocfm.ui.qt.windows.review_window import ReviewWindow


def time_frames(name: str, step: Callable[[int], object], count: int = 200) -> None:
    times_ms = []
    for index in range(count):
        started_s = time.perf_counter()
        step(index)
        QApplication.processEvents()
        times_ms.append(1000 * (time.perf_counter() - started_s))
    print(
        f"  {name}: median {np.median(times_ms):.1f} ms, 95 % within {np.percentile(times_ms, 95):.1f} ms", flush=True
    )


def own(hours: int) -> None:
    recording = open_recording(study(hours))
    started_s = time.perf_counter()
    window = ReviewWindow(recording, Preferences())
    window.resize(1920, 1080)
    window.show()
    while any(lane.job.progress < 1 for lane in window.session.trends.lanes):
        process_events_for(0.02)
    window.refresh()
    window.repaint()
    print(f"{hours} h: the trend is on screen after {time.perf_counter() - started_s:.2f} s", flush=True)
    while window.session.worker.progress < 1:
        process_events_for(0.1)
    navigator = window.navigator
    time_frames("paging", lambda _: window.eeg.plot.turn_pages(1))
    navigator.set_speed(max(6, 120 / hours))
    time_frames("panning", lambda index: navigator.pan_pages(0.02 if index < 100 else -0.02))
    time_frames("panning by whole screens", lambda index: navigator.pan_pages(1 if index % 8 < 4 else -1))
    navigator.fit_all()
    time_frames("zooming from the whole and back", lambda index: navigator.step_speed(1 if index % 16 < 8 else -1))
    window.close()


def peer() -> None:
    import mne

    mne.viz.set_browser_backend("qt", verbose=False)
    browser = mne.io.read_raw_edf(edf_file(24), verbose=False).plot(duration=15, highpass=0.5, lowpass=70, show=True)
    browser.resize(1920, 1080)
    process_events_for(15)
    time_frames("mne-qt-browser, paging 24 h", lambda _: browser.hscroll("+full"), 40)
    browser.close()


start_qt(Preferences())
for length in map(int, sys.argv[1:] or (1, 72, 240)):
    own(length)
if importlib.util.find_spec("mne_qt_browser"):
    peer()
