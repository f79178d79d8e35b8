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
class _Offer:
    """A message with an action, which lapses at a time of the monotonic clock."""

    message: str
    action: Callable[[], object]
    until_s: float


class NoticeBar(QWidget):
    """Shows messages, standing notices and one short-lived offer, on one line."""

    def __init__(self) -> None:
        super().__init__()
        self._messages: list[str] = []
        self._standing: Sequence[str] = ()
        self._shown: object = None
        self._offer: _Offer | None = None
        self.text = yielding_label(role="notice", wrap=True)
        self.text.setMaximumHeight(90)
        self.offer_button = button("", self._take_offer)
        self.dismiss_button = button("✕", self._dismiss, name=tr("Dismiss the message"))
        self.setLayout(row((self.text, 1), self.offer_button, self.dismiss_button))

    def tell(self, message: str) -> None:
        """Shown until it is dismissed."""
        if message and message not in self._messages:
            self._messages = [*self._messages, message][-_MOST_MESSAGES:]

    def offer(self, message: str, action_text: str, action: Callable[[], object]) -> None:
        """Shown for a short while, with a button."""
        self._offer = _Offer(message, action, time.monotonic() + _OFFER_S)
        self.offer_button.setText(action_text)

    def stand(self, messages: Sequence[str]) -> None:
        """Shown for as long as they hold."""
        self._standing = messages
        self.refresh()

    def refresh(self) -> None:
        if self._offer and time.monotonic() > self._offer.until_s:
            self._offer = None
        shown = (self._offer, self._messages, self._standing)
        if shown == self._shown:
            return
        self._shown = shown
        offered = [self._offer.message] if self._offer else []
        self.text.setText("  ".join([*offered, *self._messages, *self._standing]))
        self.setHidden(not self.text.text())
        self.offer_button.setHidden(not self._offer)
        self.dismiss_button.setHidden(not self._messages and not self._offer)

    def _take_offer(self) -> None:
        offer = self._offer
        self._offer = None
        if offer:
            offer.action()

    def _dismiss(self) -> None:
        self._messages = []
        self._offer = None
