"""An analysis as plain values, with the keys that `cfm analyze --json` prints."""

from typing import Any

import numpy as np

from neocfm.app.findings import verdict_words
from neocfm.app.findings.asymmetry import Asymmetry
from neocfm.app.findings.course import Phase, Turn, verdict_at_end
from neocfm.app.findings.course_words import CourseWords
from neocfm.app.findings.events import events_in
from neocfm.app.findings.seizure_count import SeizureCount
from neocfm.app.findings.seizures import Ruling
from neocfm.app.findings.summary import Summary
from neocfm.app.findings.verdict import Verdict, burst_trends_over, gravest, verdict_over
from neocfm.app.findings.whole_recording import Analysis, plain_number
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import Pattern, State
from neocfm.dsp.trend import margins_uv

Plain = dict[str, Any]
_START_S = 600
_HOUR_S = 3600


def plain_analysis(analysis: Analysis, summary: Summary | None, brief: bool = False) -> Plain:
    """Without a `summary`, the trend alone. With `brief`, the events leave out what the course has merged."""
    start_s, end_s = analysis.span_s
    settings = analysis.settings
    plain = {
        "start_s": start_s,
        "end_s": end_s,
        "algorithm": settings.algorithm,
        "filter": settings.filter,
        "sample_s": settings.sample_s,
        "epoch_s": settings.epoch_ms / 1000,
        "trend_only": summary is None,
        "channels": [_channel(analysis, summary, index) for index in range(len(analysis.channels))],
        "events": _events(summary, brief) if summary else [],
    }
    return plain | (_head(summary) if summary else {})


def plain_verdict(verdict: Verdict) -> Plain:
    lower_uv, upper_uv = verdict.margins_uv or (None, None)
    bursts = verdict.bursts
    return {
        "start_s": verdict.start_s,
        "end_s": verdict.end_s,
        "pattern": verdict.pattern.name if verdict.pattern else None,
        "standard_lower_uv": lower_uv,
        "standard_upper_uv": upper_uv,
        "voltage_class": verdict.voltage,
        "mixed": verdict.mixed,
        "removed": [str(kind.name).lower() for kind in verdict.removed],
        "mains_hum": verdict.hums,
        "usable_percent": plain_number(verdict.usable_percent),
        "bursts_start_s": verdict.bursts_start_s if bursts else None,
        "bursts_per_hour": plain_number(bursts.per_hour) if bursts else None,
        "longest_interval_s": bursts.longest_interval_s if bursts else None,
        "suppression_percent": plain_number(bursts.suppression_percent) if bursts else None,
        "interval_usual_for_age": verdict.interval_is_usual,
        "very_high": verdict.very_high,
        "very_high_percent": plain_number(verdict.very_high_percent),
        "text": verdict_words.sentence(verdict),
    }


def _channel(analysis: Analysis, summary: Summary | None, index: int) -> Plain:
    lower_uv, upper_uv = margins_uv(analysis.amplitudes_uv[index]) or (np.nan, np.nan)
    plain = {
        "name": analysis.channels[index].name,
        "lower_uv": plain_number(lower_uv),
        "upper_uv": plain_number(upper_uv),
    }
    return plain | (_judged_channel(summary, index) if summary else {})


def _judged_channel(summary: Summary, index: int) -> Plain:
    findings = summary.findings
    start_s, end_s = summary.start_s, summary.end_s

    def over(from_s: float, to_s: float) -> Verdict:
        return verdict_over(findings, [index], from_s, min(to_s, end_s), summary.age.weeks_at(min(to_s, end_s)))

    whole = plain_verdict(summary.verdict_of((index,)))
    at_end = verdict_at_end(findings, (index,), start_s, end_s, summary.age)
    phases = [over(phase.start_s, phase.end_s) for phase in summary.course.phases]
    worst = max([*phases, at_end], key=lambda each: (each.pattern, each.end_s - each.start_s))
    trends = burst_trends_over(findings, index, start_s, end_s)
    return {
        **{key: whole[key] for key in ("pattern", "standard_lower_uv", "standard_upper_uv", "voltage_class", "mixed")},
        **{key: whole[key] for key in ("removed", "mains_hum", "very_high")},
        "state_percent": _state_percent(findings.states[index, findings.steps_within(start_s, end_s)]),
        "bursts_per_hour": _median(trends.per_hour),
        "longest_interval_s": _median(trends.longest_interval_s),
        "suppression_percent": _median(trends.suppression_percent),
        "interval_usual_for_age": at_end.interval_is_usual,
        "sleep_wake_cycling": summary.cycling_of((index,)).grade,
        "whole": whole,
        "at_start": plain_verdict(over(start_s, start_s + _START_S)),
        "at_worst": plain_verdict(worst),
        "at_end": plain_verdict(at_end),
        "by_hour": [plain_verdict(over(each, each + _HOUR_S)) for each in np.arange(start_s, end_s, _HOUR_S).tolist()],
    }


def _state_percent(states: Array) -> Plain:
    counts = np.bincount(states, minlength=len(State)) if states.size else np.eye(len(State))[State.UNKNOWN]
    return {state.key or "unknown": plain_number(100 * counts[state] / counts.sum()) for state in State}


def _median(values: Array) -> float | None:
    known = values[np.isfinite(values)]
    return plain_number(np.median(known)) if known.size else None


def _events(summary: Summary, brief: bool) -> list[Plain]:
    return [
        {
            "kind": event.state.key,
            "channel": event.channel,
            "start_s": event.start_s,
            "end_s": event.end_s,
            "detail": event.detail,
        }
        for event in events_in(summary.findings, summary.start_s, summary.end_s, brief)
    ]


def _head(summary: Summary) -> Plain:
    course = summary.course
    words = CourseWords(course, summary.age)
    return {
        "seizures": _seizures(summary.seizures),
        "asymmetry": summary.asymmetry and _asymmetry(summary.asymmetry),
        "asymmetry_episodes": list(map(_asymmetry, course.asymmetries)),
        "state_at_end": words.at_end(),
        "course_text": words.story(),
        "course": [_phase(summary, words, phase) for phase in course.phases],
        "turns": [_turn(words, turn) for turn in course.turns],
    }


def _seizures(seizures: SeizureCount) -> Plain:
    return {
        "count": seizures.count,
        **{ruling.value: seizures.with_ruling(ruling) for ruling in Ruling},
        "seen_at_bedside": len(seizures.bedside_s),
        "total_min": plain_number(seizures.total_s / 60),
        "worst_min_per_hour": plain_number(seizures.worst_hour_s / 60),
        "high_burden": seizures.high_burden,
        "judged_s": seizures.judged_s,
        "judged_s_by_side": {side.title.lower(): side.judged_s for side in seizures.sides if side.title},
        "assessed": seizures.assessed,
        "channels": list(seizures.channels),
        "text": seizures.text,
        "list": [
            {
                "start_s": max(each.start_s, seizures.start_s),
                "end_s": min(each.end_s, seizures.end_s),
                "verdict": each.ruling,
                "channels": list(each.channels),
            }
            for each in seizures.seizures
            if each.counts
        ],
    }


def _asymmetry(sides: Asymmetry) -> Plain:
    return {
        "start_s": sides.start_s,
        "end_s": sides.end_s,
        "lower_side": sides.lower_side.lower(),
        "percent": plain_number(sides.percent),
        "flagged": sides.flagged,
    }


def _phase(summary: Summary, words: CourseWords, phase: Phase) -> Plain:
    hours = summary.age.hours_of_life_at(phase.start_s)
    pattern = gravest(phase.verdicts).pattern
    # One side's "normal" does not speak for the head while the other is unknown.
    all_tell = all(each.pattern and not each.is_sparse and not each.very_high for each in phase.verdicts)
    is_known = all_tell or pattern > Pattern.CNV
    return {
        "start_s": phase.start_s,
        "end_s": phase.end_s,
        "clock": words.span(phase.start_s, phase.end_s),
        "hours_of_life": None if hours is None else plain_number(hours),
        "pattern": pattern.name if is_known else None,
        "text": words.patterns(phase),
        "channels": {verdict.channel.name: plain_verdict(verdict) for verdict in phase.verdicts},
    }


def _turn(words: CourseWords, turn: Turn) -> Plain:
    return {
        "kind": turn.kind,
        "time_s": turn.time_s,
        "where": [part.title for part in turn.parts],
        "text": words.turn(turn),
    }
