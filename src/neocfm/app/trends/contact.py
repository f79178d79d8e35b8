"""Grades an electrode's contact by its impedance."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.states.limits import check_limits, limit
from neocfm.errors import CfmError

# No electrode on skin is this good. The test current is missing, so the input may be dead.
_NO_CARRIER_KOHM = 0.05


class Contact(IntEnum):
    UNKNOWN = 0
    GOOD = 1
    ACCEPTABLE = 2
    POOR = 3
    BAD = 4
    OFF = 5


@dataclass(frozen=True)
class ImpedanceLimits:
    """Usual clinical values. A very large carrier means the same as clipping: the electrode is off."""

    good_kohm: float = limit(5.0, "Good up to", "kΩ", 1, 50)
    acceptable_kohm: float = limit(10.0, "Acceptable up to", "kΩ", 2, 100)
    alarm_kohm: float = limit(20.0, "Alarm above", "kΩ", 3, 150)
    off_kohm: float = limit(200.0, "Off above", "kΩ", 50, 900)
    imbalance_kohm: float = limit(5.0, "Imbalance in a pair from", "kΩ", 1, 50)

    def __post_init__(self) -> None:
        check_limits(self)
        if not self.good_kohm < self.acceptable_kohm < self.alarm_kohm < self.off_kohm:
            raise CfmError("The impedance limits must rise from good to acceptable, alarm and off.")

    def grade(self, impedance_kohm: Array | float) -> Array:
        # Each limit that is passed is one grade, from UNKNOWN up.
        limits = [_NO_CARRIER_KOHM, self.good_kohm, self.acceptable_kohm, self.alarm_kohm, self.off_kohm]
        grades: Array = np.searchsorted(limits, np.fmax(impedance_kohm, 0))
        return grades


def median_kohm(impedance_kohm: Array) -> float | None:
    """None if nothing was measured, or if the electrode was off for half of the time or more."""
    known = impedance_kohm[~np.isnan(impedance_kohm)]
    median = float(np.median(known)) if known.size else np.inf
    return round(median, 2) if np.isfinite(median) else None
