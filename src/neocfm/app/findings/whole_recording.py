"""Analyses a recording, or a stretch of it, in one go."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from neocfm.app.chart.journal import open_journal
from neocfm.app.engine.method import Method, compute_blocks
from neocfm.app.engine.series import BriefSeries
from neocfm.app.engine.storage import give_back_pages
from neocfm.app.findings.assessor import Assessor
from neocfm.app.findings.channel_plan import ChannelPlan
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.measurements import MeasurementMethod
from neocfm.app.recordings.channels import Channel
from neocfm.app.recordings.recording import Recording, to_sample
from neocfm.app.trends.amplitude import TrendMethod
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.app.trends.rhythm import RhythmMethod
from neocfm.dsp.arrays import Array
from neocfm.dsp.spectral.rhythms import Colouring
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.trend_settings import TrendSettings

# A stretch is measured with this much around it, so that its states and seizures are those of the whole recording.
_CONTEXT_S = 1800
_ASSESSED_AT_ONCE = 8_000_000
WHOLE = (0.0, math.inf)


@dataclass(frozen=True)
class Analysis:
    """The results for `span_s`. Arrays begin at the recording's start. `findings` is None for the trend alone."""

    channels: Sequence[Channel]
    settings: TrendSettings
    span_s: tuple[float, float]
    amplitudes_uv: Array
    findings: Findings | None = None
    # Indices into RHYTHM_NAMES, and the time between them.
    rhythms: tuple[Array, float] | None = None


def analyse(
    recording: Recording,
    plan: ChannelPlan,
    settings: TrendSettings,
    limits: tuple[StateLimits, ImpedanceLimits] | None,
    on_progress: Callable[[float], None] = lambda _share: None,
    span_s: tuple[float, float] = WHOLE,
) -> Analysis:
    """With no `limits`, the trend alone."""
    channels = plan.channels[: plan.judged_count]
    start_s, end_s = span_s
    span_s = start_s, min(end_s, recording.timeline().span_s)
    trend = TrendMethod(recording, channels, settings)
    if limits is None:
        return Analysis(channels, settings, span_s, _compute_within(trend, span_s, on_progress))
    amplitudes_uv = _compute_within(trend, span_s, lambda share: on_progress(0.05 * share))
    findings = find_states(recording, plan, limits, lambda share: on_progress(0.05 + 0.95 * share), span_s)
    return Analysis(channels, settings, span_s, amplitudes_uv, findings)


def with_rhythms(
    analysis: Analysis,
    recording: Recording,
    colouring: Colouring,
    on_progress: Callable[[float], None] = lambda _share: None,
) -> Analysis:
    method = RhythmMethod(recording, analysis.channels, colouring, analysis.settings)
    return replace(analysis, rhythms=(_compute_within(method, analysis.span_s, on_progress), method.step_ms / 1000))


def find_states(
    recording: Recording,
    plan: ChannelPlan,
    limits: tuple[StateLimits, ImpedanceLimits],
    on_progress: Callable[[float], None] = lambda _share: None,
    span_s: tuple[float, float] = WHOLE,
) -> Findings:
    """Far from `span_s`, the findings say that there is no signal."""
    method = MeasurementMethod(recording, plan, *limits)
    start_s, end_s = span_s
    values = _compute_within(method, (max(start_s - _CONTEXT_S, 0), end_s + _CONTEXT_S), on_progress)
    return _assess_in_parts(method, values)


def _assess_in_parts(method: MeasurementMethod, values: Array) -> Findings:
    """As if the recording grew, which gives the findings of one pass in bounded memory."""
    assessor = Assessor(method, open_journal(method.recording), BriefSeries)
    part_steps = _ASSESSED_AT_ONCE // method.row_count
    for end in range(part_steps, values.shape[1], part_steps):
        assessor.assess(values[:, :end], only_grown=True)
        give_back_pages()
    return assessor.assess(values, only_grown=True)


def _compute_within(method: Method, span_s: tuple[float, float], on_progress: Callable[[float], None]) -> Array:
    """From the recording's start to the span's end, with NaN before the span."""
    start_s, end_s = span_s
    timeline = method.recording.timeline()
    end = method.complete_before(to_sample(min(end_s, timeline.span_s)))
    first = min(method.complete_before(to_sample(start_s)), end)
    series = BriefSeries(method.row_count, dtype=method.dtype)
    # Makes room for all at once.
    series.write(end, series.values)
    compute_blocks(method, (first, end), lambda block: series.write(block.first, block.values), on_progress)
    return series.values


def plain_number(value: float) -> float | None:
    return round(float(value), 3) if np.isfinite(value) else None
