"""Finds stretches that are fit for a quantitative analysis, on a grid of whole seconds."""

import math
import re
from collections.abc import Collection

import numpy as np

from neocfm.app.chart.marks import MarkKind, all_marks
from neocfm.app.findings.summary import Summary
from neocfm.app.qeeg.montage import HeadMontage
from neocfm.dsp.arrays import EEG_RATE_HZ, Array, ceil_div, true_runs
from neocfm.dsp.qeeg.cordance import STRETCH_S
from neocfm.dsp.states.kinds import Artefact
from neocfm.dsp.steps import STEP_S

Span = tuple[int, int]
_MARKED = re.compile(r"art[ei]fa[ck]t|stim|photic|hypervent", re.IGNORECASE)
_UNTIMED_MARK_S = 2
_GROSS_SWING_UV = 1500
_POOLED_S = 200
# The trend takes this long to follow a change, so a phase's edges may belong to its neighbours.
_PHASE_EDGE_S = 120
_SEARCHED_PLACES, _PLACE_S = 40, 120
_SHORTEST_S = 2


def allowed_seconds(montage: HeadMontage) -> Array:
    """Recorded, and not marked as care, artefact or stimulation."""
    recording = montage.recording
    timeline = recording.timeline()
    allowed = np.zeros(int(timeline.span_s + 1e-6), bool)
    for first, end in timeline.eeg_stretches(0, timeline.end_sample):
        allowed[ceil_div(first, EEG_RATE_HZ) : end // EEG_RATE_HZ] = True
    for mark in all_marks(recording, with_gaps=False):
        if mark.kind in (MarkKind.CARE, MarkKind.ARTEFACT) or _MARKED.search(mark.text):
            allowed[
                max(int(mark.onset_s), 0) : max(math.ceil(mark.onset_s + (mark.duration_s or _UNTIMED_MARK_S)), 0)
            ] = False
    return allowed


def of_the_last_state(allowed: Array, whole: Summary) -> Array:
    """The allowed seconds of the last phase that was assessed, if possible without seizures and artefact.

    A recording that is short enough to be pooled whole keeps them all.
    """
    if allowed.sum() <= _POOLED_S:
        return allowed
    findings = whole.findings
    seizing = _on_any_channel(findings.seizing[np.newaxis], len(allowed))
    artefact = _on_any_channel(findings.artefact[list(findings.plan.searched)] >= Artefact.MOVEMENT, len(allowed))
    unusable = _on_any_channel(~findings.usable[list(findings.plan.standard)], len(allowed))
    in_phase = allowed & _last_assessed_phase(whole, len(allowed))
    calm = in_phase & ~seizing
    choices = (calm & ~unusable & ~artefact, calm & ~unusable, calm, in_phase)
    return next((each for each in choices if _runs(each, STRETCH_S)), allowed)


def _on_any_channel(steps: Array, second_count: int) -> Array:
    """From the shape (channels, steps) to seconds."""
    seconds = np.repeat(steps.any(axis=0), STEP_S)[:second_count]
    return np.pad(seconds, (0, second_count - len(seconds)))


def _last_assessed_phase(whole: Summary, second_count: int) -> Array:
    phases = whole.course.phases
    phase = next((each for each in reversed(phases) if any(each.patterns)), phases[-1])
    edge_s = min(_PHASE_EDGE_S, (phase.end_s - phase.start_s) / 4)
    start_s = phase.start_s + (0 if phase is phases[0] else edge_s)
    end_s = phase.end_s - (0 if phase is phases[-1] else edge_s)
    seconds = np.arange(second_count)
    inside: Array = (start_s <= seconds) & (seconds < end_s)
    return inside


def pooled_seconds(allowed: Array, preferred: Array, start_s: int | None) -> Array:
    """All if there are few, or else those of the 200 s that have most preferred ones, and hold the 30 s from `start_s`.

    One period, unlike pieces from all over, has one verdict. It is not chosen for being quiet, which would hide spikes.
    """
    if allowed.sum() <= _POOLED_S:
        return allowed
    totals = np.cumsum(np.pad(preferred, (1, 0)))
    counts = totals[_POOLED_S:] - totals[:-_POOLED_S]
    earliest_s = 0 if start_s is None else max(start_s + STRETCH_S - _POOLED_S, 0)
    latest_s = len(counts) if start_s is None else start_s
    first_s = earliest_s + int(counts[earliest_s : latest_s + 1].argmax())
    pooled = np.zeros_like(allowed)
    pooled[first_s : first_s + _POOLED_S] = allowed[first_s : first_s + _POOLED_S]
    return pooled


def _runs(seconds: Array, shortest_s: int) -> list[Span]:
    return [run for run in true_runs(seconds) if run[1] - run[0] >= shortest_s]


def stretches_of(seconds: Array) -> list[Span]:
    return _runs(seconds, _SHORTEST_S)


def _spread(allowed: Array, count: int, length_s: int, shortest_s: int) -> list[Span]:
    """All that is allowed if there is little of it, or else pieces from all over the recording."""
    runs = _runs(allowed, shortest_s)
    if sum(end - first for first, end in runs) <= count * length_s:
        return runs
    pieces = [
        (start, min(start + length_s, end))
        for first, end in runs
        for start in range(first, end - shortest_s + 1, length_s)
    ]
    return [pieces[index] for index in np.unique(np.linspace(0, len(pieces) - 1, count).round().astype(int))]


def _by_second(montage: HeadMontage, span: Span) -> Array:
    return montage.read_uv(*span).reshape(len(montage.channels), -1, EEG_RATE_HZ)


def cleanest_start_s(montage: HeadMontage, allowed: Array) -> int | None:
    """The 30 s in which swings and muscle rise least above each electrode's usual level."""
    places, measures = _spread(allowed, _SEARCHED_PLACES, _PLACE_S, STRETCH_S), []
    for span in places:
        seconds = _by_second(montage, span)
        measures.append(np.stack([np.ptp(seconds, axis=2), np.abs(np.diff(seconds, 2)).mean(axis=2)]) + 1e-3)
    if not places:
        return None
    usual = np.percentile(np.concatenate(measures, axis=2), 25, axis=2, keepdims=True)
    # A dead stretch is no clean one.
    costs = [
        (np.square(np.maximum(np.log(each / usual), 0)) + 10 * (each < usual / 20)).sum(axis=(0, 1))
        for each in measures
    ]
    totals = [np.convolve(cost, np.ones(STRETCH_S), "valid") for cost in costs]
    best = min(range(len(places)), key=lambda index: totals[index].min())
    return places[best][0] + int(totals[best].argmin())


def gross_swings(montage: HeadMontage, stretches: list[Span], left_out: Collection[str]) -> Array:
    """For each second up to the end of the stretches, whether an electrode that is kept swings wildly in it."""
    kept = [name not in left_out for name in montage.electrodes]
    gross = np.zeros(stretches[-1][1], bool)
    for first_s, end_s in stretches:
        swings_uv = np.ptp(_by_second(montage, (first_s, end_s))[kept], axis=2)
        gross[first_s:end_s] = swings_uv.max(axis=0) >= _GROSS_SWING_UV
    return gross
