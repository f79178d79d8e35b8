"""The part of the EEG's plot that shows ECG, respiration and the like."""

from collections.abc import Hashable

from PySide6.QtGui import QPainter

from neocfm.app.recordings.other_signals import OtherSignal
from neocfm.app.review.other_traces import Trace
from neocfm.app.review.raw_eeg import RawEeg
from neocfm.app.review.time_base import TimeBase
from neocfm.errors import CfmError
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import theme
from neocfm.ui.qt.eeg.other_drawing import OtherLanes, draw_paper, draw_traces

_LANE_PX = 52
_LARGEST_SHARE = 0.4


class OtherStrip:
    """Keeps the page's traces. They stay in place while the EEG above them scrolls."""

    def __init__(self, eeg: RawEeg, time_base: TimeBase) -> None:
        self._eeg = eeg
        self._time_base = time_base
        self._page: Hashable = None
        self._traces: list[Trace] = []
        self._problem = ""

    def height_px(self, room_px: int) -> int:
        """A lane is no higher than the EEG's would be, unless those are too low to read."""
        count = len(self._eeg.others.shown)
        even_px = room_px / (count + len(self._eeg.montage.channels))
        lane_px = min(max(even_px, room_px / 6), _LANE_PX)
        return int(min(count * lane_px, _LARGEST_SHARE * room_px))

    def gains_per_mm(self, lanes: OtherLanes) -> dict[OtherSignal, float]:
        self._read(lanes)
        return {trace.signal: self._eeg.others.gain_per_mm(trace, lanes.lane_mm) for trace in self._traces}

    def draw(self, painter: QPainter, lanes: OtherLanes) -> None:
        colours = theme()
        gains_per_mm = list(self.gains_per_mm(lanes).values())
        draw_paper(painter, lanes, self._time_base.clock, self._time_base.timeline, colours)
        draw_traces(painter, lanes, self._traces, gains_per_mm, colours)
        if self._problem:
            drawing.draw_text(painter, lanes.box, self._problem, colours.text, 15, drawing.CENTRE)

    def _read(self, lanes: OtherLanes) -> None:
        scale = lanes.scale
        notch_hz = self._eeg.view.filter.notch_hz
        page = scale.left_s, scale.right_s, notch_hz, self._eeg.others.shown
        if page == self._page and not self._problem:
            return
        self._page = page
        try:
            self._traces = self._eeg.others.read(scale.left_s, scale.right_s, notch_hz)
            self._problem = ""
        except CfmError as error:
            self._traces = []
            self._problem = str(error)
