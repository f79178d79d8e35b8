"""The base of every dialog. None blocks the event loop, so the monitor behind it goes on."""

import math
from collections.abc import Callable

from PySide6.QtCore import QEventLoop, QPoint, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QFormLayout, QLayout, QWidget

from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, button, column, label, row, show_text
from neocfm.ui.qt.common.touches import touches
from neocfm.ui.qt.common.veil import is_over_alarms, open_over_veils, uncovered_box, windows_behind

IDLE_S = 120.0
# For a page that is read while the hands are on the baby, or read aloud.
BUSY_HANDS_IDLE_S = 600.0


class Dialog(QDialog):
    """A dialog with OK and Cancel, which runs an action on OK.

    If the action raises CfmError, the dialog stays open with what was typed, and shows the message.
    """

    # At the bedside, a page with nothing to lose closes when the screen has been left alone for this long.
    closes_when_idle_s = math.inf

    def __init__(self, parent: QWidget | None, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        _forbid_minimising(self)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.problem = label(role="problem", wrap=True)
        self.ok_button = button(tr("OK"), self._confirm, "primary")
        self.cancel_button = button(tr("Cancel"), self.reject)
        self._action: Callable[[], object] = lambda: None

    def lay_out(self, body: QLayout, ok_text: str = "", cancel_text: str | None = "") -> None:
        """With `cancel_text` None, there is only one button."""
        self.ok_button.setText(ok_text or tr("OK"))
        self.cancel_button.setText(cancel_text or tr("Cancel"))
        self._buttons = buttons = row(STRETCH, self.cancel_button, self.ok_button)
        self.setLayout(column((body, 1), self.problem, buttons, spacing=12, margin=16))
        self.problem.hide()
        self.cancel_button.setHidden(cancel_text is None)
        self.ok_button.setMinimumWidth(110)
        self.ok_button.setDefault(True)

    def ask(self, action: Callable[[], object] = lambda: None) -> None:
        self._action = action
        self.open()

    def open(self) -> None:
        """Modal, except to the alarms' buttons."""
        if is_over_alarms(self):
            open_over_veils(self)
        else:
            super().open()

    def present(self) -> None:
        """For a page that may stay open: all of the window behind it still works."""
        parent = self.parentWidget()
        for other in parent.findChildren(type(self)) if parent else ():
            if other is not self:
                other.reject()
        self.show()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        touches().watch(self)
        keep_below_alarms(self)

    def add_action(self, text: str, action: Callable[[], object]) -> None:
        """Another way to finish, away from the usual two."""
        self._buttons.insertWidget(self._buttons.count() - 3, button(text, lambda: self._finish(action)))

    def _confirm(self) -> None:
        self._finish(self._action)

    def _finish(self, action: Callable[[], object]) -> None:
        try:
            action()
        except CfmError as error:
            show_text(self.problem, str(error))
        else:
            self.accept()


def keep_below_alarms(dialog: QDialog) -> None:
    """Cheap enough to repeat, since a window manager places and frames a dialog only after it is shown."""
    if not is_over_alarms(dialog):
        return
    window = windows_behind(dialog)[-1]
    # Some window managers offer these whatever is asked of them.
    if dialog.isMaximized() or dialog.isMinimized():
        restore(window)
        dialog.showNormal()
    free_from_px = uncovered_box(window).bottom() + 2
    frame_px = dialog.frameGeometry().height() - dialog.height()
    if dialog.height() > (room_px := window.height() - free_from_px - frame_px):
        dialog.resize(dialog.width(), room_px)
    if dialog.y() < (clear_y := window.mapToGlobal(QPoint(0, free_from_px)).y()):
        dialog.move(dialog.x(), clear_y)


def restore(window: QWidget) -> None:
    if window.isMinimized():
        window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)


def _forbid_minimising(dialog: QDialog) -> None:
    """That would take the monitor behind it off the screen too."""
    flags = Qt.WindowType
    dialog.setWindowFlags(
        flags.Dialog | flags.CustomizeWindowHint | flags.WindowTitleHint | flags.WindowCloseButtonHint
    )


def wait_for_answer(dialog: QDialog) -> bool:
    """For Qt's own dialogs, in place of `exec`, which would hold back the alarms' buttons. True if accepted."""
    if not is_over_alarms(dialog):
        return bool(dialog.exec())
    loop = QEventLoop()
    answers: list[int] = []
    dialog.finished.connect(answers.append)
    dialog.finished.connect(loop.quit)
    _forbid_minimising(dialog)
    open_over_veils(dialog)
    touches().watch(dialog)
    keep_below_alarms(dialog)
    # A system's own dialog may have been answered already.
    if not answers:
        loop.exec()
    return any(answers)


def form(*rows: tuple[str, QWidget | QLayout]) -> QFormLayout:
    layout = QFormLayout()
    layout.setSpacing(8)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for text, field in rows:
        caption = label(text)
        caption.setMinimumHeight(44)
        layout.addRow(caption, field)
    return layout


class Question(Dialog):
    """Asks for a yes or a no. Enter chooses the safe answer."""

    def __init__(self, parent: QWidget | None, title: str, text: str, yes_text: str, no_text: str | None) -> None:
        super().__init__(parent, title)
        self.text = label(text, wrap=True)
        self.setMinimumWidth(480)
        self.lay_out(column(label(title, "heading"), self.text), yes_text, no_text)
        if no_text is not None:
            self.cancel_button.setDefault(True)
            self.cancel_button.setFocus()


def tell(parent: QWidget | None, title: str, text: str) -> None:
    Question(parent, title, text, tr("OK"), None).ask()
