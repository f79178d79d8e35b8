"""Asks what unit a file's EEG is in."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from neocfm.app.recordings.recording import Recording
from neocfm.errors import CfmError
from neocfm.text import tr
from neocfm.ui.qt.common.controls import Choice, column, label
from neocfm.ui.qt.common.dialog import Dialog, form


class UnitDialog(Dialog):
    """No unit is chosen beforehand, since a wrong one changes every amplitude a thousandfold."""

    def __init__(self, parent: QWidget | None, name: str, doubt: str, can_keep: bool) -> None:
        """`can_keep` offers to go on with the file as it is."""
        title = tr("What unit is the EEG in?")
        super().__init__(parent, title)
        self._can_keep = can_keep
        units = {"": tr("Choose…"), "uV": tr("Microvolts (µV)"), "mV": tr("Millivolts (mV)"), "V": tr("Volts (V)")}
        self.unit = Choice(units, "", tr("Unit"))
        advice = tr("A wrong unit makes the trend and its verdict wrong. If unsure, ask whoever made the file.")
        texts = (label(name, "muted", wrap=True), label(doubt, wrap=True), label(advice, wrap=True))
        self.setMinimumWidth(560)
        self.lay_out(column(label(title, "heading"), *texts, form((tr("Unit"), self.unit)), spacing=10), tr("Open"))

    def ask_unit(self, on_answer: Callable[[str], object]) -> None:
        """The answer is empty if the file is to be taken as it is."""
        if self._can_keep:
            self.add_action(tr("Open as it is"), lambda: on_answer(""))
        self.ask(lambda: on_answer(self._chosen()))

    def _chosen(self) -> str:
        if not self.unit.value():
            raise CfmError(tr("Choose the unit first."))
        return str(self.unit.value())


def unit_dialog_for(parent: QWidget | None, recording: Recording) -> UnitDialog:
    has_eeg = any(signal.lead for signal in recording.signals)
    return UnitDialog(parent, recording.path.name, recording.unit_doubt, can_keep=has_eeg)
