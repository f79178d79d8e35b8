"""The trends, one above another, over the impedance and the clock."""

from collections.abc import Sequence
from enum import Enum, auto

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from neocfm.app.review.contacts import Contacts
from neocfm.app.review.preferences import TrendView
from neocfm.app.review.time_base import TimeBase
from neocfm.ui.qt.common.controls import STRETCH, column, holding, row
from neocfm.ui.qt.electrodes.impedance_card import ImpedanceCard
from neocfm.ui.qt.electrodes.impedance_plot import ImpedancePlot
from neocfm.ui.qt.events.mark_strip import MarkStrip
from neocfm.ui.qt.timeline.navigator import Navigator
from neocfm.ui.qt.timeline.time_axis import TimeAxis
from neocfm.ui.qt.trend.lane_with_card import LaneWithCard
from neocfm.ui.qt.trend.legend import Legend
from neocfm.ui.qt.trend.seizure_card import SeizureCard
from neocfm.ui.qt.trend.trend_lane import LOWEST_LANE_PX

__all__ = ["Footer", "SeizureCard", "TrendPanel"]

_SIDE_SHARE = 0.17
_GLANCE_SIDE_SHARE = 0.225
_NARROWEST_SIDE_PX = 224


class Footer(Enum):
    """How much is shown under the lanes, besides the marks and the clock."""

    FULL = auto()
    WITHOUT_LEGEND = auto()
    GLANCE = auto()
    BARE = auto()

    @property
    def has_figures(self) -> bool:
        return self in (Footer.FULL, Footer.WITHOUT_LEGEND)


class TrendPanel(QWidget):
    """Stacks the lanes that it is given over the marks, the impedance, the clock and the legend."""

    findings_wanted = Signal()

    def __init__(
        self,
        time_base: TimeBase,
        navigator: Navigator,
        contacts: Contacts,
        mark_strip: MarkStrip,
        seizure_card: SeizureCard,
    ) -> None:
        super().__init__()
        self._navigator = navigator
        self._has_impedance = bool(contacts.labels)
        self.lanes: list[LaneWithCard] = []
        self.seizure_card = seizure_card
        self.seizure_card.tapped.connect(self.findings_wanted)
        self.axis = TimeAxis(time_base, navigator)
        self.impedance_plot = ImpedancePlot(time_base, navigator, contacts)
        self.impedance_card = ImpedanceCard(contacts)
        self.mark_strip = mark_strip
        self.legend = Legend()
        self._scroller = QScrollArea()
        self._scroller.setWidgetResizable(True)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.side_cards = column(self.seizure_card, (self.impedance_card, 100), STRETCH, spacing=0)
        self._side = holding(self.side_cards)
        below = column(self.mark_strip, self.impedance_plot, self.axis, STRETCH, self.legend, spacing=0)
        self.setLayout(column((self._scroller, 1), row((below, 1), self._side), spacing=0))
        self.show_footer(Footer.FULL)

    def show_footer(self, footer: Footer) -> None:
        self._footer = footer
        for widget in (self.impedance_plot, self.impedance_card):
            widget.setVisible(self._has_impedance and footer.has_figures)
        self.seizure_card.setVisible(footer.has_figures)
        self.legend.setVisible(footer in (Footer.FULL, Footer.GLANCE))
        self.legend.use_plain_words(footer is Footer.GLANCE)
        self._side.setFixedWidth(self.side_px)

    @property
    def side_px(self) -> int:
        """The width of the cards."""
        share = _GLANCE_SIDE_SHARE if self._footer is Footer.GLANCE else _SIDE_SHARE
        return max(_NARROWEST_SIDE_PX, round(self.width() * share))

    def keep_two_lanes_in_view(self) -> None:
        self._scroller.setMinimumHeight(2 * LOWEST_LANE_PX + 2)

    @property
    def hides_lanes(self) -> bool:
        return self._scroller.verticalScrollBar().maximum() > 0

    def show_view(self, view: TrendView, trends: Sequence[LaneWithCard], extras: Sequence[LaneWithCard]) -> None:
        """Replaces all the lanes."""
        self.lanes = [*trends, *extras]
        for lane in trends:
            lane.card.tapped.connect(self.findings_wanted)
        self._scroller.setWidget(
            holding(column(*((lane, 2) for lane in trends), *((lane, 1) for lane in extras), spacing=2))
        )
        self.impedance_plot.as_line = view.impedance_as_line
        self.legend.show_view(view)

    def refresh(self, time_s: float | None, caption: str) -> None:
        for lane in self.lanes:
            lane.refresh(time_s, caption)
        self.axis.refresh()
        self.mark_strip.refresh()
        if not self._footer.has_figures:
            return
        self.seizure_card.refresh(live=self._navigator.can_be_live)
        if self._has_impedance:
            self.impedance_plot.refresh()
            self.impedance_card.refresh(time_s)

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._side.setFixedWidth(self.side_px)
