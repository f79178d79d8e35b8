"""What the on-screen keyboard and keypad share: large keys, and the field that they type into."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QLineEdit, QPushButton, QSizePolicy, QWidget

from neocfm.text import tr
from neocfm.ui.qt.common.controls import button

KEY_SPACING_PX = 4
_REPEAT_DELAY_MS = 900
_REPEAT_INTERVAL_MS = 200


def key(text: str, action: Callable[[], object], size_px: int = 20) -> QPushButton:
    """Fills the room that it is given, and leaves the focus in the field, so a real keyboard goes on working."""
    widget = button(text, action)
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    widget.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
    widget.setStyleSheet(f"QPushButton {{ font-size: {size_px}px; min-width: 38px; padding: 0 4px; }}")
    return widget


def repeating(widget: QPushButton) -> QPushButton:
    """For a button that is meant to be tapped again and again. Holding it repeats it too, slowly enough to follow."""
    widget.setAutoRepeat(True)
    widget.setAutoRepeatDelay(_REPEAT_DELAY_MS)
    widget.setAutoRepeatInterval(_REPEAT_INTERVAL_MS)
    return widget


def is_entering(event: QEvent) -> bool:
    """True if a user goes to a field. A tap counts too, since a window that is not active gives no focus."""
    return event.type() in (QEvent.Type.FocusIn, QEvent.Type.MouseButtonPress)


class Keys(QWidget):
    """Types into whichever of its attached fields was last entered."""

    field_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.field: QLineEdit | None = None
        self._replaced_whole: set[QLineEdit] = set()

    def attach(self, field: QLineEdit, replace_whole: bool = False) -> None:
        """`replace_whole` is for a short value such as a time, in which a finger cannot place the cursor."""
        field.installEventFilter(self)
        if replace_whole:
            self._replaced_whole.add(field)
        if self.field is None:
            self.turn_to(field)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if is_entering(event) and isinstance(watched, QLineEdit):
            self.turn_to(watched)
        elif event.type() == QEvent.Type.MouseButtonRelease and watched in self._replaced_whole:
            assert isinstance(watched, QLineEdit)
            # After the field has dealt with the tap, which would undo the selection.
            QTimer.singleShot(0, watched, watched.selectAll)
        return False

    def turn_to(self, field: QLineEdit) -> None:
        if field is not self.field:
            self.field = field
            self.field_changed.emit()

    def text_before_cursor(self) -> str:
        field = self.field
        if field is None:
            return ""
        if self._is_selected_by_focus(field):
            return field.text()
        return field.text()[: field.selectionStart() if field.hasSelectedText() else field.cursorPosition()]

    def _is_selected_by_focus(self, field: QLineEdit) -> bool:
        """Qt selects all of a field as a dialog opens. One tap on a key must not wipe out a name or a note."""
        return field not in self._replaced_whole and field.selectedText() == field.text()

    def _field_to_edit(self) -> QLineEdit | None:
        if self.field is None or self.field.isReadOnly():
            return None
        if self._is_selected_by_focus(self.field):
            self.field.end(False)
        return self.field

    def type_text(self, text: str) -> None:
        if field := self._field_to_edit():
            field.insert(text)

    def erase_key(self) -> QPushButton:
        return repeating(key(tr("⌫ Erase"), self._erase, 16))

    def _erase(self) -> None:
        if field := self._field_to_edit():
            field.backspace()
