"""The on-screen keypad, for numbers and times."""

from functools import partial

from PySide6.QtWidgets import QGridLayout

from neocfm.ui.qt.touch.keys import KEY_SPACING_PX, Keys, key


class Keypad(Keys):
    """Digits as on a telephone, with a `separator` if the value has one."""

    def __init__(self, separator: str = "") -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setSpacing(KEY_SPACING_PX)
        grid.setContentsMargins(0, 0, 0, 0)
        for index, character in enumerate([*"123456789", separator, "0"]):
            if character:
                grid.addWidget(key(character, partial(self.type_text, character), 24), *divmod(index, 3))
        grid.addWidget(self.erase_key(), 3, 2)
        for index in range(3):
            grid.setColumnStretch(index, 1)
        self.setMinimumHeight(220)
