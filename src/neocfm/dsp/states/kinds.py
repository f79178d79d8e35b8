"""The names of states, patterns and artefacts. Their numbers index arrays, and states rise in severity."""

from enum import IntEnum


class State(IntEnum):
    UNKNOWN = 0
    ARTEFACT = 1
    NORMAL = 2
    DISCONTINUOUS = 3
    BURST_SUPPRESSION = 4
    DEPRESSION = 5
    SEIZURE = 6

    @property
    def key(self) -> str:
        """As in CSV and JSON."""
        return "" if self is State.UNKNOWN else self.name.lower()


class Pattern(IntEnum):
    """The five backgrounds that clinicians name, from the best to the worst. NONE is not assessed."""

    NONE = 0
    CNV = 1
    DNV = 2
    BS = 3
    CLV = 4
    FT = 5

    @property
    def state(self) -> State:
        return STATE_OF_PATTERN[self]


STATE_OF_PATTERN = (
    State.UNKNOWN,
    State.NORMAL,
    State.DISCONTINUOUS,
    State.BURST_SUPPRESSION,
    State.DEPRESSION,
    State.DEPRESSION,
)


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
