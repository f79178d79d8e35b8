"""Knows when the screen was last used, and drops the second half of a double tap."""

import time
from functools import cache

from PySide6.QtCore import QEvent, QObject, QPoint
from PySide6.QtGui import QMouseEvent, QWindow
from PySide6.QtWidgets import QPushButton, QWidget

DOUBLE_TAP_S = 0.45
_FINGER_PX = 40
# Keys, steppers and arrows have shorter faces, and are meant to be tapped quickly.
_LETTERS_OF_A_WORD = 2
_PRESSES = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)
_OTHER_USES = (QEvent.Type.KeyPress, QEvent.Type.Wheel)


class Touches(QObject):
    """Sees the input of the windows that it watches, before their widgets do.

    A quick second tap is dropped if it would press a command again, or land on what the first tap brought up.
    """

    def __init__(self) -> None:
        super().__init__()
        self.used_at_s = time.monotonic()
        self._released_at_s = -DOUBLE_TAP_S
        self._place = QPoint()
        self._target: QWidget | None = None
        self._dropping = False

    def watch(self, window: QWidget) -> None:
        """The window must have been shown."""
        if handle := window.windowHandle():
            handle.installEventFilter(self)

    def note_use(self) -> None:
        self.used_at_s = time.monotonic()

    @property
    def idle_s(self) -> float:
        return time.monotonic() - self.used_at_s

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind in _OTHER_USES:
            self.note_use()
        elif kind in _PRESSES and isinstance(event, QMouseEvent) and isinstance(watched, QWindow):
            self._take_press(watched, event.globalPosition().toPoint())
            return self._dropping
        elif kind == QEvent.Type.MouseButtonRelease:
            return self._take_release()
        return False

    def _take_press(self, window: QWindow, place: QPoint) -> None:
        self.note_use()
        self._dropping = self._is_unmeant(window, place)
        if not self._dropping:
            self._place = place
            self._target = _widget_at(window, place)

    def _take_release(self) -> bool:
        dropped = self._dropping
        self._dropping = False
        if not dropped:
            self._released_at_s = time.monotonic()
        return dropped

    def _is_unmeant(self, window: QWindow, place: QPoint) -> bool:
        quick = time.monotonic() - self._released_at_s < DOUBLE_TAP_S
        if not quick or (place - self._place).manhattanLength() > _FINGER_PX:
            return False
        there_now = _widget_at(window, self._place)
        return there_now is not self._target or _is_command(there_now)


def _widget_at(window: QWindow, place: QPoint) -> QWidget | None:
    widget = QWidget.find(window.winId())
    return (widget.childAt(widget.mapFromGlobal(place)) or widget) if widget else None


def _is_command(widget: QWidget | None) -> bool:
    if not isinstance(widget, QPushButton) or widget.autoRepeat():
        return False
    return sum(map(str.isalpha, widget.text())) >= _LETTERS_OF_A_WORD


@cache
def touches() -> Touches:
    return Touches()
