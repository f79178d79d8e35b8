"""A trend's lower and upper margin at a moment."""

import numpy as np

from neocfm.app.findings.findings import Findings
from neocfm.app.review.contacts import Contacts
from neocfm.app.review.time_base import TimeBase
from neocfm.app.review.trend_jobs import Lane
from neocfm.app.review.trend_rows import Row
from neocfm.dsp.states.kinds import State
from neocfm.dsp.steps import STEP_S
from neocfm.dsp.trend import margins_uv

MARGIN_WINDOW_S = 120
_LEAST_FOR_MARGINS_S = 10


def margins_at(
    lane: Lane, time_s: float, time_base: TimeBase, findings: Findings, contacts: Contacts
) -> tuple[float, float] | None:
    """The margins in µV over the two minutes up to a time, or over the first two.

    The seconds in which an electrode failed are left out, and so is a seizure that is over.
    """
    if time_base.in_gap(time_s):
        return None
    end_s = max(time_s, min(MARGIN_WINDOW_S, time_base.span_s))
    sample_s = lane.job.step_s
    indices = np.arange(int((end_s - MARGIN_WINDOW_S) / sample_s), int(end_s / sample_s))
    amplitudes_uv = lane.row.of(lane.job.series.window(indices[0], indices[-1] + 1))
    seconds = np.floor(indices * sample_s).astype(int)
    failed = contacts.failed(lane.row.electrodes, seconds[0], seconds[-1] + 1)
    left_out = np.isnan(amplitudes_uv) | failed[seconds - seconds[0]]
    if not _is_seizing(findings, lane.row, time_s):
        left_out |= findings.seizure_like(lane.row.indices, seconds // STEP_S)
    trusted_uv = amplitudes_uv[~left_out]
    return margins_uv(trusted_uv) if len(trusted_uv) * sample_s >= _LEAST_FOR_MARGINS_S else None


def _is_seizing(findings: Findings, row: Row, time_s: float) -> bool:
    step = findings.step_at(time_s)
    return step is not None and bool(findings.states_of(row.indices, slice(step, step + 1)) == State.SEIZURE)
