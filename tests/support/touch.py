"""Fills in fields with a finger, and checks that a dialog suits one."""

from PySide6.QtWidgets import QAbstractButton, QApplication, QLineEdit

from tests.support.windows import click, press


def faces(parent):
    return [each.text() for each in parent.findChildren(QAbstractButton) if each.isVisible()]


def tap_text(parent, text):
    """Turns to the page that has each character, and uses Shift only where the keyboard has the wrong case."""
    for character in text.replace(" ", "\0"):
        face = character.replace("\0", "Space")
        for page in ("é ñ ü", "/ : ?"):
            if face.lower() not in map(str.lower, faces(parent)):
                press(parent, page)
        if face not in faces(parent):
            press(parent, "⇧ Shift")
        press(parent, face)


def tap_field(field):
    click(field)
    QApplication.processEvents()


def press_starting(parent, start):
    (face,) = [face for face in faces(parent) if face.startswith(start)]
    press(parent, face)


def assert_suits_a_finger(dialog):
    QApplication.processEvents()
    assert dialog.width() <= 1340 and dialog.height() <= 600
    for target in dialog.findChildren(QAbstractButton) + dialog.findChildren(QLineEdit):
        if target.isVisible() and not target.objectName().startswith("qt_"):
            assert min(target.width(), target.height()) >= 44, target.text()
            if isinstance(target, QAbstractButton):
                widest_px = max(map(target.fontMetrics().horizontalAdvance, target.text().split("\n")))
                assert widest_px <= target.width() - 8, target.text()
