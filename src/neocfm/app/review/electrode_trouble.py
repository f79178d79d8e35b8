"""What is wrong with each electrode, and what to do about it, in words that need no EEG training."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from neocfm.app.alarms.kinds import AlarmKind, alarm_advice
from neocfm.app.recordings.channels import Channel
from neocfm.app.recordings.electrode_words import plain_electrode
from neocfm.app.trends.contact import Contact, ImpedanceLimits
from neocfm.text import tr

_MOST_NAMED = 4


class Trouble(IntEnum):
    """From harmless to pressing."""

    NONE = 0
    NOT_MEASURED = 1
    HUM = 2
    UNEVEN = 3
    POOR = 4
    DRYING = 5
    NO_SIGNAL = 6
    NO_TEST_SIGNAL = 7
    FAILED = 8
    OFF = 9

    @property
    def is_in_signal(self) -> bool:
        """The EEG shows it, and the impedance does not."""
        return self in (Trouble.HUM, Trouble.NO_SIGNAL)

    @property
    def grade(self) -> Contact:
        """The grade whose colour and symbol go with it."""
        if self is Trouble.NONE:
            return Contact.GOOD
        if self is Trouble.NOT_MEASURED:
            return Contact.UNKNOWN
        return Contact.POOR if self <= Trouble.DRYING else Contact.BAD

    @property
    def word(self) -> str:
        return {
            Trouble.NONE: tr("Good"),
            Trouble.NOT_MEASURED: tr("Not known"),
            Trouble.HUM: tr("Noisy"),
            Trouble.NO_SIGNAL: tr("Silent"),
            Trouble.UNEVEN: tr("Weak"),
            Trouble.POOR: tr("Poor"),
            Trouble.DRYING: tr("Drying"),
            Trouble.NO_TEST_SIGNAL: tr("Faulty"),
            Trouble.FAILED: tr("Failed"),
            Trouble.OFF: tr("Off"),
        }[self]


class Advice(NamedTuple):
    """What is the matter, and what to do."""

    grade: Contact
    finding: str
    action: str = ""


def uneven_pairs(
    kohm: Mapping[str, float], channels: Sequence[Channel], limits: ImpedanceLimits
) -> list[tuple[str, str]]:
    """The channels whose two electrodes both work, but differ enough to let mains in."""
    working = {label for label, value in kohm.items() if Contact.GOOD <= limits.grade(value) < Contact.BAD}
    pairs = [channel.electrodes for channel in channels if len(channel.electrodes) == 2]
    return [
        (first, second)
        for first, second in pairs
        if {first, second} <= working and abs(kohm[first] - kohm[second]) >= limits.imbalance_kohm
    ]


def troubles_of(
    kohm: Mapping[str, float], drying: Sequence[str], channels: Sequence[Channel], limits: ImpedanceLimits
) -> dict[str, Trouble]:
    troubles = {label: _trouble_by_grade(value, limits) for label, value in kohm.items()}
    for pair in uneven_pairs(kohm, channels, limits):
        worse = max(pair, key=kohm.__getitem__)
        troubles[worse] = max(troubles[worse], Trouble.UNEVEN)
    for label in drying:
        troubles[label] = max(troubles[label], Trouble.DRYING)
    return troubles


def _trouble_by_grade(kohm: float, limits: ImpedanceLimits) -> Trouble:
    if np.isnan(kohm):
        return Trouble.NOT_MEASURED
    troubles = {
        Contact.UNKNOWN: Trouble.NO_TEST_SIGNAL,
        Contact.POOR: Trouble.POOR,
        Contact.BAD: Trouble.FAILED,
        Contact.OFF: Trouble.OFF,
    }
    return troubles.get(Contact(int(limits.grade(kohm))), Trouble.NONE)


def plain_advice(troubles: Mapping[str, Trouble]) -> list[Advice]:
    """The most pressing first. Empty if every electrode is good."""
    if len(troubles) > 1 and all(trouble >= Trouble.FAILED for trouble in troubles.values()):
        action = tr("Put them on, and plug them in. If they are on, check the reference electrode and its wire first.")
        return [Advice(Contact.BAD, tr("No electrode has contact"), action)]
    advice = []
    for trouble in sorted(set(troubles.values()) - {Trouble.NONE}, reverse=True):
        finding, action = _words(trouble)
        names = names_text([label for label, each in troubles.items() if each is trouble])
        advice.append(Advice(trouble.grade, finding.format(names=names), action))
    return advice


def names_text(labels: Sequence[str]) -> str:
    names = ", ".join(map(plain_electrode, labels[:_MOST_NAMED]))
    more = len(labels) - _MOST_NAMED
    return tr("{names} and {more} more", names=names, more=more) if more > 0 else names


def hum_action() -> str:
    return tr("Move power cables away from the electrodes' wires, and press the electrodes down.")


def _words(trouble: Trouble) -> tuple[str, str]:
    press = tr("Press it down, or add a little gel.")
    return {
        Trouble.NOT_MEASURED: (tr("Not measured yet: {names}"), tr("If this stays, call the technician.")),
        Trouble.HUM: (tr("Electrical interference: {names}"), hum_action()),
        Trouble.NO_SIGNAL: (tr("No signal: {names}"), alarm_advice(AlarmKind.NO_SIGNAL)),
        Trouble.UNEVEN: (tr("Much weaker contact than its partner: {names}"), press),
        Trouble.POOR: (tr("Poor contact: {names}"), press),
        Trouble.DRYING: (tr("Drying out: {names}"), tr("Add a little gel now, before it fails.")),
        Trouble.NO_TEST_SIGNAL: (
            tr("Cannot be tested: {names}"),
            tr("See that it touches no other electrode. If this stays, call the technician."),
        ),
        Trouble.FAILED: (tr("Too little contact: {names}"), alarm_advice(AlarmKind.HIGH_IMPEDANCE)),
        Trouble.OFF: (tr("Off: {names}"), tr("Put it back on, and check that its wire is plugged in.")),
    }[trouble]
