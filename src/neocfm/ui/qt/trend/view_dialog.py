"""The dialog that sets how the trend is computed and laid out."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QCheckBox, QWidget

from neocfm.app.recordings.montages import Montage
from neocfm.app.review.extra_trends import Extra, extra_title
from neocfm.app.review.preferences import EegView, Preferences, ThemeName, TrendView
from neocfm.app.review.settings_words import colouring_titles, grouping_titles, impedance_titles
from neocfm.dsp.cfm_filter import CfmFilter
from neocfm.dsp.trend_settings import BAND_LIMITS_HZ, EPOCH_LIMITS_MS, SAMPLE_LIMITS_MS, Algorithm
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, Choice, button, column, label, number_box, row
from neocfm.ui.qt.common.dialog import Dialog, form
from neocfm.ui.qt.common.theme import apply_theme
from neocfm.ui.qt.settings.screen_dialog import calibrate_screen


def _algorithm_texts() -> dict[Algorithm, str]:
    return {
        Algorithm.CLASSIC: tr("classic: rectified and smoothed (standard, judged)"),
        Algorithm.PARTITION: tr("partition: mean peak-to-peak of five parts"),
        Algorithm.BASIC: tr("basic: peak-to-peak of the whole sample"),
        Algorithm.MEAN: tr("mean: peak-to-peak of overlapping epochs"),
        Algorithm.RMS: tr("rms: root mean square of an epoch"),
        Algorithm.FFT: tr("fft: spectral power inside a band"),
    }


class ViewDialog(Dialog):
    """Asks for the trend's settings and the theme."""

    def __init__(self, parent: QWidget, view: TrendView, theme_name: ThemeName, montages: Sequence[Montage]) -> None:
        super().__init__(parent, tr("View"))
        self.algorithms = {algorithm: QCheckBox(text) for algorithm, text in _algorithm_texts().items()}
        self.filter = Choice(
            {CfmFilter.ASYMMETRIC: tr("asymmetric (standard)"), CfmFilter.BANDPASS: tr("bandpass 2–15 Hz")}
        )
        self.sample = number_box(0, SAMPLE_LIMITS_MS, "ms", 100)
        self.epoch = number_box(0, EPOCH_LIMITS_MS, "ms", 100)
        self.band = [number_box(0, BAND_LIMITS_HZ, "Hz", 0.5, 1) for _ in range(2)]
        self.montage = Choice({each.name if index else "": each.name for index, each in enumerate(montages)})
        self.grouping = Choice(grouping_titles())
        self.show_cross = QCheckBox(tr("Also the cross channel (P3-P4)"))
        self.extras = {extra: QCheckBox(extra_title(extra)) for extra in Extra}
        self.colouring = Choice(colouring_titles())
        self.impedance = Choice(impedance_titles())
        self.theme = Choice({ThemeName.DARK: tr("Dark"), ThemeName.LIGHT: tr("Light")}, theme_name)
        self.standard_button = button(tr("Standard view"), self._show_standard)
        self.resets_eeg = False
        scope = label(tr("The view is for this baby only. Theme and calibration are this computer's."), "muted")
        self.tools = row(self.standard_button, scope, STRETCH)
        self._show(view)
        self._arrange()

    def value(self) -> TrendView:
        return TrendView(
            algorithms=tuple(algorithm for algorithm, box in self.algorithms.items() if box.isChecked()),
            filter=self.filter.value(),
            sample_ms=round(self.sample.value()),
            epoch_ms=round(self.epoch.value()),
            band_hz=(self.band[0].value(), self.band[1].value()),
            montage=self.montage.value(),
            grouping=self.grouping.value(),
            show_cross=self.show_cross.isChecked(),
            colouring=self.colouring.value(),
            impedance_as_line=self.impedance.value(),
            extras=tuple(extra for extra, box in self.extras.items() if box.isChecked()),
        )

    def _show_standard(self) -> None:
        """The raw EEG goes back too, or its settings would keep the badge up."""
        self._show(TrendView())
        self.resets_eeg = True

    def _show(self, view: TrendView) -> None:
        for algorithm, box in self.algorithms.items():
            box.setChecked(algorithm in view.algorithms)
        for extra, box in self.extras.items():
            box.setChecked(extra in view.extras)
        self.colouring.select(view.colouring)
        self.impedance.select(view.impedance_as_line)
        self.filter.select(view.filter)
        self.montage.select(view.montage)
        self.grouping.select(view.grouping)
        self.show_cross.setChecked(view.show_cross)
        for number, value in zip(
            (self.sample, self.epoch, *self.band), (view.sample_ms, view.epoch_ms, *view.band_hz), strict=True
        ):
            number.setValue(value)

    def _arrange(self) -> None:
        hint = label(tr("Tick several to compare them, one above another."), "muted")
        algorithms = column(
            label(tr("Algorithm"), "heading"),
            hint,
            *self.algorithms.values(),
            STRETCH,
            form((tr("Impedance"), self.impedance), (tr("Theme"), self.theme)),
            spacing=2,
        )
        options = form(
            (tr("Colour by"), self.colouring),
            (tr("Montage"), self.montage),
            (tr("A trend for"), self.grouping),
            ("", self.show_cross),
            (tr("CFM filter"), self.filter),
            (tr("CFM sample"), self.sample),
            (tr("Epoch"), self.epoch),
            (tr("Band for fft"), row(*self.band)),
        )
        extras = column(label(tr("More trends"), "heading"), *self.extras.values(), STRETCH, spacing=0)
        self.lay_out(column(row(algorithms, options, extras, spacing=28), self.tools), tr("Apply"))


def edit_view(
    window: QWidget,
    preferences: Preferences,
    montages: Sequence[Montage],
    on_change: Callable[[], None],
    on_calibrated: Callable[[], None],
) -> None:
    dialog = ViewDialog(window, preferences.trend, preferences.theme, montages)

    def calibrate() -> None:
        calibrate_screen(dialog, window, preferences, on_calibrated)

    def apply() -> None:
        preferences.trend = dialog.value()
        if dialog.resets_eeg:
            preferences.eeg = EegView()
        if preferences.theme != dialog.theme.value():
            preferences.theme = dialog.theme.value()
            apply_theme(preferences.theme)
        on_change()

    dialog.tools.insertWidget(1, button(tr("Calibrate the screen"), calibrate))
    dialog.ask(apply)
