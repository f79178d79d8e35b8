import pytest

from neocfm.app.monitoring.monitor import Monitor, MonitorRequest
from neocfm.app.preferences import Preferences
from neocfm.ui.qt.theme import apply_theme
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
from tests.support.windows import shown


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

    def open_window(port, **request):
        monitor = Monitor(MonitorRequest(port, tmp_path / "study.cfm", **request))
        monitor.wait_until_started(60)
        windows.append(shown(qtbot, MonitorWindow(monitor, preferences)))
        return windows[-1]

    yield open_window
    for window in windows:
        window.monitor.stop()
        assert window.monitor.finished.wait(30)
        window.close()
        window.deleteLater()
