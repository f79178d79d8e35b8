"""Arithmetic on stretches of time."""

from collections.abc import Iterable
from itertools import pairwise

from neocfm.app.recordings.recording import TimeGap, Timeline

# A start and an end, in seconds.
Span = tuple[float, float]

# Far less than a sample, and more than rounding leaves between two spans that touch.
TOUCHING_S = 1e-5


def recorded_spans(timeline: Timeline, offset_s: float = 0.0) -> list[Span]:
    starts_s = [0.0, *(gap.end_s for gap in timeline.gaps)]
    ends_s = [*(gap.start_s for gap in timeline.gaps), timeline.span_s]
    pairs = zip(starts_s, ends_s, strict=True)
    return [(start_s + offset_s, end_s + offset_s) for start_s, end_s in pairs if start_s < end_s]


def union(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch or overlap made one."""
    merged: list[Span] = []
    for start_s, end_s in sorted(spans):
        if merged and start_s <= merged[-1][1] + TOUCHING_S:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end_s))
        else:
            merged.append((start_s, end_s))
    return merged


def gaps_between(spans: list[Span]) -> list[TimeGap]:
    """Of spans in order, with the time before the first."""
    gaps = (TimeGap(before[1], after[0]) for before, after in pairwise([(0.0, 0.0), *spans]))
    return [gap for gap in gaps if gap.end_s - gap.start_s > TOUCHING_S]


def intersection(first: list[Span], second: list[Span]) -> list[Span]:
    """Of two lists that are each in order and without overlap."""
    shared = []
    first_index = second_index = 0
    while first_index < len(first) and second_index < len(second):
        one = first[first_index]
        other = second[second_index]
        start_s = max(one[0], other[0])
        end_s = min(one[1], other[1])
        if end_s - start_s > TOUCHING_S:
            shared.append((start_s, end_s))
        if one[1] < other[1]:
            first_index += 1
        else:
            second_index += 1
    return shared


def total_s(spans: Iterable[Span]) -> float:
    return sum(end_s - start_s for start_s, end_s in spans)
