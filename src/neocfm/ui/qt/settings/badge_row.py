"""Shows the titles of the badges for settings that are not standard."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLabel, QWidget

from neocfm.app.review.badges import Badge
from neocfm.ui.qt.common.controls import column, label
from neocfm.ui.qt.common.theme import theme


class BadgeRow(QWidget):
    """Stacks them, and takes no room while all is standard."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: list[Badge] = []
        self._chips: list[QLabel] = []
        self._stack = column(spacing=2)
        self.setLayout(self._stack)

    def show_badges(self, badges: Sequence[Badge]) -> None:
        if list(badges) == self._shown:
            return
        self._shown = list(badges)
        for chip in self._chips:
            chip.hide()
            chip.deleteLater()
        self._chips = [_chip(badge) for badge in badges]
        for chip in self._chips:
            self._stack.addWidget(chip)


def _chip(badge: Badge) -> QLabel:
    """In reverse, since red and yellow are for alarms."""
    chip = label(badge.title)
    chip.setAccessibleDescription(badge.detail)
    chip.setStyleSheet(
        f"background: {theme().text}; color: {theme().plot}; font-weight: bold; padding: 0 8px; border-radius: 6px"
    )
    return chip
