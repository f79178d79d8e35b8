"""The question whether it is still the same baby, as a study's journal holds it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BabyQuestion:
    """From `gap_s` on, the signal may be another baby's. `text` gives the cause in plain words."""

    gap_s: float
    text: str
