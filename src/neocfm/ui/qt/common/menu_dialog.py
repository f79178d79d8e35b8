"""A choice among actions, on buttons large enough for gloves."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, column, label
from neocfm.ui.qt.common.dialog import IDLE_S, Dialog

_MOST_IN_TWO_COLUMNS = 10
_MOST_LARGE = 18


class MenuDialog(Dialog):
    """Offers actions as a grid of buttons."""

    closes_when_idle_s = IDLE_S

    def __init__(self, parent: QWidget, title: str, actions: Mapping[str, Callable[[], object]]) -> None:
        super().__init__(parent, title)
        grid = QGridLayout()
        few = len(actions) <= _MOST_LARGE
        columns = 2 if len(actions) <= _MOST_IN_TWO_COLUMNS else 3
        for index, (text, action) in enumerate(actions.items()):
            choice = button(text, partial(self._choose, action), "large" if few else "")
            grid.addWidget(choice, *divmod(index, columns if few else 8))
        self.lay_out(column(label(title, "heading"), grid), cancel_text=tr("Close"))
        self.ok_button.hide()

    def _choose(self, action: Callable[[], object]) -> None:
        self.accept()
        action()
