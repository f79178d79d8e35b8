"""A real recording, from `cfm simulate --replay` over a pty into the window and the study."""

import csv

import numpy as np

from neocfm.app.monitoring.remote.remote_recorder import RemoteRecorder
from neocfm.app.monitoring.request import MonitorRequest
from neocfm.app.review.preferences import Preferences
from neocfm.ui.qt.common.theme import apply_theme, theme
from neocfm.ui.qt.trend.trend_drawing import amplitude_y
from neocfm.ui.qt.windows.monitor_window import MonitorWindow
from tests.support.commands import cfm, cfm_json, simulating
from tests.support.real_data import BURST_SUPPRESSION, needs_real_data
from tests.support.recorders import LocalHost
from tests.support.windows import band, click, inked, shown, until

pytestmark = needs_real_data

# Model-labelled from a plot of the file.
BURSTS_S = (21, 63, 85, 125, 143, 169, 198)
SUPPRESSED_S = (40, 114, 157)


def trend_uv(path, csv_path):
    cfm_json("analyze", path, "--trend-only", "--csv", csv_path)
    rows = csv.DictReader(csv_path.read_text().splitlines())
    return np.array([float(row["amplitude_uv"]) for row in rows]).reshape(-1, 3)


def test_the_stored_trend_matches_that_of_the_original_file(tmp_path):
    study, picture = tmp_path / "study.cfm", tmp_path / "window.png"
    with simulating("--replay", BURST_SUPPRESSION, "--speed", 40) as port:
        result = cfm("monitor", "--port", port, "--study", study, "--duration", 211, "--screenshot", picture)
    assert (result.returncode, picture.exists()) == (0, True), result.stderr
    stored, original = trend_uv(study, tmp_path / "a.csv"), trend_uv(BURST_SUPPRESSION, tmp_path / "b.csv")
    assert stored.shape == original.shape == (422, 3)
    assert np.median(np.abs(stored / original - 1), axis=0).max() < 0.03


def test_the_window_shows_the_bursts_in_the_trend_and_the_raw_eeg(qtbot, tmp_path):
    apply_theme(Preferences().theme)
    with simulating("--replay", BURST_SUPPRESSION, "--speed", 40) as port:
        host = LocalHost().start(MonitorRequest(port, tmp_path / "study.cfm", duration_s=211))
        window = shown(qtbot, MonitorWindow(RemoteRecorder(host), Preferences()))
        until(qtbot, lambda: window.recorder.finished and window.session.trends.lanes[0].job.series.length == 422)
    click(window.nurse_screen.button)
    click(window.zoom.fit_button)
    plot, scale = window.trends.lanes[0].plot, window.navigator.scale
    above_floor = band(plot)[: int(amplitude_y(plot.plot, 7))].any(axis=0)

    def in_trend(time_s):
        return above_floor[int(scale.x(time_s - 3)) : int(scale.x(time_s + 3))].any()

    def raw_height_px(time_s):
        click(plot, scale.x(time_s))
        trace = inked(window.eeg.plot, theme().left, theme().plot)[
            : int(window.eeg.plot.geometry_now.plot.bottom()), 130:
        ]
        return np.ptp(np.flatnonzero(trace.any(axis=1)))

    assert all(map(in_trend, BURSTS_S))
    assert not any(map(in_trend, SUPPRESSED_S))
    assert np.median(list(map(raw_height_px, BURSTS_S))) > 2 * np.median(list(map(raw_height_px, SUPPRESSED_S)))
    window.close()
