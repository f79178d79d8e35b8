"""The settings on which the alarms depend."""

from dataclasses import dataclass, field

from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.states.limits import StateLimits

# A value that has raised an alarm must fall this far below its limit to end it.
HYSTERESIS = 0.9


@dataclass(frozen=True)
class Limits:
    states: StateLimits = field(default_factory=StateLimits)
    impedance: ImpedanceLimits = field(default_factory=ImpedanceLimits)
