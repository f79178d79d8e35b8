"""Which seconds of a stretch get a record: all of them (EDF+C), or only those with signal (EDF+D)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from neocfm.app.recordings.recording import TimeGap
from neocfm.dsp.arrays import Array

MOST_FILLING_UNASKED_BYTES = 10**9


class Gaps(StrEnum):
    """What an export does where nothing was recorded."""

    FILL = "fill"
    SKIP = "skip"


@dataclass(frozen=True)
class RecordPlan:
    """`runs` are unbroken ranges of whole seconds of the recording. A record lasts one second."""

    runs: tuple[tuple[int, int], ...]

    @classmethod
    def without(cls, gaps: Sequence[TimeGap], first_s: int, end_s: int) -> "RecordPlan":
        """The first and the last second always stay, so that the file spans the whole stretch."""
        runs = []
        start_s = first_s
        for gap in gaps:
            skipped_from_s = max(math.ceil(gap.start_s), first_s + 1)
            skipped_to_s = min(math.floor(gap.end_s), end_s - 1)
            if skipped_from_s < skipped_to_s:
                runs.append((start_s, skipped_from_s))
                start_s = skipped_to_s
        return cls((*runs, (start_s, end_s)))

    @property
    def count(self) -> int:
        return sum(end_s - start_s for start_s, end_s in self.runs)

    @property
    def is_continuous(self) -> bool:
        return len(self.runs) == 1

    def onsets_s(self) -> Array:
        """Of each record, from the start of the stretch."""
        onsets_s: Array = np.concatenate([np.arange(*run) for run in self.runs]) - self.runs[0][0]
        return onsets_s

    def blocks(self, longest_s: int) -> Iterator[tuple[int, int]]:
        for first_s, end_s in self.runs:
            for start_s in range(first_s, end_s, longest_s):
                yield start_s, min(start_s + longest_s, end_s)
