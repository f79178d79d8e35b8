"""The report's trends, at a true 6 cm/h, and its raw EEG, at a true 30 mm/s."""

import math
from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor

from neocfm.app.review.board import Board, Lane
from neocfm.app.review.eeg_page import read_page
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.theme import LIGHT
from neocfm.ui.qt.eeg.eeg_drawing import PageGeometry, draw_page, draw_scale_bars
from neocfm.ui.qt.eeg.eeg_panel import filter_text
from neocfm.ui.qt.electrodes.impedance_views import draw_electrode_names, draw_impedance, electrode_groups
from neocfm.ui.qt.events.mark_strip import draw_marks
from neocfm.ui.qt.report.sheet import UNITS_PER_CM, Sheet
from neocfm.ui.qt.timeline import time_drawing
from neocfm.ui.qt.timeline.navigator import GUTTER_PX, STANDARD_CM_PER_H, TimeScale
from neocfm.ui.qt.trend.band import Band
from neocfm.ui.qt.trend.legend import ROW_PX, draw_legend, legend_rows
from neocfm.ui.qt.trend.trend_columns import TrendColumns
from neocfm.ui.qt.trend.trend_drawing import draw_amplitude_scale, draw_state_strip, draw_trend

TREND_HEIGHT, _STRIP, _EVENTS, _AXIS, _IMPEDANCE_LANE = 96, 13, 20, 24, 11
_LANE = TREND_HEIGHT + _STRIP + 5
# Three picture points to a unit are 305 dpi.
_SHARPNESS = 3
_EEG_MM_PER_S = 30
_EEG_GUTTER, _BARS = 70, 64


def draw_trends(sheet: Sheet, board: Board, span_s: tuple[float, float], on_progress: Callable[[float], None]) -> None:
    units_per_h = STANDARD_CM_PER_H * UNITS_PER_CM
    block_s = (sheet.width - GUTTER_PX) // (units_per_h / 4) * 900
    count = max(math.ceil((span_s[1] - span_s[0]) / block_s - 1e-3), 1)
    groups, view = electrode_groups(board.impedance.labels), board.preferences.trend
    legend_height = ROW_PX * len(legend_rows(view, LIGHT))
    below = _EVENTS + len(groups) * _IMPEDANCE_LANE + _AXIS + legend_height
    per_page = max(int(sheet.page_height - 40 - below) // _LANE, 1)
    parts = [board.lanes[first : first + per_page] for first in range(0, len(board.lanes), per_page)]
    sheet.heading(tr("Trend, 6 cm/h"), min(len(board.lanes), per_page) * _LANE + below)
    for index in range(count):
        on_progress(index / count)
        start_s = span_s[0] + index * block_s
        scale = TimeScale(
            start_s, 3600 / units_per_h, max(round(min(block_s, span_s[1] - start_s) / 3600 * units_per_h), 1)
        )
        for lanes in parts:
            sheet.need(len(lanes) * _LANE + below)
            _draw_block(sheet, board, lanes, scale, groups)
            draw_legend(sheet.painter, sheet.take(legend_height), view, LIGHT)


def _draw_block(sheet: Sheet, board: Board, lanes: list[Lane], scale: TimeScale, groups: dict[str, list[str]]) -> None:
    painter = sheet.painter

    def plot(height: float, below: float = 0) -> QRectF:
        return QRectF(GUTTER_PX, sheet.take(height + below).top(), scale.width_px, height)

    for lane in lanes:
        box = plot(TREND_HEIGHT, _STRIP + 5)
        columns = TrendColumns(board, Band(lane), scale)
        draw_trend(painter, box, columns, LIGHT, (_SHARPNESS, _SHARPNESS))
        draw_amplitude_scale(painter, box, LIGHT)
        _frame(sheet, box)
        draw_state_strip(painter, QRectF(box.left(), box.bottom() + 1, box.width(), _STRIP), columns.states, LIGHT)
        for line, text in enumerate((lane.row.title, lane.row.subtitle, lane.settings.algorithm)):
            drawing.draw_text(
                painter, QRectF(0, box.center().y() - 26 + 18 * line, 90, 18), text, LIGHT.text, 13, bold=not line
            )
    box = plot(_EVENTS)
    drawing.draw_text(painter, QRectF(0, box.top(), 110, _EVENTS), tr("Events"), LIGHT.text)
    draw_marks(painter, box, scale, board, LIGHT)
    if groups:
        box = plot(len(groups) * _IMPEDANCE_LANE)
        draw_impedance(painter, box, board, scale, groups, LIGHT, as_line=True)
        draw_electrode_names(painter, box, groups, LIGHT)
        drawing.draw_text(painter, QRectF(0, box.top(), 84, box.height()), "0–25 kΩ", LIGHT.text)
    time_drawing.draw_time_axis(painter, axis := sheet.take(_AXIS), scale, board.clock, LIGHT)
    if not time_drawing.time_ticks(board.clock, scale)[1]:
        start = tr("from {time}", time=board.clock.time_text(scale.left_s))
        drawing.draw_text(painter, axis.adjusted(GUTTER_PX, 3, 0, 0), start, LIGHT.text, 14)


def _frame(sheet: Sheet, box: QRectF) -> None:
    sheet.painter.setPen(QColor(LIGHT.border))
    sheet.painter.setBrush(Qt.BrushStyle.NoBrush)
    sheet.painter.drawRect(box)


def draw_eeg(sheet: Sheet, board: Board, time_s: float, title: str) -> None:
    view, channels, per_mm = board.preferences.eeg, board.eeg_montage.channels, UNITS_PER_CM / 10
    width = int(sheet.width - _EEG_GUTTER - _BARS)
    page_s = width / (_EEG_MM_PER_S * per_mm)
    start_s = max(min(time_s - page_s / 2, board.timeline.span_s - page_s), 0)
    scale = TimeScale(start_s, page_s / width, width, _EEG_GUTTER)
    per_page = int((sheet.page_height - 80) // UNITS_PER_CM)
    per_page = math.ceil(len(channels) / math.ceil(len(channels) / per_page))
    settings = f"{board.eeg_montage.name}, {filter_text(view.filter)}, {view.uv_per_mm:g} µV/mm, {_EEG_MM_PER_S} mm/s"
    for first in range(0, len(channels), per_page):
        shown = channels[first : first + per_page]
        lane = max(min(2 * UNITS_PER_CM, (sheet.page_height - 80) / len(shown)), UNITS_PER_CM)
        sheet.heading(f"{title}, {board.clock.full_text(time_s)}", lane * len(shown) + _AXIS + 19)
        sheet.entries([("", settings)], _EEG_GUTTER)
        box = sheet.take(lane * len(shown) + _AXIS)
        geometry = PageGeometry(
            QRectF(_EEG_GUTTER, box.top(), width, lane * len(shown)), scale, lane, per_mm / view.uv_per_mm
        )
        draw_page(
            sheet.painter,
            geometry,
            board,
            read_page(board.recording, shown, start_s, scale.right_s, view.filter),
            LIGHT,
            pen_px=0.7,
        )
        _frame(sheet, geometry.plot)
        time_drawing.draw_time_axis(
            sheet.painter,
            QRectF(-36, geometry.plot.bottom(), geometry.plot.right() + 36, _AXIS),
            scale,
            board.clock,
            LIGHT,
            with_date=False,
        )
        draw_scale_bars(
            sheet.painter, QRectF(geometry.plot.right(), box.top(), _BARS + 10, box.height()), geometry, LIGHT
        )
