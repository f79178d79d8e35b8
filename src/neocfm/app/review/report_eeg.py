"""Which raw EEG the report shows, and at what gain: the chosen pages, each seizure's onset and each background."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neocfm.app.findings import verdict_words
from neocfm.app.findings.channel_plan import Part
from neocfm.app.findings.course import Phase
from neocfm.app.findings.events import seizure_text
from neocfm.app.findings.measurements import Field
from neocfm.app.findings.phases import step_labels
from neocfm.app.findings.seizures import Ruling, Seizure
from neocfm.app.recordings.channels import Channel
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.recordings.recording import to_sample
from neocfm.app.review.period import Period
from neocfm.app.review.preferences import EegView
from neocfm.app.review.report_plan import Asked, ReportPlan
from neocfm.dsp.arrays import EEG_RATE_HZ, Array, true_runs
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.steps import STEP_S
from neocfm.text import tr

MOST_SEIZURES = 10
_CHOSEN_MM_PER_S = 30
# The usual speed for neonatal EEG, at which a slow discharge is seen to evolve.
_NEONATAL_MM_PER_S = 15
_BEFORE_ONSET_S = 6
_GAINS_UV_PER_MM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 1000)
_FITTING_PERCENT = 99.8
# About as much as is printed after the time of an excerpt.
_SHOWN_S = 26


@dataclass(frozen=True)
class Excerpt:
    """Raw EEG to print. It begins `lead_s` before `time_s`, or without that has `time_s` in its middle.

    The gain is made to fit `fitted`, so that a loose electrode elsewhere does not flatten them.
    """

    title: str
    time_s: float
    channels: Sequence[Channel]
    fitted: Sequence[Channel]
    mm_per_s: float = _NEONATAL_MM_PER_S
    lead_s: float | None = None
    # Never more sensitive than this, or a flat EEG would not look flat.
    least_uv_per_mm: float = EegView.uv_per_mm
    remark: str = ""


def fitting_gain_uv_per_mm(eeg_uv: Array, room_mm: float, least_uv_per_mm: float) -> float:
    """The most sensitive usual gain at which each row of `eeg_uv` stays within `room_mm` of its baseline."""
    rows_uv = (np.abs(row[np.isfinite(row)]) for row in eeg_uv)
    swing_uv = max((np.percentile(row, _FITTING_PERCENT) for row in rows_uv if row.size), default=0)
    gains = [least_uv_per_mm, *(gain for gain in _GAINS_UV_PER_MM if gain > least_uv_per_mm)]
    return next((gain for gain in gains if gain * room_mm >= swing_uv), gains[-1])


def excerpts(
    period: Period, plan: ReportPlan, asked: Asked, chosen_channels: Sequence[Channel], view: EegView
) -> list[Excerpt]:
    """In order of time. If nothing is chosen or found, there is one sample."""
    times_s = {*filter(period.holds, plan.eeg_times_s), *asked.eeg_times_s}
    found = [_chosen(period, time_s, chosen_channels, view) for time_s in times_s]
    if plan.seizure_pages:
        found += [_onset(period, seizure) for seizure in _shown_seizures(period)]
    found += _backgrounds(period)
    return sorted(found, key=lambda excerpt: excerpt.time_s) or _sample(period)


def left_out_notes(period: Period, plan: ReportPlan, asked: Asked) -> list[str]:
    """What a reader might look for among the EEG pages in vain."""
    notes = []
    if outside_s := [each for each in plan.eeg_times_s if not period.holds(each) and each not in asked.eeg_times_s]:
        times = ", ".join(map(period.clock.full_text, outside_s))
        notes.append(tr("Stored EEG pages from outside this period are left out: {times}.", times=times))
    count = period.summary.seizures.count
    if count and not plan.seizure_pages:
        notes.append(tr("The seizures' pages were not asked for."))
    elif count > MOST_SEIZURES:
        notes.append(
            tr(
                "Of {count} seizures, {left_out} have no page. Shown are the first, then confirmed and longer ones.",
                count=count,
                left_out=count - MOST_SEIZURES,
            )
        )
    return notes


def _chosen(period: Period, time_s: float, channels: Sequence[Channel], view: EegView) -> Excerpt:
    title = tr("Chosen EEG, {time}", time=period.clock.full_text(time_s))
    if not period.holds(time_s):
        title += tr(" (outside the period)")
    return Excerpt(title, time_s, channels, channels, _CHOSEN_MM_PER_S, least_uv_per_mm=view.uv_per_mm)


def _shown_seizures(period: Period) -> list[Seizure]:
    counted = [seizure for seizure in period.summary.seizures.seizures if seizure.counts]
    later = sorted(counted[1:], key=lambda each: (each.ruling is not Ruling.CONFIRMED, each.start_s - each.end_s))
    return [*counted[:1], *later][:MOST_SEIZURES]


def _onset(period: Period, seizure: Seizure) -> Excerpt:
    plan = period.summary.findings.plan
    searched = [plan.channels[index] for index in plan.searched]
    # A seizure that a clinician added may name no channel, and can then be on any.
    own = [channel for channel in searched if channel.name in seizure.channels] or searched
    title = tr(
        "{seizure}, onset {time}, lasting {duration}",
        seizure=seizure_text(seizure),
        time=period.clock.full_text(seizure.start_s),
        duration=duration_text(seizure.end_s - seizure.start_s),
    )
    if seizure.start_s < period.start_s:
        title += tr(" (it began before the period)")
    channels = list(dict.fromkeys([*_standard_channels(period), *own]))
    fitted = list(dict.fromkeys([*own, *_clean_channels(period, seizure.start_s)]))
    remark = tr("on {names}", names=", ".join(seizure.channels)) if seizure.channels else ""
    return Excerpt(title, seizure.start_s, channels, fitted, lead_s=_BEFORE_ONSET_S, remark=remark)


def _backgrounds(period: Period) -> list[Excerpt]:
    phases = period.summary.course.phases
    patterns = {pattern for phase in phases for pattern in phase.patterns if pattern}
    found = (_background(period, _clearest_phase(phases, pattern), pattern) for pattern in patterns)
    return [excerpt for excerpt in found if excerpt]


def _clearest_phase(phases: Sequence[Phase], pattern: Pattern) -> Phase:
    return max(phases, key=lambda phase: (phase.patterns.count(pattern), phase.end_s - phase.start_s))


def _background(period: Period, phase: Phase, pattern: Pattern) -> Excerpt | None:
    parts = period.summary.parts
    showing = [part for part, each in zip(parts, phase.patterns, strict=True) if each is pattern]
    typical = _typical_time(period, phase, showing, pattern)
    if typical is None:
        return None
    time_s, showing = typical
    title = tr(
        "Background of {span}, {sides}: {label}, at {time}",
        span=period.words.span(phase.start_s, phase.end_s),
        sides=tr(" and ").join(part.title.lower() if part.side else part.title for part in showing),
        label=tr(" and ").join(
            dict.fromkeys(verdict_words.label(phase.verdicts[parts.index(each)]) for each in showing)
        ),
        time=period.clock.full_text(time_s),
    )
    own = [verdict.channel for verdict in phase.verdicts if verdict.pattern is pattern]
    fitted = list(dict.fromkeys([*own, *_clean_channels(period, time_s)]))
    return Excerpt(title, time_s, _standard_channels(period), fitted, lead_s=_BEFORE_ONSET_S)


def _typical_time(period: Period, phase: Phase, parts: list[Part], pattern: Pattern) -> tuple[float, list[Part]] | None:
    """The middle of the pattern's longest spell, and the parts that show it there: all of them, or else the first."""
    findings = period.summary.findings
    steps = findings.steps_within(phase.start_s, phase.end_s)
    for showing in (parts, parts[:1]):
        shown = np.all([step_labels(findings, part, steps) == pattern.value for part in showing], axis=0)
        if runs := true_runs(shown):
            first, end = max(runs, key=lambda run: run[1] - run[0])
            spell = slice(steps.start + first, steps.start + end)
            return _typical_step(period, showing[0], spell, pattern) * STEP_S, showing
    return None


def _typical_step(period: Period, part: Part, spell: slice, pattern: Pattern) -> int:
    middle: int = (spell.start + spell.stop) // 2
    if pattern not in (Pattern.BS, Pattern.DNV):
        return middle
    # Between two bursts, a page would look flat.
    findings = period.summary.findings
    near = slice(middle, min(middle + 60 // STEP_S, spell.stop))
    levels_uv = findings.measured[Field.LEVEL_UV, part.indices[0], findings.kept(near)]
    return middle + int(np.nan_to_num(levels_uv).argmax())


def _sample(period: Period) -> list[Excerpt]:
    stretches = period.timeline.eeg_stretches(to_sample(period.start_s), to_sample(period.end_s))
    if not stretches:
        return []
    first, end = max(stretches, key=lambda stretch: stretch[1] - stretch[0])
    time_s = (first + end) / 2 / EEG_RATE_HZ
    title = tr("Sample of the signal, {time}", time=period.clock.full_text(time_s))
    channels = _standard_channels(period)
    return [Excerpt(title, time_s, channels, channels)]


def _clean_channels(period: Period, time_s: float) -> list[Channel]:
    """The standard ones that have no artefact in an excerpt."""
    findings = period.summary.findings
    kept = findings.kept(findings.steps_within(time_s - _BEFORE_ONSET_S, time_s + _SHOWN_S))
    return [findings.channels[index] for index in findings.plan.standard if not findings.artefact[index, kept].any()]


def _standard_channels(period: Period) -> list[Channel]:
    plan = period.summary.findings.plan
    return [plan.channels[index] for index in plan.standard]
