"""The one table of clinical limits. They are usual values, and the user can adjust them."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from neocfm.errors import CfmError, require_within

# The longest normal interval between bursts, by postmenstrual age.
_NORMAL_INTERVAL_S = {26: 46, 28: 27, 31: 20, 33: 20, 34: 10, 36: 10, 37: 6}
TERM_WEEKS = 37


def limit(default: float, title: str, unit: str, low: float, high: float) -> Any:
    return field(default=default, metadata={"title": title, "unit": unit, "range": (low, high)})


def check_limits(table: Any) -> None:
    for each in fields(table):
        require_within(
            f"limit {each.metadata['title']!r}",
            getattr(table, each.name),
            each.metadata["range"],
            each.metadata["unit"],
        )


@dataclass(frozen=True)
class StateLimits:
    lower_uv: float = limit(5.0, "Normal lower margin from", "µV", 2, 10)
    upper_uv: float = limit(10.0, "Normal upper margin from", "µV", 5, 25)
    floor_uv: float = limit(3.0, "Suppressed floor up to", "µV", 1, 5)
    burst_uv: float = limit(7.5, "Burst from", "µV", 5, 30)
    dense_bursts_per_h: float = limit(100.0, "BS+ from", "bursts/h", 20, 500)
    burden_min_per_h: float = limit(30.0, "High seizure burden above", "min/h", 1, 59)
    asymmetry_percent: float = limit(65.0, "Asymmetry: lower side under", "%", 20, 90)
    mains_uv: float = limit(50.0, "Mains notice from", "µV", 5, 500)
    muscle_uv: float = limit(5.0, "Muscle artefact from", "µV", 1, 100)
    movement_uv: float = limit(700.0, "Movement artefact from", "µV", 200, 5000)

    def __post_init__(self) -> None:
        check_limits(self)
        if not self.floor_uv <= self.lower_uv < min(self.upper_uv, self.burst_uv):
            raise CfmError(
                "The limits must rise from the floor to the lower margin, and on to the upper margin and bursts."
            )


def longest_normal_interval_s(postmenstrual_weeks: float) -> float:
    return float(np.interp(postmenstrual_weeks, list(_NORMAL_INTERVAL_S), list(_NORMAL_INTERVAL_S.values())))
