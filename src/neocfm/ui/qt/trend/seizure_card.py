"""The box that counts the seizures."""

from collections.abc import Hashable

from PySide6.QtGui import QResizeEvent

from neocfm.app.review.seizure_tally import SeizureTally, seizure_tally
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.dsp.states.kinds import State
from neocfm.ui.qt.common.card import SMALLEST_PX, Card, Line
from neocfm.ui.qt.common.theme import theme

_HEIGHT_PX = 70
_MOST_DETAIL_LINES = 3
_DETAIL_SIZES_PX = (15, SMALLEST_PX)


class SeizureCard(Card):
    """Shows the count of seizures by kind, their burden, and what was not assessed."""

    def __init__(self, findings: ShownFindings) -> None:
        super().__init__()
        self._findings = findings
        self._counted: Hashable = None
        self.tally = SeizureTally("")
        self.setFixedHeight(_HEIGHT_PX)

    def refresh(self, live: bool) -> None:
        key = (self._findings.version, live, theme())
        if key != self._counted:
            self._counted = key
            self.tally = seizure_tally(self._findings, live)
            self._show_tally()

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._show_tally()

    def _show_tally(self) -> None:
        colours = theme()
        colour = colours.states[State.SEIZURE] if self.tally.any_found else colours.muted
        texts, size_px = self._fitting_details()
        details = [Line(text, colours.text, size_px) for text in texts]
        self.show_lines([Line(self.tally.headline, colour, size_px + 1, True), *details])

    def _fitting_details(self) -> tuple[list[str], int]:
        """Larger type is for fewer lines."""
        for spare_lines, size_px in zip((1, 0), _DETAIL_SIZES_PX, strict=True):
            texts = self.wrapped(self.tally.details, size_px)
            if len(texts) + spare_lines <= _MOST_DETAIL_LINES:
                return texts, size_px
        return self.wrapped(self.tally.brief_details, SMALLEST_PX), SMALLEST_PX
