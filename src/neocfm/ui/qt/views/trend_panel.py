"""The trends, one above another, over the impedance and the clock."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from neocfm.app.analysis.board import Board
from neocfm.ui.qt.controls import STRETCH, column, holding, row
from neocfm.ui.qt.views.axes import TimeAxis
from neocfm.ui.qt.views.impedance_views import ImpedanceCard, ImpedancePlot
from neocfm.ui.qt.views.legend import Legend
from neocfm.ui.qt.views.mark_strip import MarkStrip
from neocfm.ui.qt.views.navigator import Navigator
from neocfm.ui.qt.views.trend_lane import TrendLane

_SIDE_SHARE = 0.17
_NARROWEST_SIDE_PX = 224


class TrendPanel(QWidget):
    def __init__(self, board: Board, navigator: Navigator) -> None:
        super().__init__()
        self._board, self._navigator = board, navigator
        self.lanes: list[TrendLane] = []
        self.axis = TimeAxis(board, navigator)
        self.impedance_plot, self.impedance_card = ImpedancePlot(board, navigator), ImpedanceCard(board)
        self.mark_strip = MarkStrip(board, navigator)
        self.legend = Legend(board)
        self._scroller = QScrollArea()
        self._scroller.setWidgetResizable(True)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._side = holding(column((self.impedance_card, 1)))
        below = row((column(self.mark_strip, self.impedance_plot, self.axis, STRETCH, spacing=0), 1), self._side)
        self.setLayout(column((self._scroller, 1), below, self.legend, spacing=0))
        for widget in (self.impedance_plot, self.impedance_card):
            widget.setVisible(bool(board.impedance.labels))
        self.rebuild()

    def rebuild(self) -> None:
        self.lanes = [TrendLane(self._board, self._navigator, lane) for lane in self._board.lanes]
        self._scroller.setWidget(holding(column(*((lane, 1) for lane in self.lanes), spacing=4)))
        self.legend.update()

    def refresh(self, time_s: float | None, caption: str) -> None:
        for lane in self.lanes:
            lane.refresh(time_s, caption)
        self.axis.refresh()
        self.mark_strip.refresh()
        if self._board.impedance.labels:
            self.impedance_plot.refresh()
            self.impedance_card.refresh(time_s)

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._side.setFixedWidth(max(_NARROWEST_SIDE_PX, round(self.width() * _SIDE_SHARE)))
