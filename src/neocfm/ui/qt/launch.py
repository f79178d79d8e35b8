"""Starts Qt, and runs a window until it closes."""

import logging
import os
import re
import sys
import time
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QFontDatabase, QIcon
from PySide6.QtWidgets import QApplication, QWidget

from neocfm.app.monitoring.pipeline import Monitor
from neocfm.app.recordings.montages import find_montage
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.preferences import Preferences, load_preferences
from neocfm.errors import CfmError, describe
from neocfm.text import tr
from neocfm.ui.cli.common import on_termination, say
from neocfm.ui.qt.common.pictures import save_picture
from neocfm.ui.qt.common.theme import apply_theme
from neocfm.ui.qt.start.start_window import StartWindow
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
from neocfm.ui.qt.windows.recording_window import RecordingWindow
from neocfm.ui.qt.windows.review_window import ReviewWindow

_log = logging.getLogger(__name__)
_SETTLE_S = 0.4
_reported: set[str] = set()


def start_qt(preferences: Preferences) -> None:
    if QApplication.instance() is None:
        qInstallMessageHandler(_on_qt_message)
        application = QApplication(["cfm"])
        application.setApplicationName("neocfm")
        application.setStyle("Fusion")
        application.setWindowIcon(QIcon(str(files("neocfm.resources") / "icons" / "neocfm.svg")))
    if not QFontDatabase.families():
        raise CfmError("There is no font to write with. On Debian or Ubuntu: sudo apt-get install fonts-dejavu-core")
    apply_theme(preferences.theme)
    sys.excepthook = show_fault


def _on_qt_message(kind: QtMsgType, _context: object, message: str) -> None:
    """Qt's chatter goes to the log. After a fatal message it would abort, so exit with one line instead."""
    _log.warning("Qt: %s", re.sub(r"\S*[/\\]\S*", "<path>", message))
    if kind == QtMsgType.QtFatalMsg:
        say(f"Qt cannot go on: {message.splitlines()[0]}")
        os._exit(1)


def show_fault(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    """A fault in a view is shown and logged, once, and the recording goes on."""
    message = tr("Part of the display has failed ({cause}). Recording is not affected.", cause=describe(error))
    if message not in _reported:
        _reported.add(message)
        _log.error("A view failed", exc_info=(kind, error, trace))
        say(message)
    for window in QApplication.topLevelWidgets():
        if isinstance(window, RecordingWindow):
            window.tell(message)


def run_start_screen() -> None:
    preferences, complaint = load_preferences()
    start_qt(preferences)
    start = StartWindow(preferences, complaint)

    def finish() -> None:
        if isinstance(start.opened, MonitorWindow):
            start.opened.monitor.stop()
            start.opened.monitor.finished.wait()
        if start.opened:
            start.opened.close()
        QApplication.exit()

    on_termination(finish)
    _let_python_see_signals(start)
    start.show()
    start.resume_if_same_run()
    QApplication.exec()


def _let_python_see_signals(parent: QWidget) -> None:
    """Python runs a signal's handler only when it gets control."""
    pulse = QTimer(parent, interval=200)
    pulse.timeout.connect(lambda: None)
    pulse.start()


def run_review(
    recording: Recording,
    preferences: Preferences,
    complaint: str,
    at_s: float | None,
    montage: str | None,
    screenshot: Path | None,
) -> None:
    if montage:
        preferences.eeg = replace(preferences.eeg, montage=find_montage(recording, preferences.montages, montage).name)
    if at_s is not None and at_s > (span_s := recording.timeline().span_s):
        raise CfmError(f"There is no second {at_s:g}; the recording spans {span_s:g} s.")
    window = ReviewWindow(recording, preferences)
    window.tell(complaint)
    window.show_on_screen()
    window.navigator.look_at(at_s or 0)
    if screenshot:
        save_when_drawn(window, screenshot)
        if window.session.worker.error:
            raise CfmError(window.session.worker.error)
        return
    preferences.remember(recording.path)
    window.save_preferences()
    on_termination(QApplication.closeAllWindows)
    QApplication.exec()


def run_monitor(
    monitor: Monitor,
    preferences: Preferences,
    complaint: str,
    cm_per_h: float,
    screenshot: Path | None,
    keep: bool = True,
    simulated_video: bool = False,
) -> bool:
    """False if the window cannot open. The recording is then left running, for the caller to watch over."""
    try:
        window = MonitorWindow(monitor, preferences, keep)
    except Exception as error:
        _log.exception("The window cannot open")
        say(f"The window cannot open ({describe(error)}). Recording goes on without it.")
        return False
    window.tell(complaint)
    window.navigator.set_speed(cm_per_h)
    if simulated_video:
        window.open_video()
        if window.video.controls:
            window.video.controls.start(simulated=True)
    window.close_when_finished = monitor.request.duration_s is not None and not screenshot
    if keep:
        preferences.remember(monitor.request.study_path)
        preferences.remember_device(monitor.request.port, monitor.request.device, monitor.request.inputs)
        window.save_preferences()

    def finish() -> None:
        window.close_when_finished = not screenshot
        monitor.stop()

    on_termination(finish)
    window.show_on_screen()
    if screenshot:
        _picture_at_end(window, screenshot)
    else:
        QApplication.exec()
    return True


def _picture_at_end(window: MonitorWindow, path: Path) -> None:
    """The picture shows the last live moment, unless the recording ended before the window was ready."""
    monitor, live_picture = window.monitor, None
    end_s = monitor.request.duration_s or 0
    while not monitor.finished.is_set():
        process_events_for(_SETTLE_S)
        if monitor.receiving and window.session.worker.progress == 1 and window.navigator.span_s >= end_s - 2:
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
        process_events_for(_SETTLE_S)
        save_picture(window.grab(), path)
    finally:
        window.close()


def process_events_for(duration_s: float) -> None:
    end_s = time.monotonic() + duration_s
    while time.monotonic() < end_s:
        QApplication.processEvents()
        time.sleep(0.01)
