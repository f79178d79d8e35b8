"""The settings on which the alarms depend."""

from dataclasses import dataclass, field

from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.states.limits import StateLimits


@dataclass(frozen=True)
class Limits:
    states: StateLimits = field(default_factory=StateLimits)
    impedance: ImpedanceLimits = field(default_factory=ImpedanceLimits)
