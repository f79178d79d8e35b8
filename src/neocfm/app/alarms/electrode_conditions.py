"""What is wrong with the electrodes right now."""

from collections.abc import Sequence

import numpy as np

from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.limits import HYSTERESIS
from neocfm.app.alarms.manager import Condition, first_that_fits
from neocfm.app.alarms.places import electrodes_text
from neocfm.app.findings.findings import Findings
from neocfm.app.trends.contact import Contact, ImpedanceLimits
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import Artefact
from neocfm.dsp.steps import STEPS_PER_MINUTE
from neocfm.text import tr

# Of the last minute.
_DEAD_FROM_SHARE = 0.8
_DEAD_UNTIL_SHARE = 0.5
# An electrode that was off gave no signal either, and the last minute still shows that.
_AFTER_OFF_S = 60


class ElectrodeConditions:
    """Says which electrodes are off, have too high an impedance, or give no signal."""

    def __init__(self, labels: Sequence[str]) -> None:
        self._labels = np.array(labels)
        self._high = np.zeros(len(labels), bool)
        self._off: list[str] = []
        self._excused_until_s: dict[str, float] = {}
        self._dead_channels: list[int] = []

    def check(self, kohm: Array, limits: ImpedanceLimits) -> dict[AlarmKind, Condition]:
        grades = limits.grade(kohm)
        off = (grades == Contact.OFF) | ((grades == Contact.UNKNOWN) & np.isfinite(kohm))
        self._off = self._labels[off].tolist()
        self._high = kohm > limits.alarm_kohm * np.where(self._high, HYSTERESIS, 1)
        found = {AlarmKind.LEAD_OFF: off, AlarmKind.HIGH_IMPEDANCE: self._high & ~off}
        failing = {kind: self._labels[which].tolist() for kind, which in found.items() if which.any()}
        if (off | self._high).all():
            advice = tr("Check the reference electrode and its wire first.")
            return {kind: Condition(tr("all electrodes"), len(names), advice) for kind, names in failing.items()}
        return {kind: _naming(kind, names) for kind, names in failing.items()}

    def check_signal(self, findings: Findings, dead_inputs: Sequence[str]) -> dict[AlarmKind, Condition]:
        """Two electrodes that touch, or a dead input, leave the impedance good. One that is off has its alarm."""
        dead_steps = np.count_nonzero(findings.artefact[:, -STEPS_PER_MINUTE:] == Artefact.FLAT_LEAD, axis=1)
        needed = np.full(len(dead_steps), _DEAD_FROM_SHARE)
        needed[self._dead_channels] = _DEAD_UNTIL_SHARE
        self._dead_channels = np.flatnonzero(dead_steps >= needed * STEPS_PER_MINUTE).tolist()
        channels = [findings.plan.channels[index] for index in self._dead_channels]
        paired = [name for channel in channels for name in channel.electrodes or (channel.name,)]
        self._excused_until_s |= dict.fromkeys(self._off, findings.end_s + _AFTER_OFF_S)
        excused = {name for name, until_s in self._excused_until_s.items() if findings.end_s < until_s}
        names = [name for name in dict.fromkeys([*paired, *dead_inputs]) if name not in excused]
        return {AlarmKind.NO_SIGNAL: _naming(AlarmKind.NO_SIGNAL, names)} if names else {}


def _naming(kind: AlarmKind, names: Sequence[str]) -> Condition:
    detail = electrodes_text(names)
    brief = first_that_fits(kind, detail, ", ".join(names), tr("{count} electrodes", count=len(names)))
    # One more electrode failing is news, even if the first has been acknowledged.
    return Condition(detail, episode=len(names), brief=brief)
