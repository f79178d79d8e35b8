"""A period hour by hour: each side's states in time order under a title, and what was counted in each hour."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from neocfm.app.chart.marks import MarkKind
from neocfm.app.findings.channel_plan import Part
from neocfm.app.findings.measurements import Field
from neocfm.app.findings.phases import step_labels
from neocfm.app.findings.seizure_count import SeizureCount, count_seizures
from neocfm.app.findings.verdict import verdict_over
from neocfm.app.findings.verdict_words import patterns_key
from neocfm.app.findings.words import pattern_text, state_text, very_high_text
from neocfm.app.review.period import Period
from neocfm.app.review.strip_kinds import VERY_HIGH, kind_of, kinds_of
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import Pattern, State
from neocfm.dsp.steps import STEPS_PER_MINUTE
from neocfm.text import tr

_GRAVER_FROM_STEPS = 5 * STEPS_PER_MINUTE
_SUPPRESSED_FROM_STEPS = STEPS_PER_MINUTE
_OTHER_FROM_STEPS = 10 * STEPS_PER_MINUTE
_JOINED_FROM_HOURS = 24
_SEIZURE_LABEL = len(Pattern)
_VERY_HIGH_LABEL = len(Pattern) + 1
_UNKNOWN = "?"
_NOTHING = "–"

Span = tuple[float, float]


@dataclass(frozen=True)
class Spell:
    """What a side showed for a part of an hour. `minutes` is None if the hour's title names nothing else."""

    kind: int
    words: str
    code: str
    minutes: int | None

    @property
    def texts(self) -> tuple[str, ...]:
        """From the fullest to the shortest, for columns of any width."""
        if self.minutes is None:
            return self.words, self.code
        minutes = self.minutes or "<1"
        length = tr("{minutes} min", minutes=minutes)
        return f"{self.words} {length}", f"{self.code} {length}", f"{self.code} {minutes}", self.code


@dataclass(frozen=True)
class SideHour:
    """`kinds` has one for each step, as the strip shows them. `title` is in order of time too."""

    title: tuple[Spell, ...]
    kinds: Array


@dataclass(frozen=True)
class Hour:
    """One column of the table."""

    time_text: str
    sides: tuple[SideHour, ...]


@dataclass(frozen=True)
class FigureRow:
    """A text for each hour."""

    title: str
    texts: tuple[str, ...]
    of_seizures: bool = False


@dataclass(frozen=True)
class HourTable:
    """The hours, and the rows of figures under them."""

    side_titles: tuple[str, ...]
    hours: tuple[Hour, ...]
    figures: tuple[FigureRow, ...]


def hours_key() -> str:
    return tr(
        "{patterns}; SZ: seizure. Numbers are minutes. ?: not fully assessed",
        patterns=patterns_key(),
    )


def hour_table(period: Period) -> HourTable:
    first_tick_s = period.start_s + -period.clock.second_of_day(period.start_s) % 3600
    edges_s = sorted({period.start_s, *np.arange(first_tick_s, period.end_s, 3600).tolist(), period.end_s})
    spans_s = _with_long_gaps_joined(period, list(pairwise(edges_s)))
    return HourTable(
        tuple(part.title for part in period.summary.parts),
        tuple(_hour(period, span_s) for span_s in spans_s),
        (*_seizure_rows(period, spans_s), *_mark_rows(period, spans_s), _usable_row(period, spans_s)),
    )


def _with_long_gaps_joined(period: Period, spans_s: list[Span]) -> list[Span]:
    """A day or more without any signal gets one column."""
    findings = period.summary.findings

    def is_blank(span_s: Span) -> bool:
        steps = findings.kept(findings.steps_within(*span_s))
        return not np.isfinite(findings.measured[Field.ARTEFACT, 0, steps]).any()

    joined: list[Span] = []
    for blank, run in groupby(spans_s, is_blank):
        hours = list(run)
        joined += [(hours[0][0], hours[-1][1])] if blank and len(hours) >= _JOINED_FROM_HOURS else hours
    return joined


def _hour(period: Period, span_s: Span) -> Hour:
    start_s, _ = span_s
    # Without the offset that tells a repeated hour apart, for which there is no room.
    time_text, *_ = period.clock.time_text(start_s, seconds=False).split()
    return Hour(time_text, tuple(_side_hour(period, part, span_s) for part in period.summary.parts))


def _side_hour(period: Period, part: Part, span_s: Span) -> SideHour:
    findings = period.summary.findings
    steps = findings.steps_within(*span_s)
    kinds = kinds_of(findings, part.indices, findings.kept(steps))
    labels = np.where(kinds == VERY_HIGH, _VERY_HIGH_LABEL, step_labels(findings, part, steps))
    _, end_s = span_s
    return SideHour(_title(labels, is_last=end_s == period.end_s), kinds)


def _title(labels: Array, is_last: bool = False) -> tuple[Spell, ...]:
    """The commonest label, with a graver pattern and any seizure, so that neither hides behind "Normal"."""
    counts = np.bincount(labels, minlength=_SEIZURE_LABEL + 1)
    commonest = int(counts.argmax())
    graver = [each for each in _patterns_to_name(labels, counts, is_last) if _is_graver(each, commonest)]
    named = {commonest, max(graver) if graver else _longest_other(counts, commonest)}
    if counts[_SEIZURE_LABEL]:
        named.add(_SEIZURE_LABEL)
    if len(named) == 1:
        return (_spell(commonest, None),)
    in_order = sorted(named, key=lambda label: np.flatnonzero(labels == label).mean())
    return tuple(_spell(label, round(counts[label] / STEPS_PER_MINUTE)) for label in in_order)


def _patterns_to_name(labels: Array, counts: Array, is_last: bool) -> list[int]:
    """Those that lasted, and the one that the period ends on, which the heading gives."""
    patterns: list[int] = [each for each in Pattern if counts[each] >= _GRAVER_FROM_STEPS]
    suppressed = [each for each in Pattern if each >= Pattern.BS]
    # Counted together, since a collapse can flicker between its patterns.
    if counts[suppressed].sum() >= _SUPPRESSED_FROM_STEPS:
        patterns.append(max(reversed(suppressed), key=lambda each: counts[each]))
    assessed = labels[(labels >= Pattern.CNV) & (labels <= Pattern.FT)]
    if is_last and assessed.size and assessed[-1] > Pattern.CNV:
        patterns.append(int(assessed[-1]))
    return patterns


def _is_graver(pattern: int, commonest: int) -> bool:
    """A seizure or a very high trace says nothing of the background, so any pattern adds to it."""
    return pattern > (commonest if commonest < _SEIZURE_LABEL else Pattern.NONE)


def _longest_other(counts: Array, commonest: int) -> int:
    """The commonest itself, if nothing else lasted. A seizure is named apart."""
    lasting: list[int] = np.flatnonzero(counts >= _OTHER_FROM_STEPS).tolist()
    others = [each for each in lasting if each not in (commonest, _SEIZURE_LABEL)]
    return max(others, key=lambda label: counts[label], default=commonest)


def _spell(label: int, minutes: int | None) -> Spell:
    if label == _VERY_HIGH_LABEL:
        return Spell(VERY_HIGH, very_high_text(), "!", minutes)
    if label == _SEIZURE_LABEL:
        return Spell(State.SEIZURE, state_text(State.SEIZURE), tr("SZ"), minutes)
    pattern = Pattern(label)
    return Spell(kind_of(pattern), pattern_text(pattern), pattern.name if pattern else _UNKNOWN, minutes)


def _seizure_rows(period: Period, spans_s: Sequence[Span]) -> list[FigureRow]:
    whole = period.summary.seizures
    counts = [count_seizures(period.summary.findings, *span_s) for span_s in spans_s]
    # A seizure is counted where it begins, so that the hours add up to the period's count.
    begun = _by_hour([each.start_s for each in whole.seizures if each.counts], spans_s)
    begun_texts = (str(number) if number else _none_text(count) for number, count in zip(begun, counts, strict=True))
    rows = [
        FigureRow(tr("Seizures in the EEG"), tuple(begun_texts), of_seizures=True),
        FigureRow(tr("Seizure minutes"), tuple(map(_minutes_text, counts)), of_seizures=True),
    ]
    if whole.bedside_s:
        rows.append(FigureRow(tr("Seen at the bedside"), _count_texts(whole.bedside_s, spans_s), of_seizures=True))
    return rows


def _none_text(count: SeizureCount) -> str:
    return _NOTHING if count.fully_assessed else _UNKNOWN


def _minutes_text(count: SeizureCount) -> str:
    minutes = count.total_s / 60
    if not minutes:
        return _none_text(count)
    return f"{max(minutes, 0.1):.1f}" if minutes < 10 else f"{minutes:.0f}"


def _mark_rows(period: Period, spans_s: Sequence[Span]) -> list[FigureRow]:
    drugs_s = [mark.onset_s for mark in period.marks_of(MarkKind.DRUG)]
    rows = [FigureRow(tr("Drugs marked"), _count_texts(drugs_s, spans_s))]
    if annotations_s := [mark.onset_s for mark in period.file_notes if period.holds(mark.onset_s)]:
        rows.append(FigureRow(tr("Notes in the file"), _count_texts(annotations_s, spans_s)))
    return rows


def _usable_row(period: Period, spans_s: Sequence[Span]) -> FigureRow:
    summary = period.summary
    percents = (
        min(verdict_over(summary.findings, part.indices, *span_s).usable_percent for part in summary.parts)
        for span_s in spans_s
    )
    return FigureRow(tr("Usable %, worse side"), tuple(f"{percent:.0f}" for percent in percents))


def _count_texts(times_s: Sequence[float], spans_s: Sequence[Span]) -> tuple[str, ...]:
    return tuple(str(count) if count else _NOTHING for count in _by_hour(times_s, spans_s))


def _by_hour(times_s: Sequence[float], spans_s: Sequence[Span]) -> list[int]:
    """A time beyond either end goes with the hour at that end."""
    inner_edges_s = [start_s for start_s, _ in spans_s[1:]]
    positions = np.searchsorted(inner_edges_s, times_s, side="right")
    counts: list[int] = np.bincount(positions, minlength=len(spans_s)).tolist()
    return counts[: len(spans_s)]
