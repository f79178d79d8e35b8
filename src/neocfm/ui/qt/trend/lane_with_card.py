"""The base of every lane of the trend display: a plot, with a card beside it."""

from collections.abc import Hashable

from PySide6.QtWidgets import QWidget

from neocfm.text import tr
from neocfm.ui.qt.common.card import Card, Line
from neocfm.ui.qt.common.controls import row
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.timeline.navigator import GUTTER_PX
from neocfm.ui.qt.timeline.time_plot import TimePlot


class LaneWithCard(QWidget):
    """Lays out a plot and its card, and has the card written anew only when it could say something else."""

    def __init__(self, plot: TimePlot) -> None:
        super().__init__()
        self.plot = plot
        self.card = Card()
        self._described: Hashable = None
        self.setLayout(row(self.plot, (self.card, 1)))

    def refresh(self, time_s: float | None, caption: str) -> None:
        """`time_s` is None when no current signal exists, and `caption` then says why."""
        time_base = self.plot.time_base
        self.plot.setFixedWidth(GUTTER_PX + self.plot.navigator.width_px)
        self.plot.refresh()
        key = (time_s, caption, time_base.timeline, self.card_key())
        if key == self._described:
            return
        self._described = key
        if time_s is None:
            self.show_unknown(caption)
        elif reason := time_base.why_no_eeg(time_s):
            self.show_unknown(reason)
        else:
            self.describe(time_s, caption)

    def show_unknown(self, reason: str) -> None:
        self.card.show_lines([Line(tr("Not assessed"), theme().muted, 30, True), Line(reason, theme().text, 15)])

    def card_key(self) -> Hashable:
        """Changes whenever `describe` could say something else of the same moment."""
        raise NotImplementedError

    def describe(self, time_s: float, caption: str) -> None:
        raise NotImplementedError
