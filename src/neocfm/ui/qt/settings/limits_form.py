"""A box for every limit, with the usual value beside any that differs from it."""

from dataclasses import Field, fields
from typing import Any

from PySide6.QtWidgets import QDoubleSpinBox, QLayout, QWidget

from neocfm.app.alarms.limits import Limits
from neocfm.app.review.settings_words import limit_title
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.states.limits import StateLimits
from neocfm.text import tr
from neocfm.ui.qt.common.controls import label, number_box, row
from neocfm.ui.qt.common.dialog import form

_ROWS = 8
_USUAL_WIDTH_PX = 118
_FINE_STEPS_UNDER = 20


class LimitsForm(QWidget):
    """Shows limits, and gives back those that were entered."""

    def __init__(self, limits: Limits) -> None:
        super().__init__()
        all_fields = (*fields(StateLimits), *fields(ImpedanceLimits))
        self.boxes = {each.name: _box(each) for each in all_fields}
        rows = [(limit_title(each), _with_usual(each, self.boxes[each.name])) for each in all_fields]
        self.setLayout(row(form(*rows[:_ROWS]), form(*rows[_ROWS:]), spacing=12))
        self.show_limits(limits)

    def show_limits(self, limits: Limits) -> None:
        for name, value in (vars(limits.states) | vars(limits.impedance)).items():
            self.boxes[name].setValue(value)

    def value(self) -> Limits:
        """Raises CfmError if the limits do not fit together."""
        return Limits(StateLimits(**self._entered(StateLimits)), ImpedanceLimits(**self._entered(ImpedanceLimits)))

    def _entered(self, table: Any) -> dict[str, float]:
        return {each.name: self.boxes[each.name].value() for each in fields(table)}


def _box(limit: Field[Any]) -> QDoubleSpinBox:
    usual: Any = limit.default
    step = 0.5 if usual < _FINE_STEPS_UNDER else 5
    return number_box(usual, limit.metadata["range"], limit.metadata["unit"], step, 1)


def _with_usual(limit: Field[Any], box: QDoubleSpinBox) -> QLayout:
    """The remark keeps its room, so that no box moves from under a finger."""
    remark = label(role="statement")
    remark.setFixedWidth(_USUAL_WIDTH_PX)
    usual_text = tr("usually {value:g}", value=limit.default)
    box.valueChanged.connect(lambda value: remark.setText("" if value == limit.default else usual_text))
    return row((box, 1), remark)
