"""A keyboard that comes up for one field, where there is no room to show one all the time."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QLineEdit, QWidget

from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, column, label, row
from neocfm.ui.qt.common.dialog import Dialog
from neocfm.ui.qt.touch.keyboard import Capitals, Keyboard


class KeyboardDialog(Dialog):
    """Asks for one line of text, which is then in `text`."""

    def __init__(self, parent: QWidget, title: str, text: str = "", capitals: Capitals = Capitals.FIRST) -> None:
        super().__init__(parent, title)
        self.text = QLineEdit(text)
        self.text.setAccessibleName(title)
        self.text.setStyleSheet("font-size: 20px;")
        self.keyboard = Keyboard()
        self.keyboard.attach(self.text, capitals=capitals)
        entry = row((self.text, 1), button(tr("Clear"), self.text.clear))
        self.lay_out(column(label(title, "heading"), entry, (self.keyboard, 1), spacing=10))
        self.resize(900, 500)
        self.text.setFocus()


def attach_keyboard(field: QLineEdit, title: str, capitals: Capitals = Capitals.NONE) -> None:
    """A tap on the field brings up a keyboard, and OK puts the text in as though it had been typed there."""
    field.installEventFilter(_KeyboardOpener(field, title, capitals))


class _KeyboardOpener(QObject):
    def __init__(self, field: QLineEdit, title: str, capitals: Capitals) -> None:
        super().__init__(field)
        self._title = title
        self._capitals = capitals

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonRelease and isinstance(watched, QLineEdit):
            self._open(watched)
        return False

    def _open(self, field: QLineEdit) -> None:
        window = field.window()
        already_open = any(each.isVisible() for each in window.findChildren(KeyboardDialog))
        if already_open or field.isReadOnly() or not field.isEnabled():
            return
        dialog = KeyboardDialog(window, self._title, field.text(), self._capitals)
        dialog.text.setMaxLength(field.maxLength())
        dialog.text.setEchoMode(field.echoMode())
        dialog.ask(lambda: _enter(field, dialog.text.text()))


def _enter(field: QLineEdit, text: str) -> None:
    """Unlike `setText`, this obeys the field's validator and reports an edit."""
    field.selectAll()
    field.insert(text)
    field.editingFinished.emit()
