"""Holds back the windows behind a dialog, as a modal dialog would, but leaves the alarms' buttons working."""

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt
from PySide6.QtGui import QRegion
from PySide6.QtWidgets import QDialog, QWidget

_NEVER_COVERED = "neverCovered"
_SWALLOWED = (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress, QEvent.Type.Wheel, QEvent.Type.MouseButtonRelease)


def keep_uncovered(widget: QWidget) -> None:
    """No dialog of its window will lie over this widget, or stop it from working."""
    widget.setObjectName(_NEVER_COVERED)


def windows_behind(dialog: QWidget) -> list[QWidget]:
    """The nearest first, and the main window last."""
    parent = dialog.parentWidget()
    return [parent.window(), *windows_behind(parent.window())] if parent else []


def uncovered_box(window: QWidget) -> QRect:
    """In the window's own coordinates. Null if it has no such widget."""
    widget = window.findChild(QWidget, _NEVER_COVERED)
    return QRect(widget.mapTo(window, QPoint(0, 0)), widget.size()) if widget else QRect()


def is_over_alarms(dialog: QWidget) -> bool:
    return any(not uncovered_box(window).isNull() for window in windows_behind(dialog))


def open_over_veils(dialog: QDialog) -> None:
    """Shows a dialog that must be answered before its windows can be used again. Returns at once."""
    for window in windows_behind(dialog):
        Veil(window, dialog)
    dialog.show()


class Veil(QWidget):
    """An unseen sheet over a window, which takes its taps and keys until a dialog has finished."""

    def __init__(self, window: QWidget, dialog: QDialog) -> None:
        super().__init__(window)
        self._dialog = dialog
        self._had_focus = window.focusWidget()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        window.installEventFilter(self)
        dialog.finished.connect(self._lift)
        self._fit()
        self.show()
        self.setFocus()

    def _fit(self) -> None:
        window = self.window()
        self.setGeometry(window.rect())
        self.setMask(QRegion(self.rect()) - QRegion(uncovered_box(window)))

    def _lift(self) -> None:
        window = self.window()
        window.removeEventFilter(self)
        if self._had_focus in (window, *window.findChildren(QWidget)) and self._had_focus:
            self._had_focus.setFocus()
        self.hide()
        self.deleteLater()

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._fit()
        elif event.type() == QEvent.Type.Close and event.spontaneous():
            event.ignore()
            return True
        return False

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonPress:
            self._dialog.raise_()
            self._dialog.activateWindow()
        elif event.type() not in _SWALLOWED:
            return super().event(event)
        event.accept()
        return True
