"""What is wrong with the baby or the electrodes right now."""

from collections.abc import Sequence

import numpy as np

from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.manager import Condition
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.seizures import Seizure
from neocfm.app.findings.words import artefact_text, state_text
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.trends.contact import Contact, ImpedanceLimits
from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import State
from neocfm.dsp.steps import STEP_S
from neocfm.text import tr

_RECENT_STEPS, _BASELINE_STEPS, _FEWEST_BASELINE_STEPS = (minutes * 60 // STEP_S for minutes in (10, 60, 15))
_WORSE_SHARE = 0.8
_MOST_NAMED = 3
# From the best background to the worst.
_BACKGROUNDS = (State.NORMAL, State.DISCONTINUOUS, State.BURST_SUPPRESSION, State.DEPRESSION)
_RANKS = np.array([_BACKGROUNDS.index(state) if state in _BACKGROUNDS else -1 for state in State])
# A value that has raised an alarm must fall this far below its limit to end it.
HYSTERESIS = 0.9


class ClinicalConditions:
    """Says whether there is a new seizure, a high burden or a worsening background.

    Seizures that had ended by `since_s` are history, and raise no alarm.
    """

    def __init__(self, since_s: float) -> None:
        self._announced_until_s = since_s
        self._episode = 0
        self._high_burden = False
        self._checked: Findings | None = None
        self._worsening: Condition | None = None

    def check(self, findings: Findings, clock: Clock) -> dict[AlarmKind, Condition]:
        if not findings.length:
            return {}
        # This is asked several times a second, and findings are new only every two.
        if findings is not self._checked:
            self._checked = findings
            self._worsening = _worsening(findings)
        found = {
            AlarmKind.SEIZURE: self._seizure(findings, clock),
            AlarmKind.BURDEN: self._burden(findings),
            AlarmKind.WORSENING: self._worsening,
        }
        return {kind: condition for kind, condition in found.items() if condition}

    def _seizure(self, findings: Findings, clock: Clock) -> Condition | None:
        seizure = _newest_to_announce(findings)
        if seizure is None or (seizure.end_s <= self._announced_until_s and not findings.ongoing(seizure)):
            return None
        if seizure.start_s >= self._announced_until_s or not self._episode:
            self._episode += 1
        self._announced_until_s = max(self._announced_until_s, seizure.end_s)
        where = _where(findings, seizure)
        doubt = tr(" (possible artefact: {cause})", cause=artefact_text(seizure.doubt)) if seizure.doubt else ""
        return Condition(
            tr("{channels}, from {time}", channels=where, time=clock.time_text(seizure.start_s)) + doubt, self._episode
        )

    def _burden(self, findings: Findings) -> Condition | None:
        minutes = findings.latest_burden_min_per_h
        self._high_burden = minutes > findings.limits.burden_min_per_h * (HYSTERESIS if self._high_burden else 1)
        return Condition(tr("{minutes:.0f} min in the last hour", minutes=minutes)) if self._high_burden else None


def _where(findings: Findings, seizure: Seizure) -> str:
    titles = [channel.title for channel in findings.plan.channels if channel.name in seizure.channels]
    if len(titles) <= _MOST_NAMED:
        return ", ".join(titles)
    return tr("{first} and {count} more", first=", ".join(titles[:_MOST_NAMED]), count=len(titles) - _MOST_NAMED)


def _newest_to_announce(findings: Findings) -> Seizure | None:
    for seizure in reversed(findings.seizures):
        # A clinician who has entered a seizure that is over needs no alarm for it.
        known_and_over = seizure.key and seizure.end_s < findings.end_s
        if seizure.counts and not known_and_over:
            return seizure
    return None


def _known_ranks(states: Array) -> Array:
    ranks: Array = _RANKS[states]
    return ranks[ranks >= 0]


def _worsening(findings: Findings) -> Condition | None:
    """Names every side that has worsened, since one name alone reads as a one-sided event."""
    changes = {index: change for index, states in enumerate(findings.states) if (change := _change_for_worse(states))}
    sided = [index for part in findings.plan.parts for index in part.indices if index in changes]
    titles: dict[tuple[str, str], list[str]] = {}
    for index in sided or changes:
        titles.setdefault(changes[index], []).append(findings.channels[index].title)
    texts = []
    for (now, was), alike in titles.items():
        text = tr("{names} are {now}, and were {was}") if len(alike) > 1 else tr("{names} is {now}, and was {was}")
        texts.append(text.format(names=tr(" and ").join(alike), now=now, was=was))
    return Condition("; ".join(texts)) if texts else None


def _change_for_worse(states: Array) -> tuple[str, str] | None:
    """The words for now and before, if most of the last ten minutes are worse than most of the hour before them."""
    before = _known_ranks(states[-_RECENT_STEPS - _BASELINE_STEPS : -_RECENT_STEPS])
    recent = _known_ranks(states[-_RECENT_STEPS:])
    if len(before) < _FEWEST_BASELINE_STEPS or len(recent) < _RECENT_STEPS / 2:
        return None
    usual = int(np.median(before))
    if np.mean(recent > usual) < _WORSE_SHARE:
        return None
    now, was = (state_text(_BACKGROUNDS[rank]).lower() for rank in (int(np.median(recent)), usual))
    return now, was


class ElectrodeConditions:
    """Says which electrodes are off, or have too high an impedance."""

    def __init__(self, labels: Sequence[str]) -> None:
        self._labels = np.array(labels)
        self._high = np.zeros(len(labels), bool)

    def check(self, kohm: Array, limits: ImpedanceLimits) -> dict[AlarmKind, Condition]:
        grades = limits.grade(kohm)
        off = (grades == Contact.OFF) | ((grades == Contact.UNKNOWN) & np.isfinite(kohm))
        self._high = kohm > limits.alarm_kohm * np.where(self._high, HYSTERESIS, 1)
        reference = (off | self._high).all()
        found = {AlarmKind.LEAD_OFF: off, AlarmKind.HIGH_IMPEDANCE: self._high & ~off}
        # One more electrode failing is news, even if the first has been acknowledged.
        return {
            kind: Condition(
                tr("all electrodes; check the reference")
                if reference
                else tr("check {names}", names=", ".join(self._labels[which])),
                int(which.sum()),
            )
            for kind, which in found.items()
            if which.any()
        }
