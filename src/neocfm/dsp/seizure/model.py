"""What is fitted."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SeizureModel:
    revision: str
    onset_score: float
    end_score: float
