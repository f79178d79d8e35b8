"""Where in time the stored samples lie. MNE gives them one after another, as if there had been no pause."""

from bisect import bisect_right
from dataclasses import dataclass, replace

from neocfm.app.recordings.recording import Annotation
from neocfm.app.recordings.spans import Span, intersection
from neocfm.app.recordings.vendors.source import Source

BREAK_TEXT = "Break of unknown length"


@dataclass(frozen=True)
class Run:
    """Stored samples that follow one another without a gap."""

    first: int
    end: int
    start_s: float

    def time_s(self, sample: float, rate_hz: float) -> float:
        return round(self.start_s + (sample - self.first) / rate_hz, 7)


def find_runs(source: Source) -> tuple[list[Run], list[int]]:
    """The runs, and the samples before which there was a break whose length is unknown."""
    runs = [Run(0, source.sample_count, 0.0)]
    breaks = []
    # After a clock was set back, later stamps still tell the pauses between them.
    set_back_s = 0.0
    for stamp in sorted(source.stamps, key=lambda each: each.sample):
        if not 0 < stamp.sample < source.sample_count:
            continue
        if stamp.time_s is None:
            breaks.append(stamp.sample)
            continue
        jump_s = stamp.time_s + set_back_s - runs[-1].time_s(stamp.sample, source.rate_hz)
        if jump_s >= source.shortest_gap_s:
            runs[-1] = replace(runs[-1], end=stamp.sample)
            runs.append(Run(stamp.sample, source.sample_count, round(stamp.time_s + set_back_s, 7)))
        elif jump_s < -max(source.shortest_gap_s, 1.0):
            breaks.append(stamp.sample)
            set_back_s -= jump_s
    return [run for run in runs if run.first < run.end], sorted(set(breaks))


def without_padding(runs: list[Run], padding: list[tuple[int, int]], rate_hz: float) -> list[Run]:
    kept: list[Span] = []
    position = 0
    for first, end in [*sorted(padding), (runs[-1].end, runs[-1].end)]:
        if position < first:
            kept.append((position, first))
        position = max(position, end)
    return [
        Run(int(first), int(end), run.time_s(first, rate_hz))
        for run in runs
        for first, end in intersection([(run.first, run.end)], kept)
    ]


def placed_notes(source: Source, runs: list[Run], breaks: list[int]) -> list[Annotation]:
    """The source's notes and the breaks, at their times with the gaps counted."""
    firsts = [run.first for run in runs]
    notes = []
    for note in [*source.notes, *(Annotation(sample / source.rate_hz, BREAK_TEXT) for sample in breaks)]:
        sample = note.onset_s * source.rate_hz
        run = runs[max(bisect_right(firsts, sample + 0.01) - 1, 0)]
        notes.append(replace(note, onset_s=run.time_s(sample, source.rate_hz)))
    return notes
