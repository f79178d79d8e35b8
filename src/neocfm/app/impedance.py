"""How good an electrode's contact is."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from neocfm.dsp.arrays import Array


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

    good_kohm: float = 5.0
    acceptable_kohm: float = 10.0
    alarm_kohm: float = 20.0
    off_kohm: float = 200.0

    def grade(self, impedance_kohm: Array | float) -> Array:
        limits = [self.good_kohm, self.acceptable_kohm, self.alarm_kohm, self.off_kohm]
        return np.where(
            np.isnan(impedance_kohm), Contact.UNKNOWN, Contact.GOOD + np.searchsorted(limits, impedance_kohm)
        )
