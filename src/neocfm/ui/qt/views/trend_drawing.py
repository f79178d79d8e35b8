"""Draws one trend: the scale, the density band and what is missing from it."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from neocfm.app.analysis.board import Board, Lane
from neocfm.app.analysis.jobs import SeriesJob
from neocfm.app.analysis.reading import state_text
from neocfm.dsp.arrays import Array, true_runs
from neocfm.dsp.density import density_picture, scale_height
from neocfm.dsp.spectral.rhythms import NEUTRAL
from neocfm.dsp.states.kinds import State
from neocfm.dsp.steps import STEP_S, run_edges
from neocfm.text import tr
from neocfm.ui.qt.theme import Theme, faded, font
from neocfm.ui.qt.views import drawing
from neocfm.ui.qt.views.navigator import TimeScale

_LIMIT_LINES_UV = (5, 10)
_GRID_LINES_UV = (25, 50)
# A column counts as untrusted once an electrode has failed for this share of it.
_UNTRUSTED_SHARE = 0.1


def amplitude_y(plot: QRectF, amplitude_uv: float) -> float:
    return plot.bottom() - 0.5 - float(scale_height(amplitude_uv)) * (plot.height() - 1)


def untrusted_columns(board: Board, lane: Lane, scale: TimeScale) -> Array:
    if not board.impedance.labels:
        return np.zeros(scale.width_px, bool)
    edges = scale.column_edges(step_s := board.impedance.step_for(scale.seconds_per_px))
    failed = (
        board.impedance.worst_kohm(lane.row.electrodes, edges[0], edges[-1] + 1, step_s)
        > board.preferences.impedance.alarm_kohm
    )
    untrusted: Array = drawing.per_column(np.add, failed.astype(np.int32), edges) > _UNTRUSTED_SHARE * np.diff(edges)
    return untrusted


def column_states(board: Board, lane: Lane, scale: TimeScale) -> Array:
    """The state in the middle of each column, unless a seizure is anywhere in it."""
    edges, findings = scale.column_edges(STEP_S), board.findings
    known = findings.states_of(lane.row.indices, slice(edges[0], edges[-1] + 1))
    states = np.zeros(edges[-1] + 1 - edges[0], np.uint8)
    states[: len(known)] = known
    # The newest seconds are still being measured, and go on in the colour before them.
    states[len(known) : max(findings.length + 2 - edges[0], 0)] = known[-1] if len(known) else 0
    seizing = drawing.per_column(np.maximum, states, edges) == State.SEIZURE
    return np.where(seizing, State.SEIZURE, states[(edges[:-1] + edges[1:]) // 2 - edges[0]])


def column_colours(board: Board, lane: Lane, scale: TimeScale, colours: Theme, untrusted: Array) -> Array:
    if board.colours:
        return np.where(
            untrusted, drawing.rgb(colours.states[State.ARTEFACT]), _rhythm_colours(board.colours, lane, scale, colours)
        )
    states = column_states(board, lane, scale)
    states[untrusted & (states != State.SEIZURE)] = State.ARTEFACT
    column_rgb: Array = np.array(list(map(drawing.rgb, colours.states)))[states]
    return column_rgb


def _rhythm_colours(job: SeriesJob, lane: Lane, scale: TimeScale, colours: Theme) -> Array:
    """Each column takes the commonest rhythm among its samples, of which at most 64 are looked at."""
    indices = scale.column_samples(job.step_s, 64)
    palette = np.array([drawing.rgb(colour) for colour in (*colours.rhythms, colours.rhythms[NEUTRAL])])
    values = job.series.values
    if not values.size:
        return np.full(scale.width_px, palette[-1])
    rhythms = np.concatenate([values[row].take(indices, mode="clip") for row in lane.row.indices], axis=1).astype(
        np.float32
    )
    votes = np.stack([(rhythms == index).sum(axis=1) for index in range(NEUTRAL + 1)], axis=1)
    column_rgb: Array = palette[np.where(votes.any(axis=1), votes.argmax(axis=1), -1)]
    return column_rgb


def draw_state_strip(
    painter: QPainter, strip: QRectF, board: Board, lane: Lane, scale: TimeScale, colours: Theme
) -> None:
    """Names each state where there is room, so that it is not told by colour alone."""
    states = column_states(board, lane, scale)
    starts, ends = run_edges(states)
    inks = [faded(colour, 0.9) for colour in colours.states]
    for first, end, number in zip(starts.tolist(), ends.tolist(), states[starts].tolist(), strict=True):
        if number:
            painter.fillRect(QRectF(strip.left() + first, strip.top(), end - first, strip.height()), inks[number])
    painter.setFont(font(11, True))
    for first, end in zip(starts[ends - starts >= 8].tolist(), ends[ends - starts >= 8].tolist(), strict=True):
        if state := State(states[first]):
            text = state_text(state)
            text = text if painter.fontMetrics().horizontalAdvance(text) + 6 < end - first else text[0]
            drawing.draw_text(
                painter,
                QRectF(strip.left() + first - 2, strip.top(), end - first + 4, strip.height()),
                text,
                colours.plot,
                11,
                drawing.CENTRE,
                True,
            )


def band_image(lane: Lane, scale: TimeScale, row_count: int, column_rgb: Array, gamma: float = 1) -> QImage:
    edges = scale.column_edges(lane.job.step_s)
    amplitudes_uv = lane.row.of(lane.job.series.values[:, edges[0] : edges[-1] + 1])
    strength = density_picture(amplitudes_uv, edges - edges[0], row_count)
    return drawing.ink_image(strength if gamma == 1 else strength**gamma, column_rgb)


def draw_trend(
    painter: QPainter,
    plot: QRectF,
    board: Board,
    lane: Lane,
    scale: TimeScale,
    colours: Theme,
    sharpness: tuple[int, float] = (1, 1),
) -> None:
    """`sharpness` is the number of picture columns and rows for each unit of the painter."""
    painter.fillRect(plot, QColor(colours.plot))
    for tick_s in drawing.time_ticks(board.clock, scale)[1]:
        drawing.draw_vertical(painter, plot, scale.x(tick_s), colours.grid)
    _draw_levels(painter, plot, _GRID_LINES_UV, QColor(colours.grid))
    untrusted = untrusted_columns(board, lane, scale)
    column_rgb = column_colours(board, lane, scale, colours, untrusted)
    gamma = sharpness[0] ** -0.5  # Thinner strokes need more ink to look the same.
    fine = replace(scale, seconds_per_px=scale.seconds_per_px / sharpness[0], width_px=scale.width_px * sharpness[0])
    painter.drawImage(
        plot,
        band_image(lane, fine, max(round(plot.height() * sharpness[1]), 2), np.repeat(column_rgb, sharpness[0]), gamma),
    )
    for first, end in true_runs(untrusted):
        _mark_untrusted(painter, QRectF(plot.left() + first, plot.top(), end - first, plot.height()), colours)
    drawing.draw_gaps(painter, plot, scale, board.timeline, colours)
    _mark_not_computed(painter, plot, board, lane, scale, colours)
    _draw_levels(painter, plot, _LIMIT_LINES_UV, faded(colours.limit_line, 0.85))
    _draw_scale(painter, plot, colours)


def _draw_levels(painter: QPainter, plot: QRectF, levels_uv: tuple[int, ...], colour: QColor) -> None:
    for level_uv in levels_uv:
        y = amplitude_y(plot, level_uv)
        drawing.draw_line(painter, QLineF(plot.left(), y, plot.right() - 1, y), colour)


def _draw_scale(painter: QPainter, plot: QRectF, colours: Theme) -> None:
    levels_uv: tuple[int, ...] = (0, 5, 10, 25, 50, 100) if plot.height() >= 110 else (0, 5, 10, 25, 100)
    levels_uv = levels_uv if plot.height() >= 80 else (0, 5, 10, 100)
    for level_uv in levels_uv:
        y = min(max(amplitude_y(plot, level_uv), plot.top() + 5), plot.bottom() - 5)
        is_limit = level_uv in _LIMIT_LINES_UV
        box = QRectF(plot.left() - 34, y - 8, 30, 16)
        drawing.draw_text(
            painter, box, str(level_uv), colours.text if is_limit else colours.muted, 12, drawing.RIGHT, is_limit
        )
    drawing.draw_text(painter, QRectF(plot.left() - 58, plot.top() - 3, 24, 16), "µV", colours.muted, 12, drawing.RIGHT)


def _mark_untrusted(painter: QPainter, box: QRectF, colours: Theme) -> None:
    painter.fillRect(box, faded(colours.muted, 0.16))
    if box.width() >= 12:
        text = tr("✕ Electrode") if box.width() > 90 else "✕"
        drawing.draw_text(
            painter, QRectF(box.left(), box.top(), box.width(), 18), text, colours.text, 12, drawing.CENTRE
        )


def _mark_not_computed(
    painter: QPainter, plot: QRectF, board: Board, lane: Lane, scale: TimeScale, colours: Theme
) -> None:
    """Signal whose trend is still to come must not look like a gap, or like nothing."""
    sample_s = lane.job.step_s
    spans_s: list[list[float]] = [] if lane.job.started else [[0, board.timeline.span_s]]
    for first, end in lane.job.missing:
        if spans_s and spans_s[-1][1] == first * sample_s:
            spans_s[-1][1] = end * sample_s
        else:
            spans_s.append([first * sample_s, end * sample_s])
    for start_s, end_s in spans_s:
        box = drawing.span_box(plot, scale, start_s, end_s)
        painter.fillRect(box, QColor(colours.control))
        if box.width() > 130:
            stopped = board.worker.paused or lane.job.error
            text = tr("Not computed") if stopped else tr("Computing…")
            drawing.draw_text(
                painter, box.adjusted(0, 0, 0, -box.height() / 2), text, colours.muted, 14, drawing.CENTRE
            )
