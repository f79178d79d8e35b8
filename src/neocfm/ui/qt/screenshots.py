"""Saves a picture of a window once it has drawn everything."""

import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

from neocfm.ui.qt.common.pictures import save_picture
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
from neocfm.ui.qt.windows.recording_window import RecordingWindow

_SETTLE_S = 0.4
_POLL_S = 0.05


def save_last_live_moment(window: MonitorWindow, path: Path) -> None:
    """The picture shows the last live moment, unless the recording ended before the window was ready."""
    recorder = window.recorder
    live_picture = None
    end_s = recorder.request.duration_s or 0
    while not recorder.finished:
        process_events_for(_SETTLE_S)
        near_end = recorder.receiving and window.navigator.span_s >= end_s - 2
        if near_end and _has_caught_up(window) and _shows_whole_analysis(window) and not recorder.finished:
            live_picture = window.grab()
    if live_picture is None:
        save_when_drawn(window, path)
        return
    window.close()
    save_picture(live_picture, path)


def save_when_drawn(window: RecordingWindow, path: Path) -> None:
    try:
        process_events_for(_SETTLE_S)
        while window.isVisible() and not _shows_whole_analysis(window):
            process_events_for(_POLL_S)
        save_picture(window.grab(), path)
    finally:
        window.close()


def _shows_whole_analysis(window: RecordingWindow) -> bool:
    """Draws it, if it is complete. The bar says whether what was drawn was complete too."""
    if window.session.worker.progress < 1:
        return False
    window.refresh()
    process_events_for(_POLL_S)
    return window.progress.isHidden() and window.session.worker.progress == 1


def _has_caught_up(window: MonitorWindow) -> bool:
    """The newest findings can lag behind a fast simulation."""
    return window.session.findings.current.step_at(window.navigator.span_s) is not None


def process_events_for(duration_s: float) -> None:
    end_s = time.monotonic() + duration_s
    while time.monotonic() < end_s:
        QApplication.processEvents()
        time.sleep(0.01)
