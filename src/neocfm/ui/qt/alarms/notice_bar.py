"""The bar for messages that are not alarms."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtWidgets import QWidget

from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, row, yielding_label

_OFFER_S = 15.0
_MOST_MESSAGES = 3


@dataclass(frozen=True)
class Message:
    """A sentence or two, and perhaps something to do about them. A `pressing` one is never buried under news."""

    text: str
    action_text: str = ""
    action: Callable[[], object] | None = None
    pressing: bool = False


def messages_of(*texts: str, pressing: bool = False) -> list[Message]:
    """One for each text that is not empty."""
    return [Message(text, pressing=pressing) for text in texts if text]


class NoticeBar(QWidget):
    """Keeps one short-lived offer, the messages that were told and those that stand. Each is shown on its own line."""

    def __init__(self) -> None:
        super().__init__()
        self._told: list[str] = []
        self._standing: Sequence[Message] = ()
        self._shown: object = None
        self._offer: Message | None = None
        self._offer_until_s = 0.0
        self._arrange()

    def _arrange(self) -> None:
        self.text = yielding_label(role="notice", wrap=True)
        self.text.setMaximumHeight(90)
        self.dismiss_button = button("✕", self.dismiss, name=tr("Dismiss the message"))
        self.setLayout(row((self.text, 1), self.dismiss_button))

    @property
    def messages(self) -> list[Message]:
        """In the order in which they matter."""
        offered = [self._offer] if self._offer else []
        lasting = [*map(Message, reversed(self._told)), *self._standing]
        return [*offered, *sorted(lasting, key=lambda message: not message.pressing)]

    def tell(self, message: str) -> None:
        """Shown until it is dismissed."""
        if message and message not in self._told:
            self._told = [*self._told, message][-_MOST_MESSAGES:]

    def offer(self, text: str, action_text: str = "", action: Callable[[], object] | None = None) -> None:
        """Shown for a short while."""
        self._offer = Message(text, action_text, action)
        self._offer_until_s = time.monotonic() + _OFFER_S

    def stand(self, messages: Sequence[Message]) -> None:
        """Shown for as long as they hold."""
        self._standing = messages
        self.refresh()

    def dismiss(self) -> None:
        self._told = []

    def refresh(self) -> None:
        if time.monotonic() > self._offer_until_s:
            self._offer = None
        shown = (self.width(), bool(self._told), [(each.text, each.action_text) for each in self.messages])
        if shown != self._shown:
            self._shown = shown
            self._show_messages()

    def _show_messages(self) -> None:
        self.text.setText("\n".join(each.text for each in self.messages))
        self.setHidden(not self.messages)
        self.dismiss_button.setVisible(bool(self._told))
