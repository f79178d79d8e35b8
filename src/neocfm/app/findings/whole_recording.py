"""Analyses a whole recording in one go, and summarises it for `cfm analyze`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from neocfm.app.chart.journal import open_journal
from neocfm.app.engine.method import compute
from neocfm.app.findings.assessor import assess
from neocfm.app.findings.asymmetry import asymmetry_over
from neocfm.app.findings.channel_plan import ChannelPlan
from neocfm.app.findings.cycling import cycling_over
from neocfm.app.findings.events import all_events
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.measurements import MeasurementMethod
from neocfm.app.findings.seizure_count import count_seizures
from neocfm.app.findings.verdict import verdict_at, verdict_over
from neocfm.app.recordings.channels import Channel
from neocfm.app.recordings.recording import Recording
from neocfm.app.trends.amplitude import compute_trend
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.app.trends.rhythm import RhythmMethod
from neocfm.dsp.arrays import Array
from neocfm.dsp.spectral.rhythms import Colouring
from neocfm.dsp.states.kinds import State
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.trend import margins_uv
from neocfm.dsp.trend_settings import TrendSettings


@dataclass(frozen=True)
class Analysis:
    """`findings` is None if only the trend was asked for."""

    channels: Sequence[Channel]
    settings: TrendSettings
    amplitudes_uv: Array
    findings: Findings | None = None
    # Indices into RHYTHM_NAMES, and the time between them.
    rhythms: tuple[Array, float] | None = None

    def summary(self, weeks: float | None = None) -> dict[str, Any]:
        channels = []
        for index, channel in enumerate(self.channels):
            lower_uv, upper_uv = margins_uv(self.amplitudes_uv[index]) or (np.nan, np.nan)
            details = _channel_summary(self.findings, index, weeks) if self.findings and self.findings.length else {}
            channels.append(
                {
                    "name": channel.name,
                    "lower_uv": plain_number(lower_uv),
                    "upper_uv": plain_number(upper_uv),
                    **details,
                }
            )
        events = [
            {
                "kind": each.state.key,
                "channel": each.channel,
                "start_s": each.start_s,
                "end_s": each.end_s,
                "detail": each.detail,
            }
            for each in (all_events(self.findings) if self.findings else [])
        ]
        return {
            "algorithm": self.settings.algorithm,
            "filter": self.settings.filter,
            "sample_s": self.settings.sample_s,
            "epoch_s": self.settings.epoch_ms / 1000,
            "trend_only": self.findings is None,
            "channels": channels,
            "events": events,
            **(_head_summary(self.findings) if self.findings else {}),
        }


def analyse(
    recording: Recording,
    plan: ChannelPlan,
    settings: TrendSettings,
    limits: tuple[StateLimits, ImpedanceLimits] | None,
    on_progress: Callable[[float], None] = lambda _share: None,
) -> Analysis:
    """With no `limits`, the trend alone."""
    channels = plan.channels[: plan.judged_count]
    if limits is None:
        return Analysis(channels, settings, compute_trend(recording, channels, settings, on_progress))
    amplitudes_uv = compute_trend(recording, channels, settings, lambda share: on_progress(0.05 * share))
    findings = find_states(recording, plan, limits, lambda share: on_progress(0.05 + 0.95 * share))
    return Analysis(channels, settings, amplitudes_uv, findings)


def with_rhythms(
    analysis: Analysis,
    recording: Recording,
    colouring: Colouring,
    on_progress: Callable[[float], None] = lambda _share: None,
) -> Analysis:
    method = RhythmMethod(recording, analysis.channels, colouring, analysis.settings)
    return replace(analysis, rhythms=(compute(method, on_progress), method.step_ms / 1000))


def find_states(
    recording: Recording,
    plan: ChannelPlan,
    limits: tuple[StateLimits, ImpedanceLimits],
    on_progress: Callable[[float], None] = lambda _share: None,
) -> Findings:
    method = MeasurementMethod(recording, plan, *limits)
    return assess(method, compute(method, on_progress), open_journal(recording))


def plain_number(value: float) -> float | None:
    return round(float(value), 3) if np.isfinite(value) else None


def _median(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if known.size else np.nan


def _channel_summary(findings: Findings, index: int, weeks: float | None) -> dict[str, Any]:
    counts = np.bincount(findings.states[index], minlength=len(State))
    verdict = verdict_over(findings, [index], 0, findings.end_s, weeks)
    trends = findings.bursts[index]
    return {
        "state_percent": {
            state.key or "unknown": plain_number(100 * counts[state] / findings.length) for state in State
        },
        "voltage_class": verdict.voltage,
        "bursts_per_hour": plain_number(_median(trends.per_hour)),
        "longest_interval_s": plain_number(_median(trends.longest_interval_s)),
        "suppression_percent": plain_number(_median(trends.suppression_percent)),
        "interval_usual_for_age": verdict_at(findings, [index], findings.length - 1, weeks).interval_is_usual,
        "sleep_wake_cycling": cycling_over(findings, [index], 0, findings.end_s).grade,
    }


def _head_summary(findings: Findings) -> dict[str, Any]:
    seizures = count_seizures(findings, 0, findings.end_s)
    sides = asymmetry_over(findings, 0, findings.end_s)
    return {
        "seizures": {
            "count": seizures.count,
            "total_min": plain_number(seizures.total_s / 60),
            "worst_min_per_hour": plain_number(seizures.worst_hour_s / 60),
            "judged_s": seizures.judged_s,
            "high_burden": seizures.high_burden,
        },
        "asymmetry": sides
        and {"lower_side": sides.lower_side.lower(), "percent": plain_number(sides.percent), "flagged": sides.flagged},
    }
