import pytest

from neocfm.app.findings.whole_recording import WHOLE
from neocfm.ui.qt.common import file_dialogs
from neocfm.ui.qt.course.stretch_dialog import StretchDialog
from neocfm.ui.qt.export.export_dialog import ExportDialog
from neocfm.ui.qt.report import save_or_print
from neocfm.ui.qt.report.report_dialog import ReportDialog
from neocfm.ui.qt.touch.keyboard_dialog import KeyboardDialog
from tests.support.edf_files import BEDSIDE_LABELS, sines, write_edf
from tests.support.windows import choose, click, open_dialog, press

DIALOGS = {"Report": ReportDialog, "Export": ExportDialog}


@pytest.fixture
def window(review_window, tmp_path):
    return review_window(write_edf(tmp_path / "a.edf", sines(BEDSIDE_LABELS, 60)))


def opened(window, name):
    press(window, name)
    return open_dialog(DIALOGS[name])


@pytest.mark.parametrize(("name", "action"), [("Report", "Print…"), ("Report", "Save as PDF…"), ("Export", "Export…")])
def test_cancelling_the_printer_or_the_file_leaves_the_dialog_open(window, monkeypatch, name, action):
    for module in (save_or_print, file_dialogs):
        monkeypatch.setattr(module, "wait_for_answer", lambda _dialog: False)
    dialog = opened(window, name)
    press(dialog, action)
    assert open_dialog(DIALOGS[name]) is dialog
    dialog.reject()


def test_the_conclusion_can_be_added_to_on_the_screen_and_keeps_its_lines(window):
    dialog = opened(window, "Report")
    dialog.conclusion.setPlainText("Flat.\nSeen by Dr ")
    press(dialog, "Keyboard…")
    keyboard = open_dialog(KeyboardDialog)
    press(keyboard, "x")
    click(keyboard.ok_button)
    assert dialog.value().conclusion == "Flat.\nSeen by Dr x"
    dialog.reject()


@pytest.mark.parametrize("name", DIALOGS)
def test_a_stretch_can_be_typed(window, name):
    dialog = opened(window, name)
    choose(dialog.stretch, "From, To…")
    open_dialog(StretchDialog).reject()
    assert dialog.stretch.value() == WHOLE
    choose(dialog.stretch, "From, To…")
    times = open_dialog(StretchDialog)
    times.start.time.setText(window.clock.time_text(10))
    times.end.time.setText(window.clock.time_text(40))
    click(times.ok_button)
    assert dialog.stretch.value() == (10, 40)
    assert dialog.stretch.currentText().startswith("The chosen times")
    dialog.reject()
