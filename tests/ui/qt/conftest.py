import pytest

from neocfm.app.monitoring.remote.remote_recorder import RemoteRecorder
from neocfm.app.monitoring.request import MonitorRequest
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.preferences import Preferences
from neocfm.ui.qt.common.theme import apply_theme
from neocfm.ui.qt.start.start_window import StartWindow
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
from neocfm.ui.qt.windows.review_window import ReviewWindow
from tests.support.recorders import LocalHost
from tests.support.windows import press, shown, stop_recording, until


@pytest.fixture
def preferences(qapp):
    qapp.setStyle("Fusion")
    preferences = Preferences()
    apply_theme(preferences.theme)
    return preferences


@pytest.fixture
def monitor_window(qtbot, preferences, tmp_path):
    """Opens the bedside window on a port, and ends the recording after the test."""
    windows = []

    def open_window(port, tools=False, **request):
        host = LocalHost().start(MonitorRequest(port, tmp_path / "study.cfm", **request))
        windows.append(shown(qtbot, MonitorWindow(RemoteRecorder(host), preferences)))
        if tools:
            press(windows[-1], "Clinician")
        return windows[-1]

    yield open_window
    for window in windows:
        stop_recording(window)
        window.close()
        window.deleteLater()


@pytest.fixture
def review_window(qtbot, preferences):
    def open_window(path, wait=True):
        window = ReviewWindow(open_recording(path), preferences)
        qtbot.addWidget(window)
        shown(qtbot, window)
        until(qtbot, lambda: not wait or window.progress.isHidden())
        return window

    return open_window


@pytest.fixture
def start_screen(qtbot, preferences):
    windows = []

    def make():
        windows.append(shown(qtbot, StartWindow(preferences, LocalHost())))
        return windows[-1]

    yield make
    for start in windows:
        if isinstance(start.opened, MonitorWindow):
            stop_recording(start.opened)
        for window in filter(None, (start.opened, start)):
            window.close()
