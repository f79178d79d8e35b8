"""Shows the titles of the badges for settings that are not standard."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLabel, QWidget

from neocfm.app.review.badges import Badge
from neocfm.ui.qt.common.controls import label, row
from neocfm.ui.qt.common.theme import theme


class BadgeRow(QWidget):
    """Takes no room while all is standard."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: list[Badge] = []
        self._chips: list[QLabel] = []
        self._row = row()
        self.setLayout(self._row)

    def show_badges(self, badges: Sequence[Badge]) -> None:
        if list(badges) == self._shown:
            return
        self._shown = list(badges)
        for chip in self._chips:
            chip.hide()
            chip.deleteLater()
        self._chips = [_chip(badge) for badge in badges]
        for chip in self._chips:
            self._row.addWidget(chip)


def _chip(badge: Badge) -> QLabel:
    """In reverse, since red and yellow are for alarms."""
    chip = label(badge.title)
    chip.setAccessibleDescription(badge.detail)
    chip.setStyleSheet(
        f"background: {theme().text}; color: {theme().plot}; font-weight: bold; padding: 3px 8px; border-radius: 6px"
    )
    return chip
