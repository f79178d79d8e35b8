"""Trends and events as CSV that is safe to open in a spreadsheet."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle, repeat
from pathlib import Path

import numpy as np

from neocfm.app.chart.marks import Mark
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.measurements import Field
from neocfm.app.findings.seizures import usable_score
from neocfm.app.findings.whole_recording import Analysis
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.system.safe_writing import replacing
from neocfm.dsp.arrays import Array
from neocfm.dsp.spectral.rhythms import RHYTHM_NAMES
from neocfm.dsp.states.kinds import State
from neocfm.dsp.steps import STEP_S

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
            spreadsheet_text(" ".join(mark.channels)),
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
        indices = np.arange(first, min(first + _SAMPLES_AT_ONCE, end))
        amplitudes_uv = analysis.amplitudes_uv[:, indices]
        times_s = np.repeat(np.round(indices * sample_s, 3), len(names)).tolist()
        states, scores = _finding_cells(analysis.findings, (indices + 0.5) * sample_s, np.isfinite(amplitudes_uv))
        rhythms = _rhythm_cells(analysis.rhythms, (indices + 0.5) * sample_s, np.isfinite(amplitudes_uv))
        yield from zip(times_s, cycle(names), _number_cells(amplitudes_uv), rhythms, states, scores, strict=False)


def _number_cells(values: Array) -> list[str]:
    """From the shape (channels, time), in the order of the rows."""
    return [f"{value:.3f}" if value == value else "" for value in values.T.ravel().tolist()]


def _rhythm_cells(rhythms: tuple[Array, float] | None, times_s: Array, recorded: Array) -> Iterable[str]:
    if rhythms is None or not rhythms[0].size:
        return repeat("")
    values = rhythms[0][:, np.minimum(times_s // rhythms[1], rhythms[0].shape[1] - 1).astype(np.intp)]
    names: list[str] = (
        np.array([*RHYTHM_NAMES, ""], object)[np.where(recorded & np.isfinite(values), values, -1).astype(np.intp)]
        .T.ravel()
        .tolist()
    )
    return names


def _finding_cells(findings: Findings | None, times_s: Array, recorded: Array) -> tuple[Iterable[str], Iterable[str]]:
    if findings is None or not findings.length:
        return repeat(""), repeat("")
    steps = np.minimum(times_s // STEP_S, findings.length - 1).astype(np.intp)
    # The odd second before a gap, or at the end, is less than a step. It takes the step before it.
    steps = np.maximum(steps - np.isnan(findings.measured[Field.ARTEFACT, 0, steps]), 0)
    score = usable_score(findings.measured[Field.SCORE][:, steps], findings.artefact[:, steps])
    keys = np.array([state.key for state in State], object)
    return keys[findings.states[:, steps] * recorded].T.ravel().tolist(), _number_cells(
        np.where(recorded, score, np.nan)
    )
