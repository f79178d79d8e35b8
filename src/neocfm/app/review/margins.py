"""A trend's lower and upper margin at a moment, and the electrodes that keep it from having any."""

import numpy as np

from neocfm.app.review.board import Board, Lane
from neocfm.app.review.trend_rows import Row
from neocfm.app.trends.contact import Contact
from neocfm.dsp.states.kinds import State
from neocfm.dsp.steps import STEP_S
from neocfm.dsp.trend import margins_uv

MARGIN_WINDOW_S = 120
_LEAST_FOR_MARGINS_S = 10


def failing_electrodes(board: Board, row: Row, time_s: float) -> list[str]:
    grades = board.preferences.impedance.grade(board.impedance.latest_kohm(time_s))
    failing = (label for label, grade in zip(board.impedance.labels, grades, strict=True) if grade >= Contact.BAD)
    return [label for label in failing if label in row.electrodes]


def margins_at(board: Board, lane: Lane, time_s: float) -> tuple[float, float] | None:
    """Over the two minutes up to a time, or the first two.

    The seconds in which an electrode failed are left out, and so is a seizure that is over.
    """
    if board.in_gap(time_s):
        return None
    step = board.findings.step_at(time_s)
    seizing = step is not None and board.findings.states_of(lane.row.indices, slice(step, step + 1)) == State.SEIZURE
    time_s, sample_s = max(time_s, min(MARGIN_WINDOW_S, board.timeline.span_s)), lane.job.step_s
    indices = np.arange(int((time_s - MARGIN_WINDOW_S) / sample_s), int(time_s / sample_s))
    amplitudes_uv = lane.row.of(lane.job.series.window(indices[0], indices[-1] + 1))
    seconds = np.floor(indices * sample_s).astype(int)
    worst_kohm = board.impedance.worst_kohm(lane.row.electrodes, seconds[0], seconds[-1] + 1)[seconds - seconds[0]]
    left_out = np.isnan(amplitudes_uv) | (worst_kohm > board.preferences.impedance.alarm_kohm)
    if not seizing:
        left_out |= board.findings.seizure_like(lane.row.indices, seconds // STEP_S)
    trusted = amplitudes_uv[~left_out]
    return margins_uv(trusted) if len(trusted) * sample_s >= _LEAST_FOR_MARGINS_S else None
