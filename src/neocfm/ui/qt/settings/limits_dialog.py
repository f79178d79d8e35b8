"""The dialog that sets the clinical limits and the impedance limits."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

from PySide6.QtWidgets import QWidget

from neocfm.app.review.preferences import Preferences
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.states.limits import StateLimits
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, button, column, label, number_box, row
from neocfm.ui.qt.common.dialog import Dialog, form

_ROWS = 8


class LimitsDialog(Dialog):
    """Asks for every limit, starting from those in use."""

    def __init__(self, parent: QWidget, limits: StateLimits, impedance: ImpedanceLimits) -> None:
        super().__init__(parent, tr("Limits"))
        self._fields = {each.name: each for table in (StateLimits, ImpedanceLimits) for each in fields(table)}
        values = vars(limits) | vars(impedance)
        self.boxes = {
            name: number_box(
                values[name], each.metadata["range"], each.metadata["unit"], 0.5 if values[name] < 20 else 5, 1
            )
            for name, each in self._fields.items()
        }
        rows = [
            (
                tr(each.metadata["title"])
                if each.metadata["unit"] != "kΩ"
                else tr("Impedance: {limit}", limit=tr(each.metadata["title"]).lower()),
                self.boxes[name],
            )
            for name, each in self._fields.items()
        ]
        advice = label(
            tr("The usual values were not checked against a primary source. Changing any recomputes the states."),
            "muted",
        )
        tools = row(button(tr("Usual values"), self._reset), advice, STRETCH)
        self.lay_out(column(row(form(*rows[:_ROWS]), form(*rows[_ROWS:]), spacing=24), tools), tr("Apply"))

    def value(self) -> tuple[StateLimits, ImpedanceLimits]:
        return StateLimits(**self._entered(StateLimits)), ImpedanceLimits(**self._entered(ImpedanceLimits))

    def _entered(self, table: Any) -> dict[str, float]:
        return {each.name: self.boxes[each.name].value() for each in fields(table)}

    def _reset(self) -> None:
        for name, box in self.boxes.items():
            box.setValue(vars(StateLimits()).get(name) or vars(ImpedanceLimits())[name])


def edit_limits(parent: QWidget, preferences: Preferences, on_change: Callable[[], None]) -> None:
    dialog = LimitsDialog(parent, preferences.limits, preferences.impedance)

    def apply() -> None:
        preferences.limits, preferences.impedance = dialog.value()
        on_change()

    dialog.ask(apply)
