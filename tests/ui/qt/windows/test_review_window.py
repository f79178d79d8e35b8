import threading

import edfio
import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from neocfm.app.engine.series_job import SeriesJob
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.preferences import load_preferences
from neocfm.dsp.electrodes import TEN_TWENTY
from neocfm.ui.qt import screenshots
from neocfm.ui.qt.eeg.filter_dialog import FilterDialog
from neocfm.ui.qt.eeg.montage_dialog import MontageDialog
from neocfm.ui.qt.events.mark_dialog import MarkDialog
from neocfm.ui.qt.export.export_dialog import ExportDialog
from neocfm.ui.qt.timeline.go_to_dialog import GoToDialog
from tests.support.commands import cfm, refusal, running, simulating, without_display
from tests.support.edf_files import BEDSIDE_LABELS, sines, write_edf
from tests.support.windows import (
    activate,
    answer_file_dialogs,
    band,
    choose,
    click,
    drag,
    open_dialog,
    press,
    retype,
    until,
)

NOTES = {
    100: b"+100\x14Feeding\x14\0",
    700: b"+700\x1530\x14Nappy <b>change</b>\x14\0",
    1000: b"+7400\x14Feeding again\x14\0",
}


@pytest.fixture
def night(tmp_path):
    """From 22:10:05, with a gap from 900 s to 7200 s."""
    return write_edf(
        tmp_path / "night.edf", sines(BEDSIDE_LABELS, 1200), onsets_s=[*range(900), *range(7200, 7500)], notes=NOTES
    )


@pytest.fixture
def window(review_window, night):
    return review_window(night)


def page_start_s(window):
    window.eeg.plot.grab()
    return window.eeg.plot.page.start_s


def test_a_gap_is_blank_and_its_margins_unknown(window):
    plot, scale = window.trends.lanes[0].plot, window.navigator.scale
    columns = band(plot).any(axis=0)
    assert [columns[int(scale.x(time_s))] for time_s in (450, 2500, 7350)] == [True, False, True]
    click(plot, scale.x(4000))
    assert window.trends.lanes[0].card.texts[0] == "Not assessed"
    assert (page_start_s(window) > 3900, np.isnan(window.eeg.plot.page.eeg_uv).all()) == (True, True)


def test_the_wheel_zooms_about_the_pointer(window):
    plot = window.trends.lanes[0].plot
    point = QPointF(window.navigator.scale.x(7300), 40)
    for _ in range(2):
        turn = QWheelEvent(point, point, QPoint(), QPoint(0, 120), Qt.NoButton, Qt.NoModifier, Qt.NoScrollPhase, False)
        QApplication.sendEvent(plot, turn)
    assert window.zoom.speed_button.text() == "30 cm/h"
    assert window.navigator.scale.left_s < 7300 < window.navigator.scale.right_s
    click(window.overview, 2)
    assert window.navigator.scale.left_s == 0


def test_keys_page_and_play(window, qtbot):
    scale = window.eeg.plot.geometry_now.scale
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Left):
        qtbot.keyClick(window, key)
    assert page_start_s(window) == pytest.approx(scale.right_s, abs=0.01)
    qtbot.keyClick(window, Qt.Key.Key_Space)
    until(qtbot, lambda: page_start_s(window) > scale.right_s + 0.5)
    qtbot.keyClick(window, Qt.Key.Key_End)
    until(qtbot, lambda: not window.eeg.player.play_button.isChecked())


def test_jump_to_a_clock_time_after_the_gap_and_midnight(window, qtbot):
    press(window, "Go to")
    dialog = open_dialog(GoToDialog)
    retype(dialog.moment.time, "12:00")
    click(dialog.ok_button)
    assert "outside the recording" in dialog.problem.text()
    retype(dialog.moment.time, "00:12")
    click(dialog.ok_button)
    assert (window.navigator.cursor_s, window.eeg.state.text()) == (7315, "EEG at 00:12:00")


def test_next_event_follows_the_search(window, qtbot):
    def visits(button, count):
        return [click(button) or window.navigator.cursor_s for _ in range(count)]

    assert {100, 700, 900, 7400} <= set(visits(window.next_button, len(window.session.marks.all)))
    click(window.list_button)
    if window.mark_list.event_panel.isVisible():
        press(window, "‹ All events")
    qtbot.keyClicks(window.mark_list.search, "feed")
    assert [mark.text for mark in window.mark_list.shown] == ["Feeding", "Feeding again"]
    assert visits(window.previous_button, 3)[1:] == [100, 100]


def test_a_note_is_added_corrected_and_there_next_time(window, review_window, night, qtbot):
    before = night.read_bytes()
    press(window, "Note")
    retype(open_dialog(MarkDialog).text, "Hicups")
    click(open_dialog(MarkDialog).ok_button)
    click(window.list_button)
    qtbot.keyClicks(window.mark_list.search, "hic")
    until(qtbot, lambda: len(window.mark_list.shown) == 1)
    click(window.mark_list.view.viewport(), 20, 20)
    click(window.mark_list.open_button)
    retype(open_dialog(MarkDialog).text, "Hiccups")
    press(open_dialog(MarkDialog), "+1 min")
    click(open_dialog(MarkDialog).ok_button)
    (first,) = [mark for mark in review_window(night).session.marks.all if mark.key]
    assert (first.onset_s, first.text, night.read_bytes()) == (60, "Hiccups", before)


def test_the_caliper_measures_time_and_amplitude(window):
    click(window.eeg.caliper_button)
    px_per_mm = window.navigator.pixels_per_cm / 10
    drag(window.eeg.plot, (300, 20), (300 + 15 * px_per_mm, 20 + 10 * px_per_mm))
    assert window.eeg.plot.caliper.text in [f"0.50 s (2.0 Hz), {amplitude} µV" for amplitude in (69, 70, 71)]


def test_filters_and_speed_apply_to_the_page(window):
    click(window.eeg.filter_button)
    press(open_dialog(FilterDialog), "CFM 2–15 Hz")
    click(open_dialog(FilterDialog).ok_button)
    choose(window.eeg.speed, "10 s/page")
    page_start_s(window)
    assert window.eeg.filter_button.text() == "2–15 Hz, no notch"
    assert window.eeg.plot.page.eeg_uv.shape == (3, 2500)
    assert window.eeg.plot.page.eeg_uv[0, 500:2000].std() * 2**0.5 == pytest.approx(30 * 0.83, rel=0.02)


def test_an_own_montage_is_made_and_kept(window):
    choose(window.eeg.montage, "Edit…")
    dialog = open_dialog(MontageDialog)
    press(dialog, "Remove all")
    for reference in ("C4", "Average", "Linked ears"):
        choose(dialog.reference, reference)
        press(dialog, "Add")
    assert "C3-ears" in dialog.problem.text()
    press(dialog, "Up")
    retype(dialog.name, "Bedside")
    click(dialog.ok_button)
    assert "already" in dialog.problem.text()
    retype(dialog.name, "Mine")
    click(dialog.ok_button)
    page_start_s(window)
    assert [channel.name for channel in window.eeg.plot.page.channels] == ["C3-avg", "C3-C4"]
    assert load_preferences()[0].montages == {"Mine": ("C3-avg", "C3-C4")}


def test_32_channels_scroll_or_fit(review_window, tmp_path, qtbot):
    labels = [*TEN_TWENTY, *(f"{row}{number}" for row in ("FC", "CP") for number in range(1, 7)), "Oz"]
    window = review_window(write_edf(tmp_path / "wide.edf", sines(labels)))
    choose(window.eeg.montage, "Referential")
    click(window.eeg.enlarge_button)
    until(qtbot, lambda: window.eeg.fit_button.isVisible() and window.eeg.plot.scroll_bar.isVisible())
    assert window.eeg.plot.geometry_now.lane_px == pytest.approx(window.navigator.pixels_per_cm)
    click(window.eeg.fit_button)
    until(qtbot, window.eeg.plot.scroll_bar.isHidden)
    geometry = window.eeg.plot.geometry_now
    assert (len(window.session.montages.eeg.channels), geometry.baseline(31) < geometry.plot.bottom()) == (32, True)
    assert window.size().toTuple() == (1366, 768)


@pytest.mark.usefixtures("sines_are_eeg")
def test_raw_eeg_comes_first_and_the_trend_can_be_cancelled(review_window, night, qtbot, monkeypatch):
    allowed, catch_up = threading.Event(), SeriesJob.catch_up
    monkeypatch.setattr(SeriesJob, "catch_up", lambda job: allowed.is_set() and catch_up(job))
    window = review_window(night, wait=False)
    assert (page_start_s(window), np.isfinite(window.eeg.plot.page.eeg_uv).all(), window.progress.isVisible()) == (
        0,
        True,
        True,
    )
    press(window, "Cancel")
    until(qtbot, lambda: window.progress.pause_button.text() == "Go on")
    assert window.session.worker.paused
    allowed.set()
    press(window, "Go on")
    window.navigator.look_at(300)
    until(qtbot, lambda: window.progress.isHidden() and "µV" in window.trends.lanes[0].card.texts[1])


@pytest.mark.parametrize("kind", ["EEG as EDF+ (16 bits, read by most programs)", "The trend as CSV"])
def test_a_selected_stretch_is_exported(window, qtbot, tmp_path, monkeypatch, kind):
    answer_file_dialogs(monkeypatch, tmp_path / "part")
    press(window, "Select")
    drag(window.trends.lanes[0].plot, (window.navigator.scale.x(300), 30), (window.navigator.scale.x(800), 30))
    press(window, "Export")
    choose(open_dialog(ExportDialog).kind, kind)
    click(open_dialog(ExportDialog).ok_button)
    until(qtbot, lambda: "Exported to" in window.notices.text.text())
    activate(qtbot, window)
    (out,) = tmp_path.glob("part.*")
    duration_s = edfio.read_edf(out).duration if out.suffix == ".edf" else len(out.read_text().splitlines()) / 6
    assert duration_s == pytest.approx(500, abs=20)


def test_a_study_is_followed_while_another_process_records_it(review_window, tmp_path, qtbot):
    path = tmp_path / "live.cfm"
    with (
        simulating("--speed", 10) as port,
        running("monitor", "--headless", "--port", port, "--study", path) as monitor,
    ):
        until(qtbot, lambda: path.exists() and open_recording(path).timeline().span_s > 5)
        window = review_window(path)
        length = window.session.trends.lanes[0].job.series.length
        until(
            qtbot,
            lambda: (
                window.session.trends.lanes[0].job.series.length > length + 20 and "Still being" in window.status.text()
            ),
        )
        press(window, "Note")
        retype(open_dialog(MarkDialog).text, "From the office")
        click(open_dialog(MarkDialog).ok_button)
        monitor.terminate()
        assert monitor.wait(30) == 0
    assert "From the office" in cfm("info", path).stdout
    assert list(tmp_path.iterdir()) == [path]


def test_a_picture_waits_until_the_analysis_is_drawn(review_window, night, tmp_path, monkeypatch):
    window = review_window(night, wait=False)
    window.show_on_screen()
    seen = []

    def look(_picture, _path):
        seen.extend([window.progress.isHidden(), window.course.panel.sections[0].heading])

    monkeypatch.setattr(screenshots, "save_picture", look)
    screenshots.save_when_drawn(window, tmp_path / "a.png")
    assert seen == [True, "State at 00:15"]


def test_the_command_saves_a_picture_without_a_display(night, tmp_path):
    assert cfm("review", night, "--screenshot", tmp_path / "a.png", "--at", 7300, env=without_display()).returncode == 0
    assert (tmp_path / "a.png").stat().st_size > 20_000
    assert "Unknown montage" in refusal("review", night, "--montage", "Double banana")
