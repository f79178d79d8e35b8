"""The report's raw EEG, at a true speed and at a gain that fits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from neocfm.app.chart.marks import MarkIndex
from neocfm.app.recordings.channels import Channel
from neocfm.app.review.contacts import Contacts
from neocfm.app.review.other_traces import Trace, fitting_gain_per_mm
from neocfm.app.review.raw_eeg import RawEeg, filter_text
from neocfm.app.review.report_eeg import Excerpt, fitting_gain_uv_per_mm
from neocfm.app.review.time_base import TimeBase
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import LIGHT
from neocfm.ui.qt.eeg.eeg_drawing import PageGeometry, draw_channel_names, draw_remarks, draw_scale_bars, draw_signal
from neocfm.ui.qt.eeg.other_drawing import OtherLanes, draw_paper, draw_traces
from neocfm.ui.qt.report.sheet import UNITS_PER_CM, Sheet
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import TimeScale

_GUTTER = 70
_BARS = 64
_AXIS = 22
_CAPTION = 19
_TITLES = 35 + _CAPTION
_UNITS_PER_MM = UNITS_PER_CM / 10
_PEN = 0.7
_LOWEST_LANE = 0.7 * UNITS_PER_CM
_USUAL_LANE = UNITS_PER_CM
_HIGHEST_LANE = 2 * UNITS_PER_CM
_OTHER_LANE = 0.9 * UNITS_PER_CM


@dataclass(frozen=True)
class _Layout:
    """An excerpt is drawn as `scales`, one strip under the other, for each of the groups of channels."""

    groups: Sequence[Sequence[Channel]]
    scales: Sequence[TimeScale]
    lane_height: float


@dataclass(frozen=True)
class EegFigure:
    """Prints excerpts of raw EEG, two to a page where their channels allow it."""

    eeg: RawEeg
    time_base: TimeBase
    contacts: Contacts
    marks: MarkIndex
    cleaning_text: str = ""

    def draw(self, sheet: Sheet, excerpt: Excerpt) -> None:
        layout = self._layout(sheet, excerpt)
        uv_per_mm = self._gain_uv_per_mm(excerpt, layout)
        settings = f"{filter_text(self.eeg.view.filter)}, {uv_per_mm:g} µV/mm, {excerpt.mm_per_s:g} mm/s"
        traces = [self._read_others(scale) for scale in layout.scales]
        gains_per_mm = [_fitting_gain_per_mm(strips) for strips in zip(*traces, strict=True)]
        polarity = tr("other signals positive up") if gains_per_mm else ""
        caption = "; ".join(filter(None, (settings, polarity, self.cleaning_text, excerpt.remark)))
        for channels in layout.groups:
            strip_height = layout.lane_height * len(channels) + self._below_eeg
            sheet.need(_TITLES + len(layout.scales) * strip_height)
            sheet.heading(excerpt.title)
            # One line, so that the strips still fit. The list of events names every channel.
            drawing.draw_text(sheet.painter, sheet.take(_CAPTION).adjusted(_GUTTER, 0, 0, 0), caption, LIGHT.text)
            for scale, others in zip(layout.scales, traces, strict=True):
                plot = QRectF(_GUTTER, sheet.take(strip_height).top(), scale.width_px, strip_height - self._below_eeg)
                geometry = PageGeometry(plot, scale, layout.lane_height, _UNITS_PER_MM / uv_per_mm)
                self._draw_strip(sheet, geometry, channels)
                self._draw_below(sheet, geometry, others, gains_per_mm)

    @property
    def _below_eeg(self) -> float:
        """The height of a strip's other signals and its axis."""
        return len(self.eeg.others.shown) * _OTHER_LANE + _AXIS

    def _read_others(self, scale: TimeScale) -> list[Trace]:
        return self.eeg.others.read(scale.left_s, scale.right_s, self.eeg.view.filter.notch_hz)

    def _layout(self, sheet: Sheet, excerpt: Excerpt) -> _Layout:
        channels = excerpt.channels
        room = sheet.page_height - _TITLES - 1
        page_count = math.ceil(len(channels) / ((room - self._below_eeg) // _LOWEST_LANE))
        per_page = math.ceil(len(channels) / page_count)
        groups = [channels[first : first + per_page] for first in range(0, len(channels), per_page)]
        runs_on = excerpt.lead_s is not None and 2 * (per_page * _LOWEST_LANE + self._below_eeg) <= room
        scales = self._scales(sheet, excerpt, 2 if runs_on else 1)
        on_half_a_page = ((room - _TITLES) / 2 / len(scales) - self._below_eeg) / per_page
        on_a_page = (room / len(scales) - self._below_eeg) / per_page
        lane_height = on_half_a_page if on_half_a_page >= _USUAL_LANE else on_a_page
        return _Layout(groups, scales, min(lane_height, _HIGHEST_LANE))

    def _scales(self, sheet: Sheet, excerpt: Excerpt, most: int) -> list[TimeScale]:
        width = int(sheet.width - _GUTTER - _BARS)
        strip_s = width / (excerpt.mm_per_s * _UNITS_PER_MM)
        span_s = self.time_base.span_s
        lead_s = strip_s / 2 if excerpt.lead_s is None else excerpt.lead_s
        start_s = max(min(excerpt.time_s - lead_s, span_s - strip_s), 0)
        lefts_s = (start_s + index * strip_s for index in range(most))
        return [TimeScale(left_s, strip_s / width, width, _GUTTER) for left_s in lefts_s if left_s < span_s - 1e-3]

    def _gain_uv_per_mm(self, excerpt: Excerpt, layout: _Layout) -> float:
        pages = [self.eeg.read_page(excerpt.fitted, scale.left_s, scale.right_s) for scale in layout.scales]
        room_mm = layout.lane_height / 2 / _UNITS_PER_MM
        return fitting_gain_uv_per_mm(np.hstack([page.eeg_uv for page in pages]), room_mm, excerpt.least_uv_per_mm)

    def _draw_strip(self, sheet: Sheet, geometry: PageGeometry, channels: Sequence[Channel]) -> None:
        painter = sheet.painter
        plot = geometry.plot
        clock = self.time_base.clock
        page = self.eeg.read_page(channels, geometry.scale.left_s, geometry.scale.right_s)
        draw_channel_names(painter, geometry, channels, LIGHT)
        draw_signal(painter, geometry, page, clock, self.contacts, LIGHT, _PEN)
        draw_remarks(painter, geometry, channels, self.time_base.timeline, self.contacts, self.marks, LIGHT)
        sheet.frame(plot)
        bars_height = plot.height() if self.eeg.others.shown else plot.height() + _AXIS
        draw_scale_bars(painter, QRectF(plot.right(), plot.top(), _BARS + 10, bars_height), geometry, LIGHT)

    def _draw_below(
        self, sheet: Sheet, geometry: PageGeometry, traces: Sequence[Trace], gains_per_mm: Sequence[float]
    ) -> None:
        plot = geometry.plot
        clock = self.time_base.clock
        box = QRectF(plot.left(), plot.bottom(), plot.width(), len(traces) * _OTHER_LANE)
        if traces:
            lanes = OtherLanes(box, geometry.scale, _UNITS_PER_MM, _BARS + 10, len(traces))
            draw_paper(sheet.painter, lanes, clock, self.time_base.timeline, LIGHT)
            draw_traces(sheet.painter, lanes, traces, gains_per_mm, LIGHT, _PEN)
            sheet.frame(box)
        axis = QRectF(-36, box.bottom(), plot.right() + 36, _AXIS)
        time_drawing.draw_time_axis(sheet.painter, axis, geometry.scale, clock, LIGHT, with_date=False)


def _fitting_gain_per_mm(strips: Sequence[Trace]) -> float:
    """One gain for all strips of a signal."""
    return fitting_gain_per_mm(max(trace.swing for trace in strips), _OTHER_LANE / _UNITS_PER_MM)
