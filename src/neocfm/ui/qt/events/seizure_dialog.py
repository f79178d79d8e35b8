"""Adds a seizure that the detector missed."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from neocfm.app.chart.journal import Journal
from neocfm.app.findings.seizures import Ruling, Seizure, Span, judge
from neocfm.app.recordings.channels import Channel
from neocfm.app.recordings.clock_time import Clock
from neocfm.text import tr
from neocfm.ui.qt.common.controls import Choice
from neocfm.ui.qt.common.dialog import Dialog, form
from neocfm.ui.qt.timeline.navigator import Navigator
from neocfm.ui.qt.timeline.time_field import TimeField

_GUESSED_SEIZURE_S = 30


class SeizureDialog(Dialog):
    """Asks for a seizure's start, end and channel."""

    def __init__(
        self, parent: QWidget, channels: Sequence[Channel], clock: Clock, span_s: float, guess_s: tuple[float, float]
    ) -> None:
        super().__init__(parent, tr("Add a seizure"))
        self.start, self.end = (TimeField(clock, span_s, time_s) for time_s in guess_s)
        self.channel = Choice({"": tr("All channels"), **{channel.name: channel.title for channel in channels}})
        self.setMinimumWidth(620)
        self.lay_out(form((tr("From"), self.start), (tr("To"), self.end), (tr("Channel"), self.channel)), tr("Add"))

    def value(self) -> Seizure:
        return Seizure((Span(self.channel.value(), self.start.value(), self.end.value()),))


def add_seizure(
    window: QWidget, channels: Sequence[Channel], journal: Journal, clock: Clock, navigator: Navigator
) -> None:
    """Offers the selected stretch, or else one from the cursor."""
    end_s = min(navigator.moment_s + _GUESSED_SEIZURE_S, navigator.span_s)
    guess_s = navigator.selection_s or (max(end_s - _GUESSED_SEIZURE_S, 0), end_s)
    dialog = SeizureDialog(window, channels, clock, navigator.span_s, guess_s)
    dialog.ask(lambda: judge(journal, dialog.value(), Ruling.CONFIRMED))
