"""The messages of the bedside window, in a place of fixed size so that nothing moves as they come and go."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QLabel, QScrollArea, QSizePolicy, QWidget

from neocfm.text import tr
from neocfm.ui.qt.alarms.notice_bar import Message, NoticeBar
from neocfm.ui.qt.common.controls import STRETCH, button, column, holding, label, row, set_role
from neocfm.ui.qt.common.dialog import IDLE_S, Dialog

_HEIGHT_PX = 44
_ROOM_FOR_A_BUTTON_PX = 190


class _TappedLabel(QLabel):
    tapped = Signal()

    def mouseReleaseEvent(self, _event: QMouseEvent) -> None:
        self.tapped.emit()


class MessageLine(NoticeBar):
    """Shows the first message, with one button. A tap on the words opens all of them."""

    def _arrange(self) -> None:
        self.text = _TappedLabel()
        self.text.setTextFormat(Qt.TextFormat.PlainText)
        self.text.setWordWrap(True)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.text.tapped.connect(self._show_all)
        self._press: Callable[[], object] = lambda: None
        self.button = button("", lambda: self._press())
        self.setLayout(row((self.text, 1), self.button))
        self.setFixedHeight(_HEIGHT_PX)

    def _show_messages(self) -> None:
        messages = self.messages
        set_role(self.text, "notice" if messages else "")
        first = messages[0] if messages else Message("")
        more = tr(" (and {count} more)", count=len(messages) - 1) if len(messages) > 1 else ""
        words = self._fitting(first.text, more)
        self.text.setText(words)
        if first.action:
            self._offer_button(first.action_text, partial(self._act, first))
        elif words != first.text:
            self._offer_button(tr("Read"), self._show_all)
        else:
            self._offer_button(tr("OK") if first.text in self._told else "", self.dismiss)

    def _offer_button(self, text: str, press: Callable[[], object]) -> None:
        self._press = press
        self.button.setText(text)
        self.button.setAccessibleName(text)
        self.button.setVisible(bool(text))

    def _act(self, message: Message) -> None:
        if message is self._offer:
            self._offer = None
        if message.action:
            message.action()

    def _fitting(self, text: str, ending: str) -> str:
        """Cut between words to two lines."""
        metrics = self.text.fontMetrics()
        room = QRect(0, 0, max(self.width() - _ROOM_FOR_A_BUTTON_PX, 100), 0)
        words = text.split(" ")
        while len(words) > 1:
            if metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, text + ending).height() < 2.5 * metrics.height():
                break
            words.pop()
            text = " ".join(words) + "…"
        return text + ending

    def _show_all(self) -> None:
        if messages := self.messages:
            dialog = MessagesDialog(self.window(), messages, self._act)
            dialog.accepted.connect(partial(self._forget, list(self._told)))
            dialog.present()

    def _forget(self, read: Sequence[str]) -> None:
        self._told = [text for text in self._told if text not in read]


class MessagesDialog(Dialog):
    """Shows messages in full, each with its button."""

    closes_when_idle_s = IDLE_S

    def __init__(self, parent: QWidget, messages: Sequence[Message], act: Callable[[Message], None]) -> None:
        super().__init__(parent, tr("Messages"))
        lines = column(spacing=10)
        for message in messages:
            line = row((label(message.text, "notice", wrap=True), 1))
            if message.action:
                line.addWidget(button(message.action_text, partial(self._finish, partial(act, message))))
            lines.addLayout(line)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(holding(column(lines, STRETCH)))
        self.resize(760, 420)
        self.lay_out(column(label(tr("Messages"), "heading"), (scroller, 1)), tr("OK"), None)
