"""Saves a picture of a window once it has drawn everything."""

import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

from neocfm.ui.qt.common.pictures import save_picture
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
from neocfm.ui.qt.windows.recording_window import RecordingWindow

_SETTLE_S = 0.4


def save_last_live_moment(window: MonitorWindow, path: Path) -> None:
    """The picture shows the last live moment, unless the recording ended before the window was ready."""
    recorder = window.recorder
    live_picture = None
    end_s = recorder.request.duration_s or 0
    while not recorder.finished:
        process_events_for(_SETTLE_S)
        if recorder.receiving and window.session.worker.progress == 1 and window.navigator.span_s >= end_s - 2:
            window.refresh()
            live_picture = window.grab()
    if live_picture is None:
        save_when_drawn(window, path)
        return
    window.close()
    save_picture(live_picture, path)


def save_when_drawn(window: RecordingWindow, path: Path) -> None:
    try:
        process_events_for(_SETTLE_S)
        while window.session.worker.progress < 1 and window.isVisible():
            process_events_for(0.05)
        window.refresh()
        process_events_for(_SETTLE_S)
        save_picture(window.grab(), path)
    finally:
        window.close()


def process_events_for(duration_s: float) -> None:
    end_s = time.monotonic() + duration_s
    while time.monotonic() < end_s:
        QApplication.processEvents()
        time.sleep(0.01)
