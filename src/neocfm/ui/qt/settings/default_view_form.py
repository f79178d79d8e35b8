"""The parts of the view that a unit may set for all of its babies."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QWidget

from neocfm.app.review.extra_trends import Extra, extra_title
from neocfm.app.review.preferences import EegView, View
from neocfm.app.review.settings_words import colouring_titles, impedance_titles, speed_text
from neocfm.dsp.display_filter import HIGH_PASS_CHOICES_HZ, LOW_PASS_CHOICES_HZ, NOTCH_CHOICES_HZ, DisplayFilter
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, Choice, column, label, row
from neocfm.ui.qt.common.dialog import form

_SIZES_UV_PER_MM = (3, 5, 7, 10, 15, 20)
_SPEEDS_MM_PER_S = (7.5, 15, 30, 60, 0)


class DefaultViewForm(QWidget):
    """It offers no algorithm, grouping or montage, so every baby starts on the trend that is judged."""

    def __init__(self, view: View) -> None:
        super().__init__()
        self.colouring = Choice(colouring_titles())
        self.impedance = Choice(impedance_titles())
        self.show_cross = QCheckBox(tr("Also the cross channel (P3-P4)"))
        self.extras = {extra: QCheckBox(extra_title(extra)) for extra in Extra}
        eeg = view.eeg
        self.high_pass = _choice(HIGH_PASS_CHOICES_HZ, eeg.filter.high_pass_hz, _hz_text)
        self.low_pass = _choice(LOW_PASS_CHOICES_HZ, eeg.filter.low_pass_hz, _hz_text)
        self.notch = _choice((0, *NOTCH_CHOICES_HZ), eeg.filter.notch_hz or 0, _hz_text)
        self.eeg_size = _choice(_SIZES_UV_PER_MM, eeg.uv_per_mm, "{:g} µV/mm".format)
        self.speed = _choice(_SPEEDS_MM_PER_S, eeg.mm_per_s, speed_text)
        self.fit_channels = QCheckBox(tr("Fit all channels"))
        self.show_view(view)
        self._arrange()

    def show_view(self, view: View) -> None:
        self._trend = view.trend
        self.colouring.select(view.trend.colouring)
        self.impedance.select(view.trend.impedance_as_line)
        self.show_cross.setChecked(view.trend.show_cross)
        for extra, box in self.extras.items():
            box.setChecked(extra in view.trend.extras)
        self.high_pass.select(view.eeg.filter.high_pass_hz)
        self.low_pass.select(view.eeg.filter.low_pass_hz)
        self.notch.select(view.eeg.filter.notch_hz or 0)
        self.eeg_size.select(view.eeg.uv_per_mm)
        self.speed.select(view.eeg.mm_per_s)
        self.fit_channels.setChecked(view.eeg.fit_channels)

    def value(self) -> View:
        trend = replace(
            self._trend,
            colouring=self.colouring.value(),
            impedance_as_line=self.impedance.value(),
            show_cross=self.show_cross.isChecked(),
            extras=tuple(extra for extra, box in self.extras.items() if box.isChecked()),
        )
        eeg = EegView(
            filter=DisplayFilter(self.high_pass.value(), self.low_pass.value(), self.notch.value() or None),
            mm_per_s=self.speed.value(),
            uv_per_mm=self.eeg_size.value(),
            fit_channels=self.fit_channels.isChecked(),
        )
        return View(trend, eeg).for_any_baby()

    def _arrange(self) -> None:
        trend = form((tr("Colour by"), self.colouring), (tr("Impedance"), self.impedance), ("", self.show_cross))
        eeg = form(
            (tr("High-pass"), self.high_pass),
            (tr("Low-pass"), self.low_pass),
            (tr("Mains notch"), self.notch),
            (tr("Size"), self.eeg_size),
            (tr("Speed"), self.speed),
            ("", self.fit_channels),
        )
        columns = (
            column(label(tr("Trend"), "heading"), trend, STRETCH),
            column(label(tr("Raw EEG"), "heading"), eeg, STRETCH),
            column(label(tr("More trends"), "heading"), *self.extras.values(), STRETCH, spacing=0),
        )
        self.setLayout(row(*columns, spacing=36))


def _choice(offered: Iterable[float], present: float, text_of: Callable[[float], str]) -> Choice:
    """A value from the file stays on offer, so that saving does not change it unasked."""
    return Choice({value: text_of(value) for value in (*offered, present)})


def _hz_text(frequency_hz: float) -> str:
    return f"{frequency_hz:g} Hz" if frequency_hz else tr("Off")
