"""The dialog that shows, hides and sizes ECG, respiration and the like. Each change shows at once."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFrame, QScrollArea, QScroller, QWidget

from neocfm.app.recordings.other_signals import OtherSignal
from neocfm.app.review.other_traces import MOST_SHOWN, OtherTraces, amount_text, stepped_gain
from neocfm.text import tr
from neocfm.ui.qt.common.controls import STRETCH, button, column, holding, label, row
from neocfm.ui.qt.common.dialog import IDLE_S, Dialog

_ROWS_IN_VIEW = 5
_ROW_PX = 52


class SignalRow(QWidget):
    """The controls of one signal."""

    def __init__(self, signal: OtherSignal, step: Callable[[int], None], fit: Callable[[], None]) -> None:
        super().__init__()
        name = signal.label.replace("&", "&&")
        self.shown = QCheckBox(f"{name}, {float(signal.rate_hz):g} Hz")
        self.gain = label()
        self.gain.setMinimumWidth(130)
        self.gain.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.smaller = button(tr("Smaller"), lambda: step(1))
        self.larger = button(tr("Larger"), lambda: step(-1))
        self.fit = button(tr("Fit"), fit, name=tr("Fit to this page"))
        self.setLayout(row((self.shown, 1), self.gain, self.smaller, self.larger, self.fit))


class OtherSignalsDialog(Dialog):
    """`redraw` shows the signals as they now are, and returns the gains of those that are shown."""

    closes_when_idle_s = IDLE_S

    def __init__(self, parent: QWidget, others: OtherTraces, redraw: Callable[[], Mapping[OtherSignal, float]]) -> None:
        super().__init__(parent, tr("Other signals"))
        self._others = others
        self._redraw = redraw
        self.rows = {signal: self._make_row(signal) for signal in others.available}
        hint = tr("Up to {count} are shown, positive up. They never enter a trend.", count=MOST_SHOWN)
        self.lay_out(column((self._scrolling_rows(), 1), label(hint)), tr("Close"), None)
        self._show_state()

    def _make_row(self, signal: OtherSignal) -> SignalRow:
        controls = SignalRow(signal, partial(self._step, signal), partial(self._fit, signal))
        controls.shown.setChecked(signal in self._others.shown)
        controls.shown.toggled.connect(partial(self._show, signal))
        return controls

    def _scrolling_rows(self) -> QScrollArea:
        rows = holding(column(*self.rows.values(), STRETCH))
        area = QScrollArea()
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidgetResizable(True)
        area.setWidget(rows)
        area.setMinimumSize(680, _ROW_PX * min(len(self.rows), _ROWS_IN_VIEW) + 8)
        QScroller.grabGesture(area.viewport(), QScroller.ScrollerGestureType.TouchGesture)
        return area

    def _show(self, signal: OtherSignal, shown: bool) -> None:
        self._others.show(signal, shown)
        self._show_state()

    def _step(self, signal: OtherSignal, steps: int) -> None:
        self._others.choose_gain(signal, stepped_gain(self._gains_per_mm[signal], steps))
        self._show_state()

    def _fit(self, signal: OtherSignal) -> None:
        self._others.fit_again(signal)
        self._show_state()

    def _show_state(self) -> None:
        self._gains_per_mm = self._redraw()
        has_room = len(self._others.shown) < MOST_SHOWN
        for signal, controls in self.rows.items():
            gain_per_mm = self._gains_per_mm.get(signal)
            controls.shown.setEnabled(has_room or signal in self._others.shown)
            controls.gain.setText(f"{amount_text(gain_per_mm, signal)}/mm" if gain_per_mm else "")
            for each in (controls.smaller, controls.larger, controls.fit):
                each.setEnabled(gain_per_mm is not None)
