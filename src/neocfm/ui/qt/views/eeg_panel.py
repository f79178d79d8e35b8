"""The raw EEG with its settings always in view above it."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from neocfm.app.analysis.board import Board
from neocfm.app.preferences import EegView
from neocfm.dsp.display_filter import DisplayFilter
from neocfm.text import tr
from neocfm.ui.qt.controls import Choice, button, column, label, row, set_role, yielding_label
from neocfm.ui.qt.dialogs.filter_dialog import FilterDialog
from neocfm.ui.qt.views.eeg_view import EegPlot
from neocfm.ui.qt.views.navigator import Navigator

_SENSITIVITIES_UV_PER_MM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100)
_SPEEDS_MM_PER_S = (7.5, 15, 30, 60)


def filter_text(chosen: DisplayFilter) -> str:
    notch = tr("notch {hz:g}", hz=chosen.notch_hz) if chosen.notch_hz else tr("no notch")
    return f"{chosen.high_pass_hz:g}–{chosen.low_pass_hz:g} Hz, {notch}"


class EegPanel(QWidget):
    changed = Signal()

    def __init__(self, board: Board, navigator: Navigator) -> None:
        super().__init__()
        self._board, self._navigator = board, navigator
        view = board.preferences.eeg
        self.plot = EegPlot(board, navigator)
        self.state = label()
        self._montage = yielding_label(role="muted")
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
        self.tools = row()
        bar = row(
            self.state,
            (self._montage, 1),
            self.tools,
            self.back_button,
            self.on_button,
            self.filter_button,
            self.sensitivity,
            self.speed,
        )
        self.setLayout(column(bar, (row((self.plot, 1), self.plot.scroll_bar, spacing=0), 1), spacing=4))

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
            role, text = "past", tr("PAST: EEG at {time}, not live", time=time_text)
        else:
            role, text = ("plain", tr("EEG: not live")) if stale_text else ("live", tr("● Live EEG"))
        set_role(self.state, role)
        self.state.setText(text)
        self._montage.setText(tr("Montage: {name}", name=self._board.montage.name))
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
