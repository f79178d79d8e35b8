"""Adds a seizure that the detector missed."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from neocfm.app.findings.seizures import Seizure, Span
from neocfm.app.recordings.channels import Channel
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.review.seizure_rulings import NoEegError, SeizureRulings
from neocfm.text import tr
from neocfm.ui.qt.common.controls import Choice, column
from neocfm.ui.qt.common.dialog import Dialog, form
from neocfm.ui.qt.timeline.navigator import Navigator
from neocfm.ui.qt.timeline.time_field import TimeField
from neocfm.ui.qt.touch.keypad import Keypad

_GUESSED_SEIZURE_S = 30


class SeizureDialog(Dialog):
    """Asks for a seizure's start, end and channel."""

    def __init__(
        self, parent: QWidget, channels: Sequence[Channel], clock: Clock, span_s: float, guess_s: tuple[float, float]
    ) -> None:
        super().__init__(parent, tr("Add a seizure"))
        self.start, self.end = (TimeField(clock, span_s, time_s) for time_s in guess_s)
        self.channel = Choice({"": tr("All channels"), **{channel.name: channel.title for channel in channels}})
        keypad = Keypad(":")
        for moment in (self.start, self.end):
            keypad.attach(moment.time, replace_whole=True)
        entries = form((tr("From"), self.start), (tr("To"), self.end), (tr("Channel"), self.channel))
        self.lay_out(column(entries, keypad, spacing=10), tr("Add"))
        self.start.time.setFocus()
        self.start.time.selectAll()
        self._bedside_offered = False

    def offer_bedside(self, record: Callable[[], None]) -> None:
        if not self._bedside_offered:
            self._bedside_offered = True
            self.add_action(tr("Record as seen at the bedside"), record)

    def value(self) -> Seizure:
        return Seizure((Span(self.channel.value(), self.start.value(), self.end.value()),))


def add_seizure(
    window: QWidget, channels: Sequence[Channel], rulings: SeizureRulings, clock: Clock, navigator: Navigator
) -> None:
    """Offers the selected stretch, or else one from the cursor."""
    end_s = min(navigator.moment_s + _GUESSED_SEIZURE_S, navigator.span_s)
    guess_s = navigator.selection_s or (max(end_s - _GUESSED_SEIZURE_S, 0), end_s)
    dialog = SeizureDialog(window, channels, clock, navigator.span_s, guess_s)

    def add() -> None:
        try:
            rulings.add(dialog.value())
        except NoEegError:
            dialog.offer_bedside(lambda: rulings.add_seen_at_bedside(dialog.value()))
            raise

    dialog.ask(add)
