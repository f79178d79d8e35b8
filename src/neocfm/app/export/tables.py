"""Trends and events as CSV that is safe to open in a spreadsheet."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from neocfm.app.analysis.results import Analysis
from neocfm.app.clock_time import Clock
from neocfm.app.marks import Mark
from neocfm.app.output import replacing

TREND_COLUMNS = ("time_s", "channel", "amplitude_uv", "rhythm", "state", "seizure_score")
EVENT_COLUMNS = ("start_s", "end_s", "clock_time", "kind", "channel", "text")
WHOLE = (0.0, math.inf)
_SAMPLES_AT_ONCE = 10_000


def spreadsheet_text(text: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first."""
    return f"'{text}" if text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(rows)


def write_trend(path: Path, analysis: Analysis, span_s: tuple[float, float] = WHOLE) -> None:
    write_table(path, TREND_COLUMNS, _trend_rows(analysis, span_s))


def write_events(
    path: Path, marks: Iterable[Mark], clock: Clock, span_s: tuple[float, float] = WHOLE, anonymise: bool = False
) -> None:
    def row(mark: Mark) -> Sequence[object]:
        moment = None if anonymise or not clock.date_known else clock.at(mark.onset_s)
        text = spreadsheet_text(mark.anonymous_label if anonymise else mark.label)
        return (
            round(mark.onset_s, 3),
            round(mark.end_s, 3),
            moment and moment.isoformat(timespec="seconds"),
            mark.kind,
            "",
            text,
        )

    write_table(
        path,
        EVENT_COLUMNS,
        (row(mark) for mark in marks if span_s == WHOLE or (mark.end_s >= span_s[0] and mark.onset_s < span_s[1])),
    )


def _trend_rows(analysis: Analysis, span_s: tuple[float, float]) -> Iterator[Sequence[object]]:
    names = [spreadsheet_text(channel.name) for channel in analysis.channels]
    sample_s = analysis.settings.sample_s
    end = math.ceil(min(span_s[1] / sample_s, analysis.amplitudes_uv.shape[1]))
    for first in range(int(span_s[0] / sample_s), end, _SAMPLES_AT_ONCE):
        block = analysis.amplitudes_uv[:, first : min(first + _SAMPLES_AT_ONCE, end)]
        for index, values in enumerate(block.T.tolist(), first):
            for name, value in zip(names, values, strict=True):
                yield round(index * sample_s, 3), name, f"{value:.3f}" if math.isfinite(value) else "", "", "", ""
