"""What a format's reader finds out about a file."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from neocfm.app.recordings.recording import Annotation
from neocfm.app.recordings.scratch import Scratch
from neocfm.app.recordings.subject import Subject


class VendorError(Exception):
    """The text completes a sentence that begins with the file's name and its format."""


@dataclass(frozen=True)
class Input:
    """One stored signal. MNE's values, times `scale`, are the file's own numbers, which are in `unit`."""

    label: str
    unit: str
    scale: float
    may_be_eeg: bool = True
    caveats: tuple[str, ...] = ()


@dataclass(frozen=True)
class Stamp:
    """The time, since the first sample, at which a stored sample was recorded. None after a break of unknown length."""

    sample: int
    time_s: float | None


@dataclass
class Source:
    """An MNE `Raw`, and all else that makes a recording of it. The notes' times count stored samples, without gaps."""

    raw: Any
    inputs: list[Input]
    sample_count: int
    start: datetime | None = None
    subject: Subject = field(default_factory=Subject)
    notes: list[Annotation] = field(default_factory=list)
    stamps: list[Stamp] = field(default_factory=list)
    # A smaller jump in the stamps is their rounding.
    shortest_gap_s: float = 0.02
    # Ranges of stored samples that only fill up time in which nothing was recorded.
    padding: list[tuple[int, int]] = field(default_factory=list)
    # Samples before which MNE must end one read and begin another.
    cuts: list[int] = field(default_factory=list)
    may_hold_nan: bool = True
    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    scratch: Scratch | None = None

    @property
    def rate_hz(self) -> float:
        return float(self.raw.info["sfreq"])
