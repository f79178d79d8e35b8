"""The dialog for the raw EEG's filters. They change neither the trend nor what is stored."""

from PySide6.QtWidgets import QWidget

from neocfm.dsp.display_filter import HIGH_PASS_CHOICES_HZ, LOW_PASS_CHOICES_HZ, NOTCH_CHOICES_HZ, DisplayFilter
from neocfm.text import tr
from neocfm.ui.qt.common.controls import Choice, button, row
from neocfm.ui.qt.common.dialog import Dialog, form


def _in_hz(values: tuple[float, ...]) -> dict[float | None, str]:
    return {value: f"{value:g} Hz" for value in values}


class FilterDialog(Dialog):
    """Asks for the raw EEG's filters."""

    def __init__(self, parent: QWidget, chosen: DisplayFilter) -> None:
        super().__init__(parent, tr("EEG filters"))
        self.high_pass = Choice(_in_hz(HIGH_PASS_CHOICES_HZ), chosen.high_pass_hz)
        self.low_pass = Choice(_in_hz(LOW_PASS_CHOICES_HZ), chosen.low_pass_hz)
        self.notch = Choice({None: tr("Off"), **_in_hz(NOTCH_CHOICES_HZ)}, chosen.notch_hz)
        presets = row(
            button("EEG 0.5–70 Hz", lambda: self._preset(0.5, 70)), button("CFM 2–15 Hz", lambda: self._preset(2, 15))
        )
        self.lay_out(
            form(
                (tr("Presets"), presets),
                (tr("High-pass"), self.high_pass),
                (tr("Low-pass"), self.low_pass),
                (tr("Mains notch"), self.notch),
            )
        )

    def value(self) -> DisplayFilter:
        return DisplayFilter(self.high_pass.value(), self.low_pass.value(), self.notch.value())

    def _preset(self, high_pass_hz: float, low_pass_hz: float) -> None:
        self.high_pass.select(high_pass_hz)
        self.low_pass.select(low_pass_hz)
