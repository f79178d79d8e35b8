"""The names of states and artefacts. Their numbers index arrays, and states rise in severity."""

from enum import IntEnum


class State(IntEnum):
    UNKNOWN = 0
    ARTEFACT = 1
    NORMAL = 2
    DISCONTINUOUS = 3
    DEPRESSION = 4
    BURST_SUPPRESSION = 5
    SEIZURE = 6

    @property
    def key(self) -> str:
        """As in CSV and JSON."""
        return "" if self is State.UNKNOWN else self.name.lower()


class Artefact(IntEnum):
    """Where several apply, the highest is named."""

    NONE = 0
    HEARTBEAT = 1
    VENTILATOR = 2
    MAINS = 3
    MUSCLE = 4
    MOVEMENT = 5
    CARE = 6
    MARKED = 7
    HIGH_IMPEDANCE = 8
    CLIPPING = 9
    FLAT_LEAD = 10
    LEAD_OFF = 11


# From here up there is no EEG at all. Below, a seizure still shows through.
NO_EEG = Artefact.FLAT_LEAD
