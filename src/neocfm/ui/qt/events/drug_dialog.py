"""Asks which drug was given, with one tap."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from neocfm.app.chart.drugs import common_drugs
from neocfm.app.chart.marks import LONGEST_TEXT
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, button, column, label, row, show_text
from neocfm.ui.qt.common.dialog import Dialog
from neocfm.ui.qt.touch.keyboard_dialog import KeyboardDialog

_ACROSS = 2


class DrugDialog(Dialog):
    """Gives `on_chosen` the name that was tapped or typed, or an empty one for a drug that is not named."""

    def __init__(self, parent: QWidget, on_chosen: Callable[[str], object]) -> None:
        super().__init__(parent, tr("Which drug was given?"))
        self._on_chosen = on_chosen
        groups = (
            column(label(title, "section"), self._grid(names), STRETCH) for title, names in common_drugs().items()
        )
        other = self._button(tr("Other…"), self._ask_for_name)
        unnamed = self._button(tr("Not named"), partial(self._choose, ""))
        heading = label(self.windowTitle(), "heading")
        self.lay_out(column(heading, row(*groups, spacing=24), row(other, unnamed, STRETCH, spacing=8), spacing=22))
        self.ok_button.hide()
        self.cancel_button.setDefault(True)

    def _grid(self, names: Sequence[str]) -> QGridLayout:
        grid = QGridLayout()
        grid.setSpacing(8)
        for index, name in enumerate(names):
            grid.addWidget(self._button(name, partial(self._choose, name)), *divmod(index, _ACROSS))
        return grid

    def _button(self, text: str, action: Callable[[], object]) -> QPushButton:
        widget = button(text, action)
        widget.setStyleSheet("QPushButton { min-height: 54px; min-width: 160px; font-size: 17px; }")
        return widget

    def _choose(self, name: str) -> None:
        try:
            self._give(name)
        except CfmError as error:
            show_text(self.problem, str(error))

    def _give(self, name: str) -> None:
        self._on_chosen(name)
        self.accept()

    def _ask_for_name(self) -> None:
        dialog = KeyboardDialog(self, tr("The drug's name, and the dose if you wish"))
        dialog.text.setMaxLength(LONGEST_TEXT)
        # It covers the list, whose buttons do not work meanwhile.
        dialog.setGeometry(self.geometry())

        def give_typed() -> None:
            name = dialog.text.text().strip()
            if not name:
                raise CfmError(tr("Type the name, or press Cancel to go back to the list."))
            self._give(name)

        dialog.ask(give_typed)


def choose_drug(parent: QWidget, on_chosen: Callable[[str], object]) -> None:
    """`on_chosen` is called once, or not at all after Cancel. If it raises CfmError, the list stays and says why."""
    if not any(each.isVisible() for each in parent.findChildren(DrugDialog)):
        DrugDialog(parent, on_chosen).ask()
