"""The dialog that sets one baby's clinical limits and impedance limits."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from neocfm.app.alarms.limits import Limits
from neocfm.app.review.preferences import Preferences
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, button, column, label, row
from neocfm.ui.qt.common.dialog import Dialog
from neocfm.ui.qt.settings.limits_form import LimitsForm


class LimitsDialog(Dialog):
    """Asks for every limit, starting from those in use."""

    def __init__(self, parent: QWidget, limits: Limits, unit_limits: Limits) -> None:
        super().__init__(parent, tr("Limits for this baby"))
        self.form = LimitsForm(limits)
        self.boxes = self.form.boxes
        warning = tr("For this baby only. A change is logged, judges the whole recording anew, and applies to alarms.")
        advice = label(tr("The usual values were not checked against a primary source."), "muted")
        usual_button = button(tr("Usual values"), lambda: self.form.show_limits(Limits()))
        unit_button = button(tr("The unit's defaults"), lambda: self.form.show_limits(unit_limits))
        tools = row(usual_button, unit_button, advice, STRETCH)
        self.lay_out(column(label(warning, "statement"), self.form, tools), tr("Apply"))
        unit_button.setHidden(unit_limits == Limits())

    def value(self) -> Limits:
        return self.form.value()


def edit_limits(parent: QWidget, preferences: Preferences, on_change: Callable[[], None]) -> None:
    """`preferences` are those of the baby's session."""
    dialog = LimitsDialog(parent, preferences.settings.limits, preferences.unit.settings.limits)

    def apply() -> None:
        preferences.use(replace(preferences.settings, limits=dialog.value()))
        on_change()

    dialog.ask(apply)
