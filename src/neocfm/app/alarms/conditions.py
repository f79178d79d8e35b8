"""Whether the baby has a new seizure, or too many."""

from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.limits import HYSTERESIS
from neocfm.app.alarms.manager import Condition
from neocfm.app.alarms.places import on_sides
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.seizures import Seizure
from neocfm.app.findings.words import artefact_text
from neocfm.app.recordings.clock_time import Clock
from neocfm.dsp.steps import STEP_S
from neocfm.text import tr

_MOST_NAMED = 3


class ClinicalConditions:
    """Says whether there is a new seizure or a high burden. A seizure's episode is the second at which it began.

    Seizures that had ended by `since_s` are history, and raise no alarm.
    """

    def __init__(self, since_s: float) -> None:
        self._announced_until_s = since_s
        self._episode: int | None = None
        self._high_burden = False

    def check(self, findings: Findings, clock: Clock) -> dict[AlarmKind, Condition]:
        if not findings.length:
            return {}
        found = {AlarmKind.SEIZURE: self._seizure(findings, clock), AlarmKind.BURDEN: self._burden(findings)}
        return {kind: condition for kind, condition in found.items() if condition}

    def _seizure(self, findings: Findings, clock: Clock) -> Condition | None:
        seizure = _newest_to_announce(findings)
        if seizure is None or (seizure.end_s <= self._announced_until_s and not findings.ongoing(seizure)):
            return None
        if self._episode is None or seizure.start_s >= self._announced_until_s:
            # Just after a restart, one that was going on seems to begin where the findings do.
            self._episode = int(seizure.start_s) if seizure.start_s > findings.first_step * STEP_S else 0
        self._announced_until_s = max(self._announced_until_s, seizure.end_s)
        detail = tr(
            "{channels}, from {time}", channels=_where(findings, seizure), time=clock.time_text(seizure.start_s)
        )
        sides = {channel.side for channel in findings.plan.channels if channel.name in seizure.channels}
        brief = on_sides(sides) or tr("see the EEG")
        if seizure.doubt:
            detail += tr(" (possible artefact: {cause})", cause=artefact_text(seizure.doubt))
            brief = tr("{where}, or artefact", where=brief)
        return Condition(detail, self._episode, brief=brief)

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
