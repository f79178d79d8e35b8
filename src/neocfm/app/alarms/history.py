"""Every alarm and acknowledgement, as kept in the study's journal."""

import uuid
from dataclasses import dataclass

from neocfm.app.alarms.kinds import RULES, AlarmKind, alarm_title
from neocfm.app.alarms.manager import Alarm, Change
from neocfm.app.chart.journal import Journal
from neocfm.text import tr

JOURNAL_KIND = "alarm"


@dataclass(frozen=True)
class AlarmRecord:
    time_s: float
    kind: AlarmKind
    change: Change
    detail: str

    @classmethod
    def of(cls, time_s: float, change: Change, alarm: Alarm) -> "AlarmRecord":
        return cls(time_s, alarm.kind, change, alarm.condition.detail)

    @property
    def text(self) -> str:
        changes = {
            Change.RAISED: tr("ALARM"),
            Change.REMINDED: tr("ALARM again"),
            Change.ACKNOWLEDGED: tr("Acknowledged"),
            Change.AUDIO_PAUSED: tr("Audio paused"),
            Change.CLEARED: tr("Alarm over"),
        }
        detail = f": {self.detail}" if self.detail and self.change in (Change.RAISED, Change.REMINDED) else ""
        return f"{changes[self.change]} ({tr(RULES[self.kind].priority.name.lower())}) {alarm_title(self.kind)}{detail}"

    def store(self, journal: Journal) -> None:
        journal.add(JOURNAL_KIND, uuid.uuid4().hex, vars(self))


def alarm_history(journal: Journal) -> list[AlarmRecord]:
    bodies = (entry.body for entry in journal.entries if entry.kind == JOURNAL_KIND and entry.body)
    return [
        AlarmRecord(body["time_s"], AlarmKind(body["kind"]), Change(body["change"]), body["detail"]) for body in bodies
    ]


def unanswered(journal: Journal) -> list[AlarmRecord]:
    """The latching alarms whose last word is that they were raised."""
    last = {record.kind: record for record in alarm_history(journal) if record.change is not Change.AUDIO_PAUSED}
    return [
        record
        for record in last.values()
        if RULES[record.kind].latching and record.change in (Change.RAISED, Change.REMINDED)
    ]
