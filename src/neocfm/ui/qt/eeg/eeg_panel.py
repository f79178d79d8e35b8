"""The raw EEG with its settings always in view above it."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from neocfm.app.recordings.channels import Channel
from neocfm.app.recordings.montages import Montage
from neocfm.app.review.best_channels import fitting_uv_per_mm
from neocfm.app.review.contacts import Contacts
from neocfm.app.review.preferences import EegView
from neocfm.app.review.raw_eeg import RawEeg, filter_text
from neocfm.app.review.shown_marks import ShownMarks
from neocfm.app.review.time_base import TimeBase
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import Choice, button, column, holding, row, set_role, toggle, yielding_label
from neocfm.ui.qt.common.menu_dialog import MenuDialog
from neocfm.ui.qt.eeg.eeg_plot import EegPlot
from neocfm.ui.qt.eeg.filter_dialog import FilterDialog
from neocfm.ui.qt.eeg.other_dialog import OtherSignalsDialog
from neocfm.ui.qt.eeg.play_buttons import PlayButtons
from neocfm.ui.qt.timeline.navigator import Navigator

_SENSITIVITIES_UV_PER_MM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100)
# More gain than this would make noise look like a rhythm.
_FITTED_UV_PER_MM = [each for each in _SENSITIVITIES_UV_PER_MM if each >= 3]
_SPLIT = object()
_OTHERS = object()
_SPEEDS_MM_PER_S = (7.5, 15, 30, 60)


class EegPanel(QWidget):
    """Puts the paging, montage, filter and scale controls over the raw EEG."""

    changed = Signal()
    edit_montage_wanted = Signal()
    enlarged = Signal(bool)

    def __init__(
        self, time_base: TimeBase, navigator: Navigator, eeg: RawEeg, contacts: Contacts, marks: ShownMarks
    ) -> None:
        super().__init__()
        self._time_base = time_base
        self._navigator = navigator
        self._eeg = eeg
        view = eeg.view
        self.plot = EegPlot(time_base, navigator, eeg, contacts, marks)
        self.state = yielding_label()
        self.montage = Choice({}, name=tr("Montage"))
        self.montage.setMaximumWidth(190)
        self.montage.activated.connect(self._choose_montage)
        self.player = PlayButtons(navigator)
        self.caliper_button = toggle(tr("Caliper"), self.plot.measure)
        self.enlarge_button = toggle(tr("Larger"), self.enlarged.emit, tr("Enlarge the EEG"))
        self.fit_button = toggle(
            tr("Fit"),
            lambda on: self._apply(replace(eeg.view, fit_channels=on)),
            tr("Fit all channels on the screen"),
        )
        self.filter_button = button(filter_text(view.filter), self._choose_filter, name=tr("EEG filters"))
        sensitivities = sorted({*_SENSITIVITIES_UV_PER_MM, view.uv_per_mm})
        self.sensitivity = Choice(
            {each: f"{each:g} µV/mm" for each in sensitivities}, view.uv_per_mm, tr("Sensitivity")
        )
        speeds = {each: f"{each:g} mm/s" for each in sorted({*_SPEEDS_MM_PER_S, view.mm_per_s} - {0})}
        self.speed = Choice(speeds | {0: tr("10 s/page")}, view.mm_per_s, tr("EEG speed"))
        self.sensitivity.activated.connect(self._apply_choices)
        self.speed.activated.connect(self._apply_choices)
        self.back_button = button("‹", lambda: self.plot.turn_pages(-1), name=tr("Previous page of EEG"))
        self.on_button = button("›", lambda: self.plot.turn_pages(1), name=tr("Next page of EEG"))
        paging = row(self.back_button, self.player, self.on_button, spacing=2)
        self.plot.others_tapped.connect(self._choose_others)
        choices = row(self.montage, self.filter_button, self.sensitivity, self.speed, spacing=4)
        # For a button that belongs to another part of the window.
        self.guests = row()
        self._controls = holding(
            row(self.guests, paging, self.caliper_button, self.fit_button, self.enlarge_button, choices)
        )
        bar = row((self.state, 1), self._controls)
        self.fit_button.setChecked(view.fit_channels)
        self.list_montages()
        self.setLayout(column(bar, (row((self.plot, 1), self.plot.scroll_bar, spacing=0), 1), spacing=4))

    def show_controls(self, shown: bool) -> None:
        """Without them, the traces fit themselves."""
        self._controls.setVisible(shown)
        self.plot.show_for_a_glance(not shown)

    def list_montages(self) -> None:
        names = {name: name for name in self._eeg.montage_names()}
        others = {_OTHERS: tr("ECG and others…")} if self._eeg.others.available else {}
        actions = {**others, _SPLIT: tr("One channel in bands…"), None: tr("Edit…")}
        self.montage.offer({**names, **actions}, self._eeg.montage.name)

    def page_s(self) -> tuple[float, float] | None:
        """The stretch that is on screen, or None while the EEG is hidden."""
        scale = self.plot.geometry_now.scale
        return None if self.isHidden() else (scale.left_s, scale.right_s)

    def borrow(self, montage: Montage, fitted_s: tuple[float, float]) -> None:
        """Shows other channels until `give_back`, at a gain that fits a stretch."""
        self._eeg.borrow(montage)
        lane_mm = 10 * self.plot.geometry_now.lane_px / self._navigator.pixels_per_cm
        # If the signal cannot be read, the plot says so.
        with suppress(CfmError):
            eeg_uv = self._eeg.read_page(montage.channels, *fitted_s).eeg_uv
            if uv_per_mm := fitting_uv_per_mm(eeg_uv, lane_mm, _FITTED_UV_PER_MM):
                self._eeg.view = replace(self._eeg.view, uv_per_mm=uv_per_mm)
        self.show_settings()

    def give_back(self) -> None:
        self._eeg.give_back()
        self.show_settings()

    def show_settings(self) -> None:
        view = self._eeg.view
        self.filter_button.setText(filter_text(view.filter))
        self.sensitivity.select(view.uv_per_mm)
        self.speed.select(view.mm_per_s)
        with QSignalBlocker(self.fit_button):
            self.fit_button.setChecked(view.fit_channels)
        self.plot.caliper = None
        self.list_montages()
        self.plot.refresh(self.plot.stale_text)

    def _split(self, channel: Channel) -> None:
        self._eeg.split(channel)
        self.plot.caliper = None
        self.list_montages()

    def _choose_montage(self) -> None:
        name = self.montage.value()
        if name is None:
            self.list_montages()
            self.edit_montage_wanted.emit()
        elif name is _OTHERS:
            self.list_montages()
            self._choose_others()
        elif name is _SPLIT:
            self.list_montages()
            actions = {channel.name: partial(self._split, channel) for channel in self._eeg.splittable_channels()}
            MenuDialog(self, tr("Split into delta, theta, alpha and beta"), actions).ask()
        else:
            self._eeg.choose_montage(name)
            self.plot.caliper = None
            self.list_montages()
            self.changed.emit()

    def step_sensitivity(self, steps: int) -> None:
        self.sensitivity.setCurrentIndex(
            min(max(self.sensitivity.currentIndex() + steps, 0), self.sensitivity.count() - 1)
        )
        self._apply_choices()

    def refresh(self, stale_text: str) -> None:
        navigator = self._navigator
        time_text = self._time_base.clock.time_text(navigator.moment_s)
        if not navigator.can_be_live:
            role = "plain"
            text = tr("EEG at {time}", time=time_text)
        elif not navigator.is_live:
            role = "past"
            text = tr("PAST: {time}, not live", time=time_text)
        else:
            role, text = ("plain", tr("EEG: not live")) if stale_text else ("live", tr("● Live EEG"))
        self.plot.refresh(stale_text)
        if self.plot.uv_per_mm > self._eeg.view.uv_per_mm:
            text = tr("{state}, drawn smaller to fit", state=text)
        set_role(self.state, role)
        self.state.setText(text)
        self.fit_button.setVisible(self.fit_button.isChecked() or self.plot.scroll_bar.maximum() > 0)
        self.player.setEnabled(not navigator.is_live)
        self.on_button.setEnabled(not navigator.is_live)

    def _choose_others(self) -> None:
        dialog = OtherSignalsDialog(self, self._eeg.others, self.plot.redraw_others)
        dialog.finished.connect(self.changed)
        dialog.ask()

    def _choose_filter(self) -> None:
        dialog = FilterDialog(self, self._eeg.view.filter)
        dialog.ask(lambda: self._apply(replace(self._eeg.view, filter=dialog.value())))

    def _apply_choices(self) -> None:
        self._apply(replace(self._eeg.view, uv_per_mm=self.sensitivity.value(), mm_per_s=self.speed.value()))

    def _apply(self, view: EegView) -> None:
        self._eeg.view = view
        self.filter_button.setText(filter_text(view.filter))
        self.plot.update()
        self.changed.emit()
