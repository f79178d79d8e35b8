import pytest
from PySide6.QtWidgets import QLineEdit

from neocfm.ui.qt.common.controls import column, holding
from neocfm.ui.qt.touch.keyboard import Capitals
from neocfm.ui.qt.touch.keyboard_dialog import KeyboardDialog, attach_keyboard
from tests.support.touch import assert_suits_a_finger, faces, tap_text
from tests.support.windows import click, open_dialog, press, shown


@pytest.fixture
def field(qtbot, preferences):
    field = QLineEdit("old", maxLength=12)
    window = holding(column(field))
    qtbot.addWidget(window)
    shown(qtbot, window)
    yield field


def test_any_field_gets_a_keyboard_and_keeps_its_limit(field):
    attach_keyboard(field, "Port")
    edits = []
    field.textEdited.connect(edits.append)
    click(field)
    dialog = open_dialog(KeyboardDialog)
    assert_suits_a_finger(dialog)
    press(dialog, "Clear")
    tap_text(dialog, "/dev/ttyUSB0123")
    press(dialog, "OK")
    assert edits == [field.text()] == ["/dev/ttyUSB0"]


def test_cancel_leaves_the_field(field):
    attach_keyboard(field, "Port")
    click(field)
    press(open_dialog(KeyboardDialog), "⌫ Erase")
    assert open_dialog(KeyboardDialog).text.text() == "ol"
    press(open_dialog(KeyboardDialog), "Cancel")
    assert field.text() == "old"


def test_names_get_their_capitals_and_a_real_keyboard_goes_on_working(field, qtbot):
    dialog = KeyboardDialog(field, "Name", capitals=Capitals.WORDS)
    dialog.ask()
    for face in ("é ñ ü", "É", "a", "-", "O", "'", "N", "é ñ ü", "ß", "Space", "⇧ Shift", "d"):
        press(dialog, face)
        assert_suits_a_finger(dialog)
    qtbot.keyClicks(dialog.focusWidget(), "e ")
    assert dialog.text.text() == "Éa-O'Nß de "
    assert "Q" in faces(dialog)
