"""The raw EEG with its settings always in view above it."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from neocfm.app.recordings.channels import Channel
from neocfm.app.recordings.montages import referential_montage, split_into_bands
from neocfm.app.review.board import Board
from neocfm.app.review.preferences import EegView
from neocfm.dsp.display_filter import DisplayFilter
from neocfm.text import tr
from neocfm.ui.qt.common.controls import Choice, button, column, row, set_role, toggle, yielding_label
from neocfm.ui.qt.common.menu_dialog import MenuDialog
from neocfm.ui.qt.eeg.eeg_plot import EegPlot
from neocfm.ui.qt.eeg.filter_dialog import FilterDialog
from neocfm.ui.qt.eeg.player import Player
from neocfm.ui.qt.timeline.navigator import Navigator

_SENSITIVITIES_UV_PER_MM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100)
_SPLIT = object()
_SPEEDS_MM_PER_S = (7.5, 15, 30, 60)


def filter_text(chosen: DisplayFilter) -> str:
    notch = tr("notch {hz:g}", hz=chosen.notch_hz) if chosen.notch_hz else tr("no notch")
    return f"{chosen.high_pass_hz:g}–{chosen.low_pass_hz:g} Hz, {notch}"


class EegPanel(QWidget):
    changed = Signal()
    edit_montage_wanted = Signal()
    enlarged = Signal(bool)

    def __init__(self, board: Board, navigator: Navigator) -> None:
        super().__init__()
        self._board, self._navigator = board, navigator
        view = board.preferences.eeg
        self.plot = EegPlot(board, navigator)
        self.state = yielding_label()
        self.montage = Choice({}, name=tr("Montage"))
        self.montage.setMaximumWidth(190)
        self.montage.activated.connect(self._choose_montage)
        self.player = Player(navigator)
        self.caliper_button = toggle(tr("Caliper"), self.plot.measure)
        self.enlarge_button = toggle("↕", self.enlarged.emit, tr("Enlarge the EEG"))
        self.fit_button = toggle(
            tr("Fit"),
            lambda on: self._apply(replace(board.preferences.eeg, fit_channels=on)),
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
        choices = row(self.montage, self.filter_button, self.sensitivity, self.speed, spacing=4)
        bar = row((self.state, 1), paging, self.caliper_button, self.fit_button, self.enlarge_button, choices)
        self.fit_button.setChecked(view.fit_channels)
        self.list_montages()
        self.setLayout(column(bar, (row((self.plot, 1), self.plot.scroll_bar, spacing=0), 1), spacing=4))

    def list_montages(self) -> None:
        names = {montage.name: montage.name for montage in self._board.montages}
        shown = self._board.eeg_montage.name
        self.montage.offer({**names, shown: shown, _SPLIT: tr("One channel in bands…"), None: tr("Edit…")}, shown)

    def _split(self, channel: Channel) -> None:
        self._board.eeg_montage, self.plot.caliper = split_into_bands(channel), None
        self.list_montages()

    def _choose_montage(self) -> None:
        if (name := self.montage.value()) is None:
            self.list_montages()
            self.edit_montage_wanted.emit()
            return
        if name is _SPLIT:
            self.list_montages()
            channels = (*self._board.eeg_montage.channels, *referential_montage(self._board.recording).channels)
            actions = {channel.name: partial(self._split, channel) for channel in channels if not channel.band_hz}
            MenuDialog(self, tr("Split into delta, theta, alpha and beta"), actions).ask()
            return
        self._board.preferences.eeg = replace(
            self._board.preferences.eeg, montage="" if name == self._board.montage.name else name
        )
        self._board.choose_montages()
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
        time_text = self._board.clock.time_text(navigator.moment_s)
        if not navigator.can_be_live:
            role, text = "plain", tr("EEG at {time}", time=time_text)
        elif not navigator.is_live:
            role, text = "past", tr("PAST: {time}, not live", time=time_text)
        else:
            role, text = ("plain", tr("EEG: not live")) if stale_text else ("live", tr("● Live EEG"))
        set_role(self.state, role)
        self.state.setText(text)
        self.fit_button.setVisible(self.fit_button.isChecked() or self.plot.scroll_bar.maximum() > 0)
        self.player.setEnabled(not navigator.is_live)
        self.on_button.setEnabled(not navigator.is_live)
        self.plot.refresh(stale_text)

    def _choose_filter(self) -> None:
        dialog = FilterDialog(self, self._board.preferences.eeg.filter)
        dialog.ask(lambda: self._apply(replace(self._board.preferences.eeg, filter=dialog.value())))

    def _apply_choices(self) -> None:
        self._apply(
            replace(self._board.preferences.eeg, uv_per_mm=self.sensitivity.value(), mm_per_s=self.speed.value())
        )

    def _apply(self, view: EegView) -> None:
        self._board.preferences.eeg = view
        self.filter_button.setText(filter_text(view.filter))
        self.plot.update()
        self.changed.emit()
