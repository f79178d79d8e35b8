import re
import sqlite3

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel

from neocfm.app.alarms.kinds import Priority
from neocfm.app.chart.marks import Mark, MarkKind, save_mark
from neocfm.app.chart.patient import Patient, save_patient
from neocfm.app.monitoring.demo import prepare_demo
from neocfm.app.monitoring.recorder import Recorder
from neocfm.app.recordings.study import writer
from neocfm.app.review.preferences import load_preferences
from neocfm.device.simulation.faults import FaultPlan
from neocfm.ui.qt.common.dialog import Question
from neocfm.ui.qt.common.menu_dialog import MenuDialog
from neocfm.ui.qt.common.theme import LIGHT, theme
from neocfm.ui.qt.electrodes.electrodes_dialog import ElectrodesDialog
from neocfm.ui.qt.launch import show_fault
from neocfm.ui.qt.settings.screen_dialog import ScreenDialog
from neocfm.ui.qt.trend.findings_dialog import FindingsDialog
from neocfm.ui.qt.trend.view_dialog import ViewDialog
from tests.support import windows
from tests.support.headbox import SineSource
from tests.support.windows import choose, click, drag, inked, open_dialog, press, retype, until


@pytest.fixture
def headbox(tmp_path):
    with prepare_demo(SineSource(), tmp_path / "study.cfm", history_s=1800) as simulator:
        yield simulator


@pytest.fixture
def window(sines_are_eeg, headbox, monitor_window, qtbot):
    window = monitor_window(headbox.port, tools=True)
    settled(qtbot, window)
    windows.dismiss_messages(window)
    return window


def settled(qtbot, window):
    until(qtbot, lambda: window.session.worker.progress == 1 and all("µV" in text for text in margins(window)))


def margins(window):
    return [
        next((text for text in lane.card.texts if "µV" in text or text == "Not assessed"), "")
        for lane in window.trends.lanes
    ]


def titles(window):
    return [f"{lane.row.title} {lane.row.subtitle}".strip() for lane in window.session.trends.lanes]


def band(lane):
    return windows.band(lane.plot)[:, int(lane.plot.plot.left()) :]


def test_the_first_glance(window, qtbot):
    assert (titles(window), margins(window)) == (["Left C3-P3", "Right C4-P4"], ["50–50 µV", "8.0–8.0 µV"])
    until(
        qtbot, lambda: [text for _, text, _ in window.trends.impedance_card.readings] == ["2.0", "4.0", "8.0", "15.0"]
    )
    assert window.simulated.isVisible() and not window.alarm_bar.shown
    assert "REC" in window.status.text()
    assert "Not a certified medical device" in window.windowTitle()


def test_it_fits_the_smallest_screen_with_targets_for_gloves(window):
    assert window.size().toTuple() == (1366, 768)
    controls = [each for kind in (QAbstractButton, QComboBox) for each in window.findChildren(kind) if each.isVisible()]
    assert len(controls) > 8
    assert min(min(each.width(), each.height()) for each in controls) >= 44


def test_a_long_name_gives_way_to_the_id_and_nothing_is_cut_silently(window, qtbot):
    save_patient(window.session.journal, Patient("Baby of a family with a very long name (Twin 2)" * 2, "H123456789"))
    until(qtbot, lambda: "H123456789" in window.title.text())
    # The progress bar takes some of its room for a moment.
    until(qtbot, lambda: re.fullmatch(r"Baby of.*….*\(Twin 2\), H123456789", QLabel.text(window.title)))
    window.title.setFixedWidth(140)
    until(qtbot, lambda: QLabel.text(window.title).endswith("…"))
    window.title.setFixedWidth(230)
    until(qtbot, lambda: window.title.width() == 230)
    assert "H1" not in QLabel.text(window.title).removesuffix("H123456789")


def test_amplitudes_land_on_the_semi_log_scale(window):
    for lane, height in zip(window.trends.lanes, (0.5 + np.log10(5) / 2, 0.4), strict=True):
        plot = lane.plot.plot
        assert np.flatnonzero(band(lane)[:, 50]).mean() == pytest.approx(plot.bottom() - height * plot.height(), abs=2)


def test_half_an_hour_is_three_real_centimetres_after_calibration(window, qtbot):
    before = window.navigator.pixels_per_cm
    assert band(window.trends.lanes[0]).any(axis=0).sum() == pytest.approx(3 * before, abs=3)
    click(window.view_button)
    press(open_dialog(ViewDialog), "Calibrate the screen")
    retype(open_dialog(ScreenDialog).measured, "80")
    click(open_dialog(ScreenDialog).ok_button)
    click(open_dialog(ViewDialog).cancel_button)
    until(qtbot, lambda: window.navigator.pixels_per_cm != before)
    assert band(window.trends.lanes[0]).any(axis=0).sum() == pytest.approx(3 * before * 1.25, abs=3)
    assert list(load_preferences()[0].pixels_per_cm.values()) == [pytest.approx(before * 1.25)]


def test_raw_eeg_is_negative_up_at_7_microvolts_a_millimetre(window):
    click(window.trends.lanes[0].plot, window.navigator.scale.x(600))
    geometry, px_per_mm = window.eeg.plot.geometry_now, window.navigator.pixels_per_cm / 10
    trace = inked(window.eeg.plot, theme().left, theme().plot)
    assert 1 / geometry.scale.seconds_per_px == pytest.approx(30 * px_per_mm)
    for time_s, sign in ((1.025, 1), (1.075, -1)):
        x = round(geometry.scale.x(int(geometry.scale.left_s) + time_s))
        offsets = np.flatnonzero(trace[: int(geometry.plot.bottom()), x]) - geometry.baseline(0)
        assert offsets.mean() == pytest.approx(sign * 25 / 7 * px_per_mm, abs=3)


def test_a_click_shows_the_past_while_recording_goes_on_and_one_button_returns(window, qtbot):
    click(window.trends.lanes[1].plot, window.navigator.scale.x(600))
    until(qtbot, lambda: window.eeg.plot.page.start_s == pytest.approx(595, abs=15))
    assert "PAST" in window.eeg.state.text()
    page_s, span_s = window.eeg.plot.page.start_s, window.recorder.span_s
    until(qtbot, lambda: window.navigator.span_s > span_s + 1)
    assert window.eeg.plot.page.start_s == page_s
    click(window.live_button)
    until(qtbot, lambda: window.eeg.plot.page.start_s > 1780)
    assert "Live" in window.eeg.state.text()


def test_a_card_stays_with_the_present_and_so_do_its_findings(window, qtbot):
    click(window.trends.lanes[0].plot, window.navigator.scale.x(600))
    assert window.trends.lanes[0].card.texts[-1] == "Now (last 2 min)"
    first_s = int(window.session.time_base.span_s)
    click(window.trends.lanes[0].card)
    headings = {f"Findings at {window.clock.full_text(first_s + late_s)}" for late_s in range(4)}
    assert headings & {each.text() for each in open_dialog(FindingsDialog).findChildren(QLabel)}


def test_a_seizure_seen_at_the_bedside_is_in_the_box_and_in_the_course(window, qtbot):
    press(window, "Course")
    click(window.marking.mark_button)
    press(open_dialog(MenuDialog), "Seizure seen")
    until(qtbot, lambda: "1 seen at the bedside" in " ".join(window.trends.seizure_card.texts))
    until(qtbot, lambda: window.course.panel.sections[-1].entries[0].text.startswith("1 seen at the bedside"))
    assert window.size().toTuple() == (1366, 768)


def test_dragging_the_present_off_the_screen_leaves_live(window, qtbot):
    for _ in range(4):
        qtbot.keyClick(window, Qt.Key.Key_Plus)
    assert (window.zoom.speed_button.text(), window.navigator.is_live) == ("120 cm/h", True)
    drag(window.trends.lanes[0].plot, (300, 50), (700, 50))
    assert "PAST" in window.eeg.state.text()
    qtbot.keyClick(window, Qt.Key.Key_Escape)
    click(window.zoom.speed_button)
    assert (window.zoom.speed_button.text(), window.navigator.is_live) == ("6 cm/h", True)


def test_algorithms_are_compared_one_above_another_over_the_whole_history(window, qtbot):
    click(window.view_button)
    dialog = open_dialog(ViewDialog)
    click(dialog.algorithms["partition"])
    choose(dialog.filter, "bandpass 2–15 Hz")
    choose(dialog.theme, "Light")
    click(dialog.ok_button)
    settled(qtbot, window)
    assert [lane.settings.algorithm for lane in window.session.trends.lanes] == ["classic", "partition"] * 2
    assert np.isfinite(window.session.trends.lanes[1].job.series.values[:, :3600]).all()
    assert theme() is LIGHT
    assert all(band(lane)[:, 2:100].any(axis=0).mean() > 0.9 for lane in window.trends.lanes)


@pytest.mark.parametrize(
    ("grouping", "expected"),
    [
        ("Each electrode", {"Left C3": "60", "Right C4": "12", "Left P3": "10.0", "Right P4": "4.0"}),
        ("Each hemisphere", {"Left C3-P3": "50", "Right C4-P4": "8.0"}),
        ("Mean of all", {"Mean 3 channels": "8.0"}),
    ],
)
def test_other_views(window, qtbot, grouping, expected):
    click(window.view_button)
    choose(open_dialog(ViewDialog).grouping, grouping)
    click(open_dialog(ViewDialog).ok_button)
    settled(qtbot, window)
    lower_uv = [float(text.split("–")[0]) for text in margins(window)]
    assert (titles(window), lower_uv) == (list(expected), pytest.approx(list(map(float, expected.values())), rel=0.02))


def test_a_view_without_an_algorithm_is_refused_in_the_dialog(window):
    click(window.view_button)
    dialog = open_dialog(ViewDialog)
    click(dialog.algorithms["classic"])
    click(dialog.ok_button)
    assert (dialog.isVisible(), dialog.problem.text()) == (True, "Choose at least one algorithm.")
    click(dialog.cancel_button)


def test_an_electrode_that_is_off_never_reads_as_a_flat_brain(window, headbox, qtbot):
    headbox.headbox.front_end.source.kohm[3] = np.inf
    until(qtbot, lambda: window.trends.lanes[1].card.texts[1] == "Check electrode P4")
    assert margins(window) == ["50–50 µV", "Not assessed"]
    assert window.trends.impedance_card.readings[3][:2] == ("P4", "off")


def test_a_pulled_cable_is_shown_and_the_technician_sees_the_counters(window, headbox, qtbot):
    headbox.faults = FaultPlan(outage_s=(0, np.inf))
    until(qtbot, lambda: window.alarm_bar.shown and margins(window) == ["Not assessed"] * 2)
    assert "No data from the headbox" in window.alarm_bar.banner.text()
    assert window.status.text().startswith("○ Not recording\nfor ")
    save_mark(window.session.journal, Mark(window.recorder.span_s + 1, MarkKind.COOLING))
    until(qtbot, lambda: window.subtitle.text().startswith("cooling for"))
    assert window.eeg.state.text() == "EEG: not live"
    headbox.faults = FaultPlan()
    until(qtbot, lambda: not window.alarm_bar.shown)
    click(window.electrodes_button)
    dialog = open_dialog(ElectrodesDialog)
    assert int(dialog.counters["resends"].text()) > 1
    assert dialog.counters["gaps"].text() == "0"
    click(dialog.ok_button)


def test_a_fault_in_a_view_is_shown_and_recording_goes_on(window, qtbot):
    show_fault(ValueError, ValueError("<b>bad</b>"), None)
    span_s = window.recorder.span_s
    until(qtbot, lambda: "<b>bad</b>" in window.notices.text.text() and window.recorder.span_s > span_s)
    assert window.notices.text.textFormat() == Qt.TextFormat.PlainText


def test_closing_asks_first(window, qtbot):
    window.close()
    qtbot.keyClick(open_dialog(Question), Qt.Key.Key_Return)
    assert window.isVisible() and not window.recorder.stopping
    click(window.stop_button)
    press(open_dialog(Question), "Stop monitoring")
    until(qtbot, lambda: "Stopped" in window.status.text())
    assert window.session.recording.is_closed()


def test_a_mark_is_shown_as_saved_only_once_it_is_and_keeps_its_time(window, qtbot, monkeypatch):
    def disk_full(*_arguments, **_facts):
        raise sqlite3.OperationalError("database or disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(writer.StudyWriter, "_open", disk_full)
        until(qtbot, lambda: "Recording failed" in window.alarm_bar.banner.text())
        until(qtbot, lambda: "disk is full" in window.notices.messages[0].text)
        pressed_s = window.recorder.now_s
        press(window, "Care")
        until(qtbot, lambda: "NOT SAVED YET: Care at" in window.notices.text.text())
        assert "Marked" not in window.notices.text.text()
        assert not any(mark.key for mark in window.session.marks.all)
    until(qtbot, lambda: "Marked: Care" in window.notices.text.text() and "NOT SAVED" not in window.notices.text.text())
    assert [mark.onset_s for mark in window.session.marks.all if mark.key] == [pytest.approx(pressed_s, abs=0.5)]


def test_without_its_recorder_the_window_alarms_and_shows_nothing_as_live(window, qtbot, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Recorder, "responsive", False)
        until(qtbot, lambda: "Not monitoring" in window.alarm_bar.banner.text())
        assert window.alarm_bar.banner.lines[0].priority is Priority.HIGH
        assert window.status.text().startswith("○ Not recording")
        assert (margins(window), window.eeg.state.text()) == (["Not assessed"] * 2, "EEG: not live")
        assert [text for _, text, _ in window.trends.impedance_card.readings] == ["–"] * 4
        click(window.alarm_bar.acknowledge_button)
        until(qtbot, lambda: not window.alarm_bar.acknowledge_button.isVisible())
    until(qtbot, lambda: "REC" in window.status.text() and not window.alarm_bar.shown)
