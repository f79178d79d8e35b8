import csv
import gzip

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFileDialog

from neocfm.app.recordings.opening import open_recording
from neocfm.errors import CfmError
from neocfm.ui.qt.common import file_dialogs
from neocfm.ui.qt.common.dialog import Question
from neocfm.ui.qt.common.task_dialog import TaskDialog
from neocfm.ui.qt.launch import with_settled_unit
from neocfm.ui.qt.start import folder_summary
from neocfm.ui.qt.start.start_window import StartWindow
from neocfm.ui.qt.start.unit_dialog import UnitDialog
from tests.support.edf_files import BEDSIDE_LABELS, sines, write_edf
from tests.support.recorders import LocalHost
from tests.support.touch import assert_suits_a_finger
from tests.support.waiting import wait_for
from tests.support.windows import answer_file_dialogs, choose, click, open_dialog, press, shown, until


@pytest.fixture
def start(qtbot, preferences):
    window = StartWindow(preferences, LocalHost())
    qtbot.addWidget(window)
    yield shown(qtbot, window)
    if window.opened:
        window.opened.close()


def edf(path, unit="uV", **header):
    return write_edf(path, sines(BEDSIDE_LABELS), fields={label: {"unit": unit} for label in BEDSIDE_LABELS}, **header)


def open_by_dialog(start, monkeypatch, *paths):
    answer_file_dialogs(monkeypatch, *paths)
    click(start.review_card.open_button)


def ask_for_summary(start, monkeypatch, folder):
    answers = iter([folder, folder / "summary.csv"])
    monkeypatch.setattr(file_dialogs, "wait_for_answer", lambda _dialog: True)
    monkeypatch.setattr(QFileDialog, "selectedFiles", lambda _dialog: [str(next(answers))])
    click(start.review_card.folder_button)


def test_several_files_are_joined_or_refused_with_the_reason(start, qtbot, tmp_path, monkeypatch):
    first = edf(tmp_path / "a.edf")
    open_by_dialog(start, monkeypatch, first, edf(tmp_path / "b.edf", time="22.10.15"))
    until(qtbot, lambda: "overlap" in start.message.text())
    open_by_dialog(start, monkeypatch, edf(tmp_path / "c.edf", time="22.10.45"), first)
    until(qtbot, lambda: start.opened)
    assert (start.opened.session.recording.timeline().span_s, start.preferences.recent) == (60, ())


def test_the_dialog_takes_several_files_of_any_format(start, monkeypatch):
    seen = []
    monkeypatch.setattr(
        file_dialogs, "wait_for_answer", lambda dialog: seen.append((dialog.fileMode(), dialog.nameFilters()[0]))
    )
    click(start.review_card.open_button)
    ((mode, kinds),) = seen
    assert mode == QFileDialog.FileMode.ExistingFiles
    assert all(f"*.{suffix}" in kinds for suffix in ("cfm", "EDF", "EEG", "lay", "vhdr", "set", "fif", "gdf", "zip"))


def test_a_packed_file_is_listed_without_being_unpacked(start, qtbot, tmp_path, monkeypatch):
    path = tmp_path / "baby.edf.gz"
    path.write_bytes(gzip.compress(edf(tmp_path / "baby.edf").read_bytes()))
    open_by_dialog(start, monkeypatch, path)
    until(qtbot, lambda: start.opened)
    start.opened.close()
    until(qtbot, start.isVisible)
    assert start.review_card.recent.item(0).text().startswith("gzip file\nbaby.edf.gz")


def test_a_missing_unit_is_asked_for_and_never_guessed(start, qtbot, tmp_path, monkeypatch):
    open_by_dialog(start, monkeypatch, edf(tmp_path / "baby.edf", unit=""))
    dialog = open_dialog(UnitDialog)
    assert_suits_a_finger(dialog)
    press(dialog, "Open")
    assert (dialog.problem.text(), start.opened) == ("Choose the unit first.", None)
    choose(dialog.unit, "Microvolts (µV)")
    press(dialog, "Open")
    until(qtbot, lambda: start.opened)
    assert start.opened.session.recording.signals[0].unit == "uV"


def test_a_doubted_unit_can_be_kept_or_the_file_left_closed(start, qtbot, tmp_path, monkeypatch):
    open_by_dialog(start, monkeypatch, edf(tmp_path / "baby.edf", unit="mV"))
    press(open_dialog(UnitDialog), "Cancel")
    assert start.opened is None
    click(start.review_card.open_button)
    press(open_dialog(UnitDialog), "Open as it is")
    until(qtbot, lambda: start.opened)
    assert start.opened.session.recording.unit_doubt


def test_review_from_the_command_line_asks_for_the_unit(start, tmp_path):
    def answer():
        choose(open_dialog(UnitDialog).unit, "Microvolts (µV)")
        press(open_dialog(UnitDialog), "Open")

    path = edf(tmp_path / "baby.edf", unit="")
    QTimer.singleShot(0, answer)
    assert with_settled_unit(open_recording(path)).signals[0].lead
    QTimer.singleShot(0, lambda: press(open_dialog(UnitDialog), "Cancel"))
    with pytest.raises(CfmError, match="unit was not given"):
        with_settled_unit(open_recording(path))


def test_a_folder_becomes_a_table_and_bad_files_are_counted(start, qtbot, tmp_path, monkeypatch):
    edf(tmp_path / "baby.edf")
    (tmp_path / "letter.edf").write_text("Dear parents")
    ask_for_summary(start, monkeypatch, tmp_path)
    until(qtbot, lambda: open_dialog(Question))
    assert "1 of 2" in open_dialog(Question).text.text()
    press(open_dialog(Question), "OK")
    with (tmp_path / "summary.csv").open(encoding="utf-8-sig") as file:
        assert sum(bool(row["error"]) for row in csv.DictReader(file)) == 1


def test_analysing_a_folder_can_be_cancelled(start, qtbot, tmp_path, monkeypatch):
    summarise_files = folder_summary.summarise_files
    clicked = []

    def after_the_click(*arguments):
        wait_for(lambda: clicked)
        return summarise_files(*arguments)

    edf(tmp_path / "baby.edf")
    monkeypatch.setattr(folder_summary, "summarise_files", after_the_click)
    ask_for_summary(start, monkeypatch, tmp_path)
    click(open_dialog(TaskDialog).cancel_button)
    clicked.append(True)
    until(qtbot, lambda: not open_dialog(TaskDialog))
    assert (open_dialog(Question), (tmp_path / "summary.csv").exists()) == (None, False)
