"""Acts on windows as a user would, and reads their pixels."""

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QCheckBox, QFileDialog

from neocfm.ui.qt.common import file_dialogs
from neocfm.ui.qt.common.touches import DOUBLE_TAP_S, touches
from neocfm.ui.qt.trend.trend_drawing import amplitude_y
from tests.support.waiting import wait_for

TIMEOUT_MS = 60_000


def shown(qtbot, window):
    with qtbot.waitExposed(window):
        window.show()
    activate(qtbot, window)
    return window


def activate(qtbot, window):
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)


def until(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=TIMEOUT_MS)


def stop_recording(window):
    window.recorder.stop()
    wait_for(lambda: window.recorder.poll() or window.recorder.finished)


def click(widget, x=None, y=None):
    assert widget.isVisible() and widget.isEnabled()
    x = (12 if isinstance(widget, QCheckBox) else widget.width() // 2) if x is None else x
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=QPoint(round(x), round(y or widget.height() // 2)))


def tap(widget):
    """Unlike `click`, this goes to whatever lies on top, and is held back by a modal dialog."""
    wait_for(lambda: touches().idle_s > 1.5 * DOUBLE_TAP_S)
    _tap_at_once(widget)


def double_tap(widget):
    tap(widget)
    _tap_at_once(widget)


def _tap_at_once(widget):
    window = widget.window()
    place = widget.mapTo(window, widget.rect().center())
    QTest.mouseClick(window.windowHandle(), Qt.MouseButton.LeftButton, pos=place)


def drag(widget, start, end):
    start, end = (QPoint(round(x), round(y)) for x, y in (start, end))
    QTest.mousePress(widget, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(widget, end)
    QTest.mouseRelease(widget, Qt.MouseButton.LeftButton, pos=end)


def press(parent, text):
    (button,) = [each for each in parent.findChildren(QAbstractButton) if each.text() == text and each.isVisible()]
    click(button)


def dismiss_messages(window):
    """Such as that the machine that runs the tests cannot be kept awake."""
    window.recorder.poll()
    window.refresh()
    window.notices.dismiss()
    window.refresh()


def choose(box, text):
    index = box.findText(text)
    assert index >= 0
    click(box)
    while (row := box.view().currentIndex().row()) != index:
        QTest.keyClick(box.view(), Qt.Key.Key_Down if row < index else Qt.Key.Key_Up)
    QTest.keyClick(box.view(), Qt.Key.Key_Return)


def retype(field, text):
    field.selectAll()
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Tab)


def open_dialog(kind):
    return next((each for each in QApplication.topLevelWidgets() if isinstance(each, kind) and each.isVisible()), None)


def answer_file_dialogs(monkeypatch, *paths):
    monkeypatch.setattr(file_dialogs, "wait_for_answer", lambda _dialog: True)
    monkeypatch.setattr(QFileDialog, "selectedFiles", lambda _dialog: [str(path) for path in paths])


def pixels(widget):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    return np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)[:, :, :3].astype(int)


def inked(widget, colour, background):
    """Where a widget shows `colour` over `background`, at a quarter of its strength or more."""
    ink, paper = (np.array(QColor(name).getRgb()[:3]) for name in (colour, background))
    offsets = pixels(widget) - paper
    strength = offsets @ (ink - paper) / np.square(ink - paper).sum()
    return (strength > 0.25) & (np.abs(offsets - strength[..., np.newaxis] * (ink - paper)).max(axis=2) < 8)


def band(plot):
    """Where a trend has ink, in any colour. Its grid and its lines are grey, or at the height of a limit."""
    ink = np.ptp(pixels(plot)[: int(plot.plot.bottom())], axis=2) > 34
    ink |= pixels(plot)[: len(ink)].min(axis=2) > 105
    for limit_uv in (5, 10):
        ink[int(amplitude_y(plot.plot, limit_uv))] = False
    ink[:, : int(plot.plot.left())] = False
    if plot.navigator.cursor_s is not None:
        cursor_x = max(round(plot.scale.x(plot.navigator.cursor_s)), 2)
        ink[:, cursor_x - 2 : cursor_x + 2] = False
    return ink
