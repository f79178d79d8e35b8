"""The trends, one above another, over the impedance and the clock."""

from collections.abc import Hashable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from neocfm.app.review.board import Board
from neocfm.app.review.extra_trends import Extra
from neocfm.dsp.states.kinds import State
from neocfm.text import tr
from neocfm.ui.qt.common.card import Card, Line
from neocfm.ui.qt.common.controls import STRETCH, column, holding, row
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.electrodes.impedance_views import ImpedanceCard, ImpedancePlot
from neocfm.ui.qt.events.mark_strip import MarkStrip
from neocfm.ui.qt.timeline.navigator import Navigator
from neocfm.ui.qt.trend.axes import TimeAxis
from neocfm.ui.qt.trend.curve_lane import CurveLane
from neocfm.ui.qt.trend.legend import Legend
from neocfm.ui.qt.trend.spectral_lanes import SpectralLane
from neocfm.ui.qt.trend.trend_lane import LaneWithCard, TrendLane

_SIDE_SHARE = 0.17
_NARROWEST_SIDE_PX = 224


class TrendPanel(QWidget):
    findings_wanted = Signal()

    def __init__(self, board: Board, navigator: Navigator) -> None:
        super().__init__()
        self._board, self._navigator = board, navigator
        self.lanes: list[LaneWithCard] = []
        self.seizure_card = Card()
        self._counted: Hashable = None
        self.seizure_card.setFixedHeight(26)
        self.seizure_card.tapped.connect(self.findings_wanted)
        self.axis = TimeAxis(board, navigator)
        self.impedance_plot, self.impedance_card = ImpedancePlot(board, navigator), ImpedanceCard(board)
        self.mark_strip = MarkStrip(board, navigator)
        self.legend = Legend(board)
        self._scroller = QScrollArea()
        self._scroller.setWidgetResizable(True)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._side = holding(column(self.seizure_card, (self.impedance_card, 100), STRETCH, spacing=0))
        below = row((column(self.mark_strip, self.impedance_plot, self.axis, STRETCH, spacing=0), 1), self._side)
        self.setLayout(column((self._scroller, 1), below, self.legend, spacing=0))
        for widget in (self.impedance_plot, self.impedance_card):
            widget.setVisible(bool(board.impedance.labels))
        self.rebuild()

    def rebuild(self) -> None:
        board, navigator = self._board, self._navigator
        trends = [TrendLane(board, navigator, lane) for lane in board.lanes]
        extras: list[LaneWithCard] = []
        for extra in board.preferences.trend.extras:
            if extra in (Extra.SPECTROGRAM, Extra.BAND_SHARES):
                extras += [SpectralLane(board, navigator, each, extra) for each in board.rows]
            else:
                extras.append(CurveLane(board, navigator, extra))
        self.lanes = [*trends, *extras]
        for lane in trends:
            lane.card.tapped.connect(self.findings_wanted)
        self._scroller.setWidget(
            holding(column(*((lane, 2) for lane in trends), *((lane, 1) for lane in extras), spacing=2))
        )
        self.legend.refresh()

    def refresh(self, time_s: float | None, caption: str) -> None:
        for lane in self.lanes:
            lane.refresh(time_s, caption)
        self.axis.refresh()
        self.mark_strip.refresh()
        if (key := (self._board.findings_version, self._navigator.can_be_live, theme())) != self._counted:
            self._counted = key
            self.seizure_card.show_lines([self._seizure_line()])
        if self._board.impedance.labels:
            self.impedance_plot.refresh()
            self.impedance_card.refresh(time_s)

    def _seizure_line(self) -> Line:
        """Live, the burden is that of the last hour. In review, it is that of the worst."""
        findings, colours = self._board.findings, theme()
        if self._board.states.progress < 1 or self._board.states.error:
            return Line(tr("Seizures: not counted yet"), colours.muted)
        if not findings.seizure_count or not findings.length:
            return Line(tr("No seizures found" if findings.any_judged else "Seizures: not judged yet"), colours.muted)
        live = self._navigator.can_be_live
        burden = float(findings.burden_min_per_h[-1] if live else findings.burden_min_per_h.max())
        count = tr("1 seizure") if findings.seizure_count == 1 else tr("{n} seizures", n=findings.seizure_count)
        text = tr("{count}, {burden} min/h", count=count, burden=f"{burden:.{int(burden < 10)}f}")
        return Line(
            ("▲ " if burden > findings.limits.burden_min_per_h else "") + text, colours.states[State.SEIZURE], 16, True
        )

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._side.setFixedWidth(max(_NARROWEST_SIDE_PX, round(self.width() * _SIDE_SHARE)))
