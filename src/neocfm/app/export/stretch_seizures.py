"""Finds the seizures of the stretch that is exported, as the window and the report count them."""

from collections.abc import Callable

import numpy as np

from neocfm.app.chart.journal import Journal
from neocfm.app.engine.cache import ResultCache
from neocfm.app.engine.method import compute
from neocfm.app.findings.assessor import assess
from neocfm.app.findings.channel_plan import standard_plan
from neocfm.app.findings.measurements import MeasurementMethod
from neocfm.app.findings.seizures import Seizure
from neocfm.app.recordings.recording import Recording
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.arrays import Array, true_runs
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.steps import STEP_S

# A seizure at either edge is judged with what lies around it.
_AROUND_S = 900


def seizures_around(
    recording: Recording,
    journal: Journal,
    span_s: tuple[float, float],
    limits: tuple[StateLimits, ImpedanceLimits],
    on_progress: Callable[[float], None],
) -> tuple[Seizure, ...]:
    """Complete for the stretch. There may be others too."""
    method = MeasurementMethod(recording, standard_plan(recording), *limits)
    first = max(int((span_s[0] - _AROUND_S) / STEP_S), 0)
    end = min(int((span_s[1] + _AROUND_S) / STEP_S), method.complete_before(recording.timeline().end_sample))
    return assess(method, _measure(method, first, end, on_progress), journal).seizures


def _measure(method: MeasurementMethod, first: int, end: int, on_progress: Callable[[float], None]) -> Array:
    """NaN before `first`. What a window has cached is not measured again."""
    values: Array = np.full((method.row_count, end), np.nan, method.dtype)
    missing = np.arange(end) >= first
    for start, cached in ResultCache(method).load(first, end):
        values[:, start : start + cached.shape[1]] = cached
        missing[start : start + cached.shape[1]] = False
    for start, stop in true_runs(missing):

        def show(share: float, start: int = start, stop: int = stop) -> None:
            on_progress((start + share * (stop - start) - first) / (end - first))

        values[:, start:stop] = compute(method, show, (start, stop))
    return values
