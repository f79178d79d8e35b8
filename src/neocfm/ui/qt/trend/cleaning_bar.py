"""The bar that says what was taken out of the trend and the EEG, with the button that puts it back."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from neocfm.app.review.cleaning_choice import CleaningChoice
from neocfm.ui.qt.common.controls import button, fix_width, row, set_role, yielding_label


class CleaningBar(QWidget):
    """Hidden until something has been taken out."""

    def __init__(self, choice: CleaningChoice, on_change: Callable[[], object]) -> None:
        super().__init__()
        self._choice = choice
        self._on_change = on_change
        self.text = yielding_label(wrap=True)
        self.button = button("", self._switch)
        fix_width(self.button, 180)
        self.setLayout(row((self.text, 1), self.button))
        self.hide()

    def refresh(self) -> None:
        choice = self._choice
        self.setHidden(not choice.removed)
        self.text.setText(choice.text)
        set_role(self.text, "past" if choice.as_recorded else "notice")
        self.button.setText(choice.switch_text)
        self.button.setAccessibleName(self.button.text())

    def _switch(self) -> None:
        self._choice.switch()
        self._on_change()
