"""The whole bedside routine, by clicks."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton

from neocfm import text
from neocfm.app.alarms.history import alarm_history
from neocfm.app.alarms.kinds import AlarmKind, Priority
from neocfm.app.alarms.manager import Alarm, Condition
from neocfm.app.monitoring.demo import prepare_demo
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.ui.qt.alarms.alarm_bar import is_lit
from neocfm.ui.qt.common.dialog import Question
from neocfm.ui.qt.common.menu_dialog import MenuDialog
from neocfm.ui.qt.electrodes.electrodes_dialog import ElectrodesDialog
from neocfm.ui.qt.events.drug_dialog import DrugDialog
from neocfm.ui.qt.patient.patient_dialog import PatientDialog
from neocfm.ui.qt.report.handover_dialog import HandoverDialog
from neocfm.ui.qt.report.report_dialog import ReportDialog
from neocfm.ui.qt.start_guide.guided_start import GuidedStart
from tests.support.headbox import SineSource, simulator
from tests.support.pdf import pdf_text
from tests.support.windows import answer_file_dialogs, click, open_dialog, press, retype, stop_recording, until


class Baby:
    """Well, until the test pulls a lead or starts a seizure."""

    def __init__(self):
        self._well, self._ill = make_scenario("term", 5), make_scenario("seizures", 5)
        self.electrodes, self.kohm = self._well.electrodes, np.full(4, 3.0)
        self.seizure_from = np.inf

    def eeg_uv(self, first, end):
        if first < self.seizure_from or first > self.seizure_from + 20_000:
            return self._well.eeg_uv(first, end)
        shift = round(self._ill.seizures(0, 600)[0].start_s + 30) * 250 - self.seizure_from
        return self._ill.eeg_uv(first + shift, end + shift)

    def impedance_kohm(self, times_s):
        return np.repeat(self.kohm[:, np.newaxis], len(times_s), axis=1)


def enter_the_baby(qtbot, window):
    click(window.patient_button)
    dialog, born = open_dialog(PatientDialog), datetime.now() - timedelta(hours=14, minutes=10)
    entries = {
        "name": "Test baby",
        "identifier": "A17",
        "birth_date": f"{born:%Y-%m-%d}",
        "birth_time": f"{born:%H:%M}",
    }
    for field, words in (entries | {"gestation": "39+2", "weight": "heavy"}).items():
        retype(getattr(dialog.form, field), words)
    click(dialog.ok_button)
    assert "grams or kilograms" in dialog.problem.text()
    retype(dialog.form.weight, "3400")
    click(dialog.ok_button)
    until(qtbot, lambda: window.title.text() == "Test baby, A17   39+2 wk, 14 h of life")


def lose_and_fix_a_lead(qtbot, window, baby):
    baby.kohm[3] = np.inf
    until(qtbot, lambda: "Lead off: right back electrode (P4)" in window.alarm_bar.banner.text())
    assert window.trends.lanes[1].card.texts[1] == "Not assessed"
    click(window.alarm_bar.pause_button)
    until(qtbot, lambda: window.alarm_bar.pause_button.text().startswith("Audio paused\n1:5"))
    click(window.electrodes_button)
    until(qtbot, lambda: open_dialog(ElectrodesDialog).advice.text().startswith("P4: off."))
    assert not open_dialog(ElectrodesDialog).isModal()
    baby.kohm[3] = 3
    until(qtbot, lambda: "fine" in open_dialog(ElectrodesDialog).advice.text() and window.alarm_bar.shown[0].ended)
    click(window.alarm_bar.acknowledge_button)
    click(open_dialog(ElectrodesDialog).ok_button)


def answer_a_seizure(qtbot, window, baby):
    baby.seizure_from = round(window.recorder.span_s + 20) * 250
    until(qtbot, lambda: "Suspected seizure" in window.alarm_bar.banner.text())
    assert window.alarm_bar.banner.lines[0].priority is Priority.HIGH
    assert window.size().toTuple() == (1366, 768)
    click(window.marking.mark_button)
    press(open_dialog(MenuDialog), "Drug")
    press(open_dialog(DrugDialog), "Phenobarbital")
    until(qtbot, lambda: "has ended" in window.alarm_bar.banner.text())
    click(window.alarm_bar.acknowledge_button)
    until(qtbot, lambda: "seizure" not in window.alarm_bar.banner.text())


def write_the_report(qtbot, window, path):
    click(window.trends.lanes[0].plot, window.navigator.scale.x(20))
    assert "PAST" in window.eeg.state.text()
    press(window, "Back to live")
    press(window, "Clinician")
    click(window.trends.lanes[0].plot, window.navigator.scale.x(20))
    press(window, "Report")
    dialog = open_dialog(ReportDialog)
    click(dialog.add_button)
    qtbot.keyClicks(dialog.conclusion, "One seizure, treated.")
    click(dialog.ok_button)
    until(qtbot, lambda: "The report is saved" in window.notices.text.text())
    for expected in ("Test baby", "One seizure, treated.", "Drug: Phenobarbital", "Suspected seizure", "Chosen EEG"):
        assert expected in pdf_text(path)


def test_from_a_new_baby_to_the_report_and_back(qtbot, start_screen, tmp_path, monkeypatch):
    answer_file_dialogs(monkeypatch, tmp_path / "report.pdf")
    baby, start = Baby(), start_screen()
    with simulator(baby, speed=10) as headbox:
        retype(start.monitor_card.port.lineEdit(), headbox.port)
        click(start.monitor_card.start_button)
        until(qtbot, lambda: start.opened)
        window = start.opened
        window.showNormal()
        window.resize(1366, 768)
        open_dialog(GuidedStart).reject()
        click(window.electrodes_button)
        until(qtbot, lambda: [text for text, _ in open_dialog(ElectrodesDialog).head.readings.values()] == ["3.0"] * 4)
        click(open_dialog(ElectrodesDialog).ok_button)
        enter_the_baby(qtbot, window)
        lose_and_fix_a_lead(qtbot, window, baby)
        answer_a_seizure(qtbot, window, baby)
        press(window, "Handover")
        assert "Seizures:  1 suspected" in open_dialog(HandoverDialog).summary.toPlainText()
        click(open_dialog(HandoverDialog).ok_button)
        write_the_report(qtbot, window, tmp_path / "report.pdf")
        click(window.stop_button)
        press(open_dialog(Question), "Stop monitoring")
        until(qtbot, lambda: window.stop_button.text() == "Close")
    click(window.stop_button)
    click(start.review_card.recent.viewport(), 20, 20)
    until(qtbot, lambda: start.opened and start.opened.session.findings.current.seizure_count == 1)
    assert start.opened.course.panel.isVisible()
    session = start.opened.session
    assert (session.baby.patient.weight_g, "Drug: Phenobarbital" in [mark.label for mark in session.marks.all]) == (
        3400,
        True,
    )
    story = [
        f"{each.kind} {each.change}" for each in alarm_history(session.journal) if each.kind in ("lead_off", "seizure")
    ]
    assert story == [
        "lead_off raised",
        "lead_off audio_paused",
        "lead_off acknowledged",
        "lead_off cleared",
        "seizure raised",
        "seizure acknowledged",
        "seizure cleared",
    ]


@pytest.fixture
def window(monitor_window, tmp_path):
    with prepare_demo(SineSource(), tmp_path / "study.cfm", history_s=120) as headbox:
        window = monitor_window(headbox.port)
        yield window
        stop_recording(window)


def test_another_name_needs_a_confirmation_and_the_correction_is_logged(window, qtbot):
    for name in ("First", "Second"):
        click(window.patient_button)
        retype(open_dialog(PatientDialog).form.name, name)
        click(open_dialog(PatientDialog).ok_button)
        until(qtbot, lambda: window.session.baby.patient.name == "First")
    press(open_dialog(Question), "Same baby: correct it")
    until(qtbot, lambda: window.session.baby.patient.name == "Second" and not open_dialog(PatientDialog))
    click(window.patient_button)
    assert "First → Second" in open_dialog(PatientDialog).corrections.toPlainText()
    qtbot.keyClick(open_dialog(PatientDialog), Qt.Key.Key_Escape)


def test_a_mark_has_the_time_of_the_press_and_cooling_is_timed(window, qtbot):
    click(window.trends.lanes[0].plot, window.navigator.scale.x(10))
    pressed_s = window.recorder.span_s
    click(window.marking.mark_button)
    until(qtbot, lambda: window.recorder.span_s > pressed_s + 1.5)
    press(open_dialog(MenuDialog), "Cooling begins")
    until(qtbot, lambda: any(mark.key for mark in window.session.marks.all))
    assert [mark.onset_s for mark in window.session.marks.all if mark.key] == [pytest.approx(pressed_s, abs=0.7)]
    until(qtbot, lambda: window.subtitle.text().startswith("cooling for "))


@pytest.mark.parametrize(
    ("kind", "flashes"), [(AlarmKind.SEIZURE, 20), (AlarmKind.LEAD_OFF, 6), (AlarmKind.HIGH_IMPEDANCE, 0)]
)
def test_flashes_in_ten_seconds(kind, flashes):
    dim = np.array([not is_lit(Alarm(kind, Condition()), time_s) for time_s in np.arange(0, 10, 0.1)])
    assert np.count_nonzero(dim[1:] & ~dim[:-1]) == flashes


@pytest.mark.parametrize("same_run", [True, False])
def test_after_a_crash_only_the_same_run_resumes_unasked(qtbot, preferences, start_screen, tmp_path, same_run):
    with prepare_demo(SineSource(), tmp_path / "study.cfm", history_s=20) as headbox:
        if not same_run:
            headbox.headbox.begin_run(0)
        preferences.recent, preferences.port = (str(tmp_path / "study.cfm"),), headbox.port
        start = start_screen()
        start.resume_if_same_run()
        until(qtbot, lambda: start.opened or "no longer in the study's run" in start.message.text())
        assert bool(start.opened) is same_run
        if not same_run:
            click(start.interrupted_card.resume_button)
        until(qtbot, lambda: start.opened and start.opened.recorder.span_s > 21)
        stop_recording(start.opened)


def test_every_word_on_a_button_can_be_translated(monitor_window, monkeypatch):
    monkeypatch.setattr(text._catalogue, "gettext", lambda words: f"¿{words}")
    with simulator(speed=1) as headbox:
        window = monitor_window(headbox.port)
        faces = [each.text() for each in window.findChildren(QAbstractButton)]
        stop_recording(window)
    assert {face for face in faces if any(map(str.isalpha, face)) and "¿" not in face} == {"6 cm/h"}
