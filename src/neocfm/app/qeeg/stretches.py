"""Finds stretches that are fit for a quantitative analysis, on a grid of whole seconds."""

import math
import re
from collections.abc import Callable

import numpy as np

from neocfm.app.chart.marks import MarkKind, all_marks
from neocfm.app.qeeg.montage import HeadMontage
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.arrays import EEG_RATE_HZ, Array, ceil_div, true_runs
from neocfm.dsp.qeeg.cordance import STRETCH_S

Span = tuple[int, int]
_MARKED = re.compile(r"art[ei]fa[ck]t|stim|photic|hypervent", re.IGNORECASE)
_UNTIMED_MARK_S = 2
_GROSS_SWING_UV = 1500
_RHYTHM_STRETCHES, _RHYTHM_STRETCH_S = 10, 20
_SEARCHED_PLACES, _PLACE_S = 40, 120
_SHORTEST_S = 2


def allowed_seconds(montage: HeadMontage, limits: ImpedanceLimits) -> Array:
    """Recorded, not marked as artefact or stimulation, and with every electrode on."""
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
    rows = [index for index, label in enumerate(recording.impedance_labels) if label in montage.electrodes]
    allowed &= ~(recording.impedance_kohm(0, len(allowed))[rows] > limits.alarm_kohm).any(axis=0)
    return allowed


def _spread(allowed: Array, count: int, length_s: int, shortest_s: int) -> list[Span]:
    """All that is allowed if there is little of it, or else pieces from all over the recording."""
    runs = [run for run in true_runs(allowed) if run[1] - run[0] >= shortest_s]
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


def cleanest_start_s(montage: HeadMontage, allowed: Array, on_progress: Callable[[float], None]) -> int | None:
    """The 30 s in which swings and muscle rise least above each electrode's usual level."""
    places, measures = _spread(allowed, _SEARCHED_PLACES, _PLACE_S, STRETCH_S), []
    for index, span in enumerate(places):
        on_progress(index / len(places))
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


def rhythm_stretches(montage: HeadMontage, allowed: Array) -> list[Span]:
    """Up to 200 s. They are not chosen for being quiet, since that would pass over the spikes."""
    stretches = []
    for span in _spread(allowed, _RHYTHM_STRETCHES, _RHYTHM_STRETCH_S, _SHORTEST_S):
        calm = np.ptp(_by_second(montage, span), axis=2).max(axis=0) < _GROSS_SWING_UV
        stretches += [(span[0] + first, span[0] + end) for first, end in true_runs(calm) if end - first >= _SHORTEST_S]
    return stretches
