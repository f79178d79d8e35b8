"""Seizures: what the detector found, joined across channels, and what clinicians said of it."""

import uuid
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from neocfm.app.chart.journal import Journal
from neocfm.app.findings.seizure_model import load_seizure_model
from neocfm.dsp.arrays import Array, true_runs
from neocfm.dsp.seizure.events import find_seizures
from neocfm.dsp.states.kinds import NO_EEG, Artefact
from neocfm.dsp.steps import STEP_S
from neocfm.errors import CfmError
from neocfm.text import tr

_JOURNAL_KIND = "seizure"
# By convention, two seizures are one unless 10 s lie between them.
_SEPARATE_S = 10
_DOUBTFUL_SHARE = 0.5
# No seizure reaches this far beyond its raised scores, even with the time that separates two.
PAUSE_STEPS = 10
# On a failing electrode, only a discharge this large and this clear is believed.
_LARGE_UV, _CLEAR_SCORE = 15.0, 0.8


class Ruling(StrEnum):
    SUSPECTED = "suspected"
    CONFIRMED = "confirmed"
    REJECTED = "rejected"


@dataclass(frozen=True, slots=True)
class Span:
    """A seizure's extent on one channel. An empty `channel` is the whole head."""

    channel: str
    start_s: float
    end_s: float


@dataclass(frozen=True)
class Seizure:
    """One seizure, on any number of channels.

    `key` names the clinician's entry, if there is one. `doubt` is an artefact that could explain it.
    """

    spans: tuple[Span, ...]
    ruling: Ruling = Ruling.SUSPECTED
    doubt: Artefact = Artefact.NONE
    key: str = ""

    @cached_property
    def start_s(self) -> float:
        return min(span.start_s for span in self.spans)

    @cached_property
    def end_s(self) -> float:
        return max(span.end_s for span in self.spans)

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(span.channel for span in self.spans if span.channel))

    @property
    def counts(self) -> bool:
        return self.ruling is not Ruling.REJECTED

    @property
    def ruled_s(self) -> tuple[float, float]:
        """The time that a clinician's entry speaks for. What it does not call a seizure there is background."""
        return self.start_s, self.end_s

    def moved(self, by_s: float) -> "Seizure":
        spans = (Span(span.channel, span.start_s + by_s, span.end_s + by_s) for span in self.spans)
        return replace(self, spans=tuple(spans))

    def overlap_s(self, other: "Seizure") -> float:
        return min(self.end_s, other.end_s) - max(self.start_s, other.start_s)


def usable_score(score: Array, artefact: Array) -> Array:
    return np.where(artefact >= NO_EEG, np.nan, score)


def detect(channel: str, score: Array, level_uv: Array, artefact: Array, first_step: int = 0) -> list[Seizure]:
    """The seizures in one channel's arrays, which begin at `first_step`."""
    found = []
    for first, end in find_seizures(usable_score(score, artefact), load_seizure_model()):
        kinds = artefact[first:end]
        doubt = (
            Artefact(kinds[kinds < NO_EEG].max(initial=0))
            if np.mean(kinds >= Artefact.CARE) >= _DOUBTFUL_SHARE
            else Artefact.NONE
        )
        clear = (level_uv[first:end] >= _LARGE_UV) & (score[first:end] >= _CLEAR_SCORE)
        if doubt < Artefact.HIGH_IMPEDANCE or clear.sum() * STEP_S >= _SEPARATE_S:
            span = Span(channel, (first_step + first) * STEP_S, (first_step + end) * STEP_S)
            found.append(Seizure((span,), doubt=doubt))
    return found


def last_pause(score: Array, margin_steps: int = PAUSE_STEPS) -> int:
    """The last step from which detection can start afresh, as no score is raised within a margin of it, or else 0.

    `score` has the shape (channels, steps). Only as much of it is read as it takes.
    """
    end: int = score.shape[1]
    if not end:
        return 0
    reach = 8 * margin_steps
    while True:
        first = max(end - reach, 0)
        raised = score[:, first:].astype(np.float32) >= load_seizure_model().end_score
        for start, stop in reversed(true_runs(raised.sum(axis=0) == 0)):
            if stop - start >= 2 * margin_steps:
                return first + stop - margin_steps
        if first == 0:
            return 0
        reach *= 4


def join_channels(detections: Iterable[Seizure]) -> list[Seizure]:
    joined: list[Seizure] = []
    for seizure in sorted(detections, key=lambda each: each.start_s):
        if joined and seizure.start_s < joined[-1].end_s + _SEPARATE_S:
            before = joined.pop()
            seizure = Seizure(before.spans + seizure.spans, doubt=min(before.doubt, seizure.doubt))
        joined.append(seizure)
    return joined


def count_same(before: Sequence[Seizure], after: Sequence[Seizure]) -> int:
    """How many seizures two lists have in common at their start."""
    for count, (old, new) in enumerate(zip(before, after, strict=False)):
        if old is not new and old != new:
            return count
    return min(len(before), len(after))


def apply_rulings(detected: Sequence[Seizure], judged: Sequence[Seizure]) -> list[Seizure]:
    """Rulings go by time, so they hold whatever the montage or the detector.

    One covers a detection if it has half of it. A rejected seizure that goes on for as long again thus comes back.
    """
    result, open_ones = [], list(detected)
    for ruling in judged:
        covered, open_ones = _split_off(open_ones, ruling)
        result.append(
            replace(ruling, spans=_union([*ruling.spans, *(span for each in covered for span in each.spans)]))
        )
    return sorted(result + open_ones, key=lambda each: each.start_s)


def _split_off(detected: list[Seizure], ruling: Seizure) -> tuple[list[Seizure], list[Seizure]]:
    """Those that the ruling covers, and the others. `detected` is in order of time, without overlaps."""
    first = bisect_right(detected, ruling.start_s, key=lambda each: each.end_s)
    end = bisect_left(detected, ruling.end_s, key=lambda each: each.start_s)
    touched = detected[first:end]
    covered = [each for each in touched if ruling.counts or each.overlap_s(ruling) >= (each.end_s - each.start_s) / 2]
    return covered, [
        *detected[:first],
        *(each for each in touched if each not in covered),
        *detected[max(end, first) :],
    ]


def _union(spans: Iterable[Span]) -> tuple[Span, ...]:
    joined: list[Span] = []
    for span in sorted(spans, key=lambda each: (each.channel, each.start_s)):
        if joined and joined[-1].channel == span.channel and span.start_s <= joined[-1].end_s:
            span = replace(joined[-1], end_s=max(joined.pop().end_s, span.end_s))
        joined.append(span)
    return tuple(sorted(joined, key=lambda each: each.start_s))


def judged_seizures(journal: Journal) -> list[Seizure]:
    return [
        Seizure(tuple(Span(*span) for span in body["spans"]), Ruling(body["verdict"]), key=key)
        for key, body in journal.current(_JOURNAL_KIND).items()
    ]


def judge(journal: Journal, seizure: Seizure, ruling: Ruling) -> None:
    """SUSPECTED takes an earlier ruling back."""
    if seizure.end_s <= seizure.start_s:
        raise CfmError(tr("The event must end after it begins."))
    body = {"verdict": ruling, "spans": [[span.channel, span.start_s, span.end_s] for span in seizure.spans]}
    journal.add(_JOURNAL_KIND, seizure.key or uuid.uuid4().hex, None if ruling is Ruling.SUSPECTED else body)
