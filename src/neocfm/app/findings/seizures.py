"""Seizures: what the detector found, joined across channels, and what clinicians said of it."""

import math
import uuid
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from neocfm.app.chart.journal import Journal
from neocfm.app.findings.seizure_model import load_seizure_model
from neocfm.app.recordings.channels import Channel
from neocfm.app.recordings.montages import is_bedside
from neocfm.dsp.arrays import Array, true_runs
from neocfm.dsp.seizure.events import BEFORE_STEPS, find_seizures, may_be_seizure
from neocfm.dsp.states.kinds import NO_EEG, Artefact
from neocfm.dsp.steps import STEP_S
from neocfm.errors import CfmError
from neocfm.text import tr

JOURNAL_KIND = "seizure"
# By convention, two seizures are one unless 10 s lie between them.
_SEPARATE_S = 10
_SHORTEST_S = 10
_DOUBTFUL_SHARE = 0.5
# No seizure reaches or looks further beyond its raised scores, even with the time that separates two.
PAUSE_STEPS = BEFORE_STEPS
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
    With `exact_s`, the times are a clinician's own and no detection widens them, except at an `open_end`.
    A `carried` one came with an export. `entered_s` tells one version of an entry from the next.
    """

    spans: tuple[Span, ...]
    ruling: Ruling = Ruling.SUSPECTED
    doubt: Artefact = Artefact.NONE
    key: str = ""
    exact_s: tuple[float, float] | None = None
    open_end: bool = False
    carried: bool = False
    entered_s: float = 0.0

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
        return self.exact_s or (self.start_s, self.end_s)

    def moved(self, by_s: float) -> "Seizure":
        spans = (Span(span.channel, span.start_s + by_s, span.end_s + by_s) for span in self.spans)
        exact_s = self.exact_s and (self.exact_s[0] + by_s, self.exact_s[1] + by_s)
        return replace(self, spans=tuple(spans), exact_s=exact_s)

    def spans_within(self, start_s: float, end_s: float) -> tuple[Span, ...]:
        clipped = (Span(span.channel, max(span.start_s, start_s), min(span.end_s, end_s)) for span in self.spans)
        return tuple(span for span in clipped if span.start_s < span.end_s)

    def with_times(self, start_s: float, end_s: float) -> "Seizure":
        """As a clinician has marked it. What is trimmed off stays spoken for, so it is not suspected again."""
        channels = dict.fromkeys(span.channel for span in self.spans_within(start_s, end_s) or self.spans)
        spans = tuple(Span(channel, start_s, end_s) for channel in channels)
        ruled_start_s, ruled_end_s = self.ruled_s
        return replace(self, spans=spans, exact_s=(min(ruled_start_s, start_s), max(ruled_end_s, end_s)))

    def overlap_s(self, other: "Seizure") -> float:
        return min(self.end_s, other.end_s) - max(self.start_s, other.start_s)


def usable_score(score: Array, artefact: Array) -> Array:
    return np.where(artefact >= NO_EEG, np.nan, score)


def detect(channel: Channel, score: Array, level_uv: Array, artefact: Array, first_step: int = 0) -> list[Seizure]:
    """The seizures in one channel's arrays, which begin at `first_step`."""
    found = []
    for first, end in find_seizures(usable_score(score, artefact), load_seizure_model(), is_bedside(channel)):
        kinds = artefact[first:end]
        doubt = (
            Artefact(kinds[kinds < NO_EEG].max(initial=0))
            if np.mean(kinds >= Artefact.CARE) >= _DOUBTFUL_SHARE
            else Artefact.NONE
        )
        clear = (level_uv[first:end] >= _LARGE_UV) & (score[first:end] >= _CLEAR_SCORE)
        if doubt < Artefact.HIGH_IMPEDANCE or clear.sum() * STEP_S >= _SEPARATE_S:
            span = Span(channel.name, (first_step + first) * STEP_S, (first_step + end) * STEP_S)
            found.append(Seizure((span,), doubt=doubt))
    return found


def last_pause(score: Array, margin_steps: int = PAUSE_STEPS) -> int:
    """The last step from which detection can start afresh, as no seizure can be within a margin of it, or else 0.

    `score` has the shape (channels, steps). Only as much of it is read as it takes.
    """
    end: int = score.shape[1]
    if not end:
        return 0
    reach = 8 * margin_steps
    while True:
        first = max(end - reach, 0)
        possible = np.zeros(end - first, bool)
        for own in score[:, first:].astype(np.float32):
            possible |= may_be_seizure(own, load_seizure_model())
        for start, stop in reversed(true_runs(~possible)):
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

    One with exact times takes just those out of a detection. Any other takes whole detections: a confirmation all that
    it touches, and a rejection those that it has half of. A rejected seizure that goes on as long again comes back.
    """
    carried = [each for each in judged if each.carried]
    open_ones = _beside_carried(detected, carried)
    result = [each for each in carried if each.ruling is not Ruling.SUSPECTED and each.start_s < each.end_s]
    # The firmest go first, so that none grows over another's time.
    entered = sorted((each for each in judged if not each.carried), key=lambda each: (not each.exact_s, each.open_end))
    for ruling in entered:
        if ruling.exact_s:
            ruling = _followed(ruling, open_ones) if ruling.open_end else ruling
            open_ones = _without(open_ones, *ruling.ruled_s)
        else:
            covered, open_ones = _split_off(open_ones, ruling)
            ruling = replace(ruling, spans=_union([*ruling.spans, *(span for each in covered for span in each.spans)]))
        if ruling.start_s < ruling.end_s:
            result.append(ruling)
    return sorted(result + open_ones, key=lambda each: each.start_s)


def _beside_carried(detected: Sequence[Seizure], carried: Sequence[Seizure]) -> list[Seizure]:
    """The suspected seizures of an export. Found anew they would lie a little differently, so its own list leads."""
    if not carried:
        return list(detected)
    starts_s, ends_s = np.array([each.ruled_s for each in carried]).T

    def is_listed(seizure: Seizure) -> bool:
        overlaps_s = np.minimum(ends_s, seizure.end_s) - np.maximum(starts_s, seizure.start_s)
        return bool(overlaps_s.clip(0).sum() >= (seizure.end_s - seizure.start_s) / 2)

    unlisted = [each for each in detected if not is_listed(each)]
    for ruling in carried:
        if ruling.ruling is not Ruling.SUSPECTED:
            unlisted = _without(unlisted, *ruling.ruled_s)
    listed = [
        Seizure(each.spans, doubt=each.doubt)
        for each in carried
        if each.ruling is Ruling.SUSPECTED and all(each.overlap_s(other) <= 0 for other in unlisted)
    ]
    return sorted(listed + unlisted, key=lambda each: each.start_s)


def _touching(detected: Sequence[Seizure], start_s: float, end_s: float) -> tuple[int, int]:
    """A range of indices. `detected` is in order of time, without overlaps."""
    first = bisect_right(detected, start_s, key=lambda each: each.end_s)
    return first, max(bisect_left(detected, end_s, key=lambda each: each.start_s), first)


def _followed(ruling: Seizure, detected: Sequence[Seizure]) -> Seizure:
    """Lengthened to the end of the detection that was going on when it was entered."""
    first, end = _touching(detected, ruling.start_s, ruling.end_s)
    later = detected[end - 1].spans_within(ruling.end_s, math.inf) if first < end else ()
    longer = replace(ruling, spans=_union([*ruling.spans, *later]))
    return replace(longer, exact_s=(ruling.ruled_s[0], max(ruling.ruled_s[1], longer.end_s)))


def _without(detected: list[Seizure], start_s: float, end_s: float) -> list[Seizure]:
    """Takes a stretch out of the detections. A rest that is too short to be a seizure goes with it."""
    first, end = _touching(detected, start_s, end_s)
    rests = [
        replace(each, spans=spans)
        for each in detected[first:end]
        for spans in (each.spans_within(-math.inf, start_s), each.spans_within(end_s, math.inf))
        if spans
    ]
    long_enough = [each for each in rests if each.end_s - each.start_s >= _SHORTEST_S]
    return [*detected[:first], *long_enough, *detected[end:]]


def _split_off(detected: list[Seizure], ruling: Seizure) -> tuple[list[Seizure], list[Seizure]]:
    """Those that the ruling covers, and the others."""
    first, end = _touching(detected, ruling.start_s, ruling.end_s)
    touched = detected[first:end]
    covered = [each for each in touched if ruling.counts or each.overlap_s(ruling) >= (each.end_s - each.start_s) / 2]
    return covered, [
        *detected[:first],
        *(each for each in touched if each not in covered),
        *detected[end:],
    ]


def _union(spans: Iterable[Span]) -> tuple[Span, ...]:
    joined: list[Span] = []
    for span in sorted(spans, key=lambda each: (each.channel, each.start_s)):
        if joined and joined[-1].channel == span.channel and span.start_s <= joined[-1].end_s:
            span = replace(joined[-1], end_s=max(joined.pop().end_s, span.end_s))
        joined.append(span)
    return tuple(sorted(joined, key=lambda each: each.start_s))


def judged_seizures(journal: Journal) -> list[Seizure]:
    newest = {entry.key: entry for entry in journal.history(JOURNAL_KIND)}
    return [_from_body(entry.body, key, entry.unix_s) for key, entry in newest.items() if entry.body]


def _from_body(body: dict[str, Any], key: str, entered_s: float) -> Seizure:
    return Seizure(
        tuple(Span(*span) for span in body["spans"]),
        Ruling(body["verdict"]),
        Artefact(body.get("doubt", Artefact.NONE)),
        key,
        exact_s=tuple(body["ruled_s"]) if "ruled_s" in body else None,
        open_end=body.get("open_end", False),
        carried=body.get("carried", False),
        entered_s=entered_s,
    )


def judge(journal: Journal, seizure: Seizure, ruling: Ruling) -> str:
    """SUSPECTED takes an earlier ruling back. Returns the entry's key."""
    if seizure.end_s <= seizure.start_s:
        raise CfmError(tr("The event must end after it begins."))
    body: dict[str, Any] = {
        "verdict": ruling,
        "spans": [[span.channel, span.start_s, span.end_s] for span in seizure.spans],
    }
    if seizure.exact_s:
        body["ruled_s"] = list(seizure.exact_s)
    if seizure.open_end and ruling is Ruling.CONFIRMED:
        body["open_end"] = True
    key = seizure.key or uuid.uuid4().hex
    journal.add(JOURNAL_KIND, key, None if ruling is Ruling.SUSPECTED else body)
    return key
