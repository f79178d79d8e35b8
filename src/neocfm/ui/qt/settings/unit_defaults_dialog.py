"""The dialog that sets the limits and the view with which every new baby starts."""

from collections.abc import Callable

from PySide6.QtWidgets import QTabWidget, QWidget

from neocfm.app.review.preferences import Preferences, Settings, stored_defaults
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, column, holding, label
from neocfm.ui.qt.common.dialog import Dialog
from neocfm.ui.qt.settings.default_view_form import DefaultViewForm
from neocfm.ui.qt.settings.limits_form import LimitsForm


class UnitDefaultsDialog(Dialog):
    """Asks for the unit's defaults, with a page for the limits and one for the view."""

    def __init__(self, parent: QWidget, defaults: Settings) -> None:
        super().__init__(parent, tr("Unit defaults"))
        self.limits = LimitsForm(defaults.limits)
        self.view = DefaultViewForm(defaults.view)
        self.pages = QTabWidget()
        self.pages.addTab(holding(column(self.limits, margin=4)), tr("Limits"))
        self.pages.addTab(holding(column(self.view, margin=4)), tr("View"))
        scope = tr(
            "UNIT DEFAULTS: every new baby on this computer starts with these. A baby already started is not affected."
        )
        self.pages.setCornerWidget(_corner(scope))
        self.lay_out(column(self.pages), tr("Save for new babies"))
        self._buttons.insertWidget(0, button(tr("Usual values"), self._show_standard))
        self._buttons.insertWidget(
            1,
            label(
                tr("Any other value gives a badge. They also apply to files without settings of their own."), "muted"
            ),
        )

    def value(self) -> Settings:
        return Settings(self.limits.value(), self.view.value())

    def _show_standard(self) -> None:
        standard = Settings()
        self.limits.show_limits(standard.limits)
        self.view.show_view(standard.view)


def _corner(text: str) -> QWidget:
    """Beside the tabs, since a line of its own would not fit the smallest screen."""
    return holding(column(label(text, "statement"), margin=13))


def edit_unit_defaults(parent: QWidget, preferences: Preferences, on_saved: Callable[[], None] = lambda: None) -> None:
    """`preferences` may be the start screen's or a session's. The baby on screen is not affected."""
    dialog = UnitDefaultsDialog(parent, stored_defaults() or preferences.unit.settings)

    def save() -> None:
        preferences.save_defaults(dialog.value())
        on_saved()

    dialog.ask(save)
