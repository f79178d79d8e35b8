"""The nurse's screen, by taps that go through the window system as a finger's do."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QAbstractButton, QComboBox, QFileDialog, QLabel

from neocfm.app.alarms.kinds import AlarmKind, Priority
from neocfm.app.alarms.manager import Alarm, AlarmDisplay, Condition
from neocfm.app.chart.marks import Mark, MarkKind, save_mark, user_marks
from neocfm.app.chart.patient import Patient, save_patient
from neocfm.app.monitoring.demo import prepare_demo
from neocfm.app.review.trend_rows import Grouping
from neocfm.ui.qt.alarms.alarm_bar import AlarmBar
from neocfm.ui.qt.alarms.message_line import MessagesDialog
from neocfm.ui.qt.bedside.same_baby import SameBabyDialog
from neocfm.ui.qt.common.dialog import IDLE_S, Question
from neocfm.ui.qt.common.file_dialogs import ask_for_path
from neocfm.ui.qt.common.menu_dialog import MenuDialog
from neocfm.ui.qt.common.touches import touches
from neocfm.ui.qt.patient.patient_dialog import PatientDialog
from neocfm.ui.qt.report.handover_dialog import HandoverDialog
from neocfm.ui.qt.trend.findings_dialog import FindingsDialog
from tests.support.headbox import SineSource, simulator
from tests.support.joined_babies import FLAT, joined_uv
from tests.support.real_data import needs_real_data
from tests.support.windows import (
    click,
    dismiss_messages,
    double_tap,
    open_dialog,
    press,
    retype,
    shown,
    stop_recording,
    tap,
    until,
)


@pytest.fixture
def headbox(tmp_path):
    with prepare_demo(SineSource(), tmp_path / "study.cfm", history_s=600) as simulator:
        simulator.headbox.front_end.source.kohm[:] = 3
        yield simulator


@pytest.fixture
def window(sines_are_eeg, headbox, monitor_window, qtbot):
    window = monitor_window(headbox.port)
    until(qtbot, lambda: window.session.worker.progress == 1 and "µV" in window.trends.lanes[1].card.texts[0])
    dismiss_messages(window)
    return window


def controls(window):
    found = (each for kind in (QAbstractButton, QComboBox) for each in window.findChildren(kind))
    return [each for each in found if each.isVisible() and each.window() is window]


def words(window):
    return [lane.card.texts[1] for lane in window.trends.lanes]


def pull_a_lead(qtbot, window, headbox):
    headbox.headbox.front_end.source.kohm[3] = np.inf
    until(qtbot, window.alarm_bar.acknowledge_button.isVisible)


def leave_alone():
    touches().used_at_s -= IDLE_S


def test_an_alarm_and_a_message_move_nothing_and_leave_ten_controls(window, headbox, qtbot):
    places = window.trends.geometry(), window.splitter.geometry(), window.marking.geometry()
    pull_a_lead(qtbot, window, headbox)
    window.tell("A long message. " * 30)
    press(window, "Care")
    until(qtbot, lambda: window.notices.button.text() == "Undo")
    assert len(controls(window)) == 10
    assert min(min(each.width(), each.height()) for each in controls(window)) >= 44
    assert (window.trends.geometry(), window.splitter.geometry(), window.marking.geometry()) == places


def test_a_lost_electrode_is_named_in_words(window, headbox, qtbot):
    until(qtbot, lambda: window.nurse_screen.electrodes_card.glance.word == "Electrodes good")
    pull_a_lead(qtbot, window, headbox)
    glance = window.nurse_screen.electrodes_card.glance
    assert (glance.word, glance.where) == ("Electrode off", "right back (P4)")
    assert window.trends.lanes[1].card.texts[1:] == ["Not assessed", "Check the electrode:", "right back (P4)"]


def test_alarms_are_answered_under_a_form_and_nothing_else_is(window, headbox, qtbot):
    tap(window.patient_button)
    pull_a_lead(qtbot, window, headbox)
    form = open_dialog(PatientDialog)
    form.move(window.pos())
    alarms_end_y = window.alarm_bar.mapToGlobal(window.alarm_bar.rect().bottomLeft()).y()
    until(qtbot, lambda: form.frameGeometry().top() >= alarms_end_y)
    assert not form.windowFlags() & Qt.WindowType.WindowMinMaxButtonsHint
    assert window.nurse_screen.side_words.isVisible()
    tap(window.stop_button)
    assert not open_dialog(Question)
    tap(window.alarm_bar.pause_button)
    until(qtbot, lambda: "paused" in window.alarm_bar.pause_button.text())
    tap(window.alarm_bar.acknowledge_button)
    until(qtbot, lambda: window.alarm_bar.banner.text().startswith("Silenced"))
    click(form.cancel_button)
    tap(window.stop_button)
    click(open_dialog(Question).cancel_button)


def test_alarms_are_answered_under_a_file_dialog(window, headbox, qtbot, tmp_path):
    def answer():
        tap(window.alarm_bar.acknowledge_button)
        open_dialog(QFileDialog).reject()

    pull_a_lead(qtbot, window, headbox)
    QTimer.singleShot(0, answer)
    assert ask_for_path(window, "Save", tmp_path / "report.pdf") is None
    until(qtbot, lambda: window.alarm_bar.banner.text().startswith("Silenced"))


def test_a_new_alarm_brings_back_the_present(window, headbox, qtbot):
    click(window.trends.lanes[0].plot, window.navigator.scale.x(100))
    press(window, "Handover")
    assert "PAST" in window.eeg.state.text()
    window.showMinimized()
    pull_a_lead(qtbot, window, headbox)
    assert window.navigator.is_live and not open_dialog(HandoverDialog) and not window.isMinimized()


def test_the_tools_and_the_past_go_away_when_the_screen_is_left_alone(window, qtbot):
    at_a_glance = [each.text() for each in controls(window)]
    for face in ("Clinician", "List", "+", "Larger"):
        press(window, face)
    assert all(lane.card.isVisible() for lane in window.trends.lanes) and not window.trends.hides_lanes
    click(window.trends.lanes[0].plot, window.navigator.scale.x(100))
    click(window.trends.lanes[0].card)
    assert len(controls(window)) > 25
    leave_alone()
    until(qtbot, lambda: window.navigator.is_live)
    assert ([each.text() for each in controls(window)], window.navigator.cm_per_h) == (at_a_glance, 6)
    assert not open_dialog(FindingsDialog)
    assert window.size().toTuple() == (1366, 768)


def test_a_form_outlasts_the_idle_time(window, qtbot):
    press(window, "Clinician")
    press(window, "Baby")
    leave_alone()
    until(qtbot, lambda: not window.nurse_screen.tools_open)
    click(open_dialog(PatientDialog).cancel_button)


def test_care_counts_down_and_can_be_ended(window, qtbot):
    press(window, "Care")
    until(qtbot, lambda: words(window) == ["Care"] * 2)
    assert window.trends.lanes[0].card.texts[2] == "Not judged for 5 more min"
    press(window, "Care done")
    until(qtbot, lambda: "Care" not in words(window) and window.marking.care_button.text() == "Care")
    (care,) = user_marks(window.session.journal)
    assert 0 < care.duration_s < 60


def test_a_double_tap_counts_once_and_undo_takes_it_back(window, qtbot):
    double_tap(window.marking.care_button)
    until(qtbot, lambda: window.notices.button.text() == "Undo")
    assert [mark.duration_s for mark in user_marks(window.session.journal)] == [300]
    press(window, "Undo")
    until(qtbot, lambda: window.notices.text.text().startswith("Taken back: Care"))
    assert user_marks(window.session.journal) == []
    double_tap(window.nurse_screen.button)
    assert window.nurse_screen.tools_open
    double_tap(window.zoom.in_button)
    assert window.navigator.cm_per_h == 30


def test_a_seizure_seen_at_the_cot_is_the_last_seizure(window, qtbot):
    card = window.nurse_screen.seizure_card
    assert card.texts[0] == "Seizures"
    save_mark(window.session.journal, Mark(window.recorder.now_s - 6610, MarkKind.CLINICAL_SEIZURE))
    until(qtbot, lambda: card.texts[:2] == ["Last seizure", "1 h 50 min ago"])
    click(window.marking.mark_button)
    press(open_dialog(MenuDialog), "Seizure seen")
    until(qtbot, lambda: card.texts[1] == "Under 1 min ago")
    assert card.texts[2].startswith("2 seen at the bedside")


def test_large_eeg_is_drawn_smaller_and_small_eeg_never_larger(window, headbox, qtbot):
    assert (window.eeg.plot.uv_per_mm, window.eeg.state.text()) == (7, "● Live EEG")
    source = headbox.headbox.front_end.source
    usual_uv = source.eeg_uv
    source.eeg_uv = lambda first, end: 8 * usual_uv(first, end)
    until(qtbot, lambda: "smaller to fit" in window.eeg.state.text())
    until(qtbot, lambda: 200 * window.eeg.plot.geometry_now.px_per_uv < 0.6 * window.eeg.plot.geometry_now.lane_px)


def test_every_message_can_be_read_in_full(window, qtbot):
    long_text = "A very long message. " * 20
    window.tell(long_text)
    window.tell("A short one.")
    until(qtbot, lambda: window.notices.text.text() == "A short one. (and 1 more)")
    press(window, "Read")
    dialog = open_dialog(MessagesDialog)
    assert long_text in [each.text() for each in dialog.findChildren(type(dialog.problem))]
    click(dialog.ok_button)
    until(qtbot, lambda: not window.notices.text.text())


def test_stop_names_the_baby_and_the_alarm_and_then_nothing_looks_watched(window, headbox, qtbot):
    save_patient(window.session.journal, Patient("<b>A</b>"))
    pull_a_lead(qtbot, window, headbox)
    press(window, "Stop")
    question = open_dialog(Question)
    assert question.windowTitle() == "Stop monitoring <b>A</b>?"
    assert window.alarm_bar.shown[0].text in question.text.text()
    assert question.cancel_button.property("role") == "primary"
    press(question, "Stop monitoring")
    until(qtbot, window.stopped_panel.isVisible)
    assert words(window) == ["Not assessed"] * 2
    assert not any(each.isVisible() for each in (window.alarm_bar, window.eeg, window.nurse_screen.electrodes_card))
    assert not window.marking.care_button.isEnabled()
    assert window.stopped_panel.new_baby_button.isVisible() and window.size().toTuple() == (1366, 768)


def test_with_too_many_alarms_only_those_that_were_read_are_acknowledged(qtbot, preferences):
    answered = []
    bar = AlarmBar(answered.extend, print, print, str)
    qtbot.addWidget(bar)
    shown(qtbot, bar)
    alarms = [Alarm(kind, Condition()) for kind in list(AlarmKind)[:6]]
    for _ in range(2):
        bar.show_alarms(AlarmDisplay(tuple(alarms)), "")
        assert [line.text.startswith("Also") for line in bar.banner.lines] == [False, False, False, True]
        assert all(line.advice for line in bar.banner.lines[:3])
        click(bar.acknowledge_button)
        alarms = [replace(each, acknowledged_at_s=0) if each in answered else each for each in alarms]
    assert len(answered) == len({each.kind for each in answered}) == 6


def test_stop_first_asks_an_open_question_about_the_baby(monitor_window, qtbot):
    with simulator(speed=10, restart_at_s=5) as headbox:
        window = monitor_window(headbox.port)
        until(qtbot, lambda: open_dialog(SameBabyDialog))
        press(open_dialog(SameBabyDialog), "Later")
        until(qtbot, lambda: "Same baby?" in [each.text() for each in window.badges.findChildren(QLabel)])
        press(window, "Stop")
        press(open_dialog(SameBabyDialog), "Same baby")
        press(open_dialog(Question), "Keep monitoring")
        until(qtbot, lambda: window.recorder.baby_question is None and "Is this" not in window.notices.text.text())
        assert window.recorder.receiving and not open_dialog(SameBabyDialog)
        stop_recording(window)


def test_changed_limits_have_a_badge(window, qtbot):
    def badges():
        return [each.text() for each in window.badges.findChildren(QLabel) if each.isVisible()]

    assert badges() == []
    preferences = window.session.preferences
    preferences.limits = replace(preferences.limits, lower_uv=3)
    window.apply_view()
    until(qtbot, lambda: badges() == ["Limits changed"])


def test_a_mean_of_all_leaves_the_nurse_a_word_for_each_side(window):
    preferences = window.session.preferences
    preferences.trend = replace(preferences.trend, grouping=Grouping.MEAN)
    window.apply_view()
    assert [lane.plot.lane.row.title for lane in window.trends.lanes] == ["Left", "Right"]
    press(window, "Clinician")
    assert [lane.plot.lane.row.title for lane in window.trends.lanes] == ["Mean"]


def test_another_name_can_begin_a_new_baby(window, qtbot):
    save_patient(window.session.journal, Patient("First"))
    until(qtbot, lambda: window.title.text() == "First")
    press(window, "Baby")
    retype(open_dialog(PatientDialog).form.name, "Second")
    click(open_dialog(PatientDialog).ok_button)
    press(open_dialog(Question), "New baby…")
    assert "First ends now" in open_dialog(Question).text.text()
    press(open_dialog(Question), "Cancel")
    assert window.session.baby.patient.name == "First" and not open_dialog(PatientDialog)


@needs_real_data
def test_an_acknowledged_flat_brain_never_looks_like_no_alarm(monitor_window, qtbot, tmp_path):
    source = SineSource(kohm=(3,))
    flat_uv = joined_uv((FLAT, 5))
    source.eeg_uv = lambda first, end: flat_uv.take(range(first, end), axis=1, mode="wrap").astype(float)
    with prepare_demo(source, tmp_path / "study.cfm", history_s=240) as headbox:
        window = monitor_window(headbox.port)
        until(qtbot, lambda: "flat on the left and right" in window.alarm_bar.banner.text())
        click(window.alarm_bar.acknowledge_button)
        until(qtbot, lambda: not window.alarm_bar.shown and words(window) == ["Flat"] * 2)
        line = window.alarm_bar.banner.lines[0]
        assert (line.text, line.priority, line.lit) == ("Flat on the left and right", Priority.HIGH, False)
        press(window, "Stop")
        assert "Flat on the left and right" in open_dialog(Question).text.text()
        press(open_dialog(Question), "Keep monitoring")
        stop_recording(window)
