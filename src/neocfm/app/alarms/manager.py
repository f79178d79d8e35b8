"""When an alarm begins, sounds and ends. It is given the time, and has no clock, thread or Qt of its own."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from neocfm.app.alarms.kinds import RULES, AlarmKind, Priority, alarm_advice, alarm_title

AUDIO_PAUSE_S = 120.0
# An alarm that was acknowledged, but whose cause is still there, asks again after this long.
REMINDER_S = 900.0
_TAKING_OVER_S = 3.0
# With its time, an alarm fills one line of the window.
LONGEST_TEXT = 56


@dataclass(frozen=True)
class Condition:
    """A higher `episode` is a new occurrence, which needs its own acknowledgement."""

    detail: str = ""
    episode: int = 0
    # What to do, if that is not the same for every alarm of its kind.
    advice: str = ""


@dataclass(frozen=True)
class Alarm:
    kind: AlarmKind
    condition: Condition
    acknowledged_at_s: float | None = None
    ended: bool = False
    # When it was raised, on the study's timeline.
    began_s: float = 0.0

    @property
    def priority(self) -> Priority:
        return RULES[self.kind].priority

    @property
    def acknowledged(self) -> bool:
        return self.acknowledged_at_s is not None

    @property
    def text(self) -> str:
        """Short enough for one line. The log has all of a long cause."""
        whole = ": ".join(filter(None, (alarm_title(self.kind), self.condition.detail)))
        return textwrap.shorten(whole, LONGEST_TEXT, placeholder="…")

    @property
    def advice(self) -> str:
        return self.condition.advice or alarm_advice(self.kind)


@dataclass(frozen=True)
class AlarmDisplay:
    """What the alarm banner shows."""

    alarms: tuple[Alarm, ...] = ()
    pause_left_s: float = 0.0
    sound_missing: bool = False
    # What lasts and needs no answer: the state of the brain, the lid and the battery.
    notices: tuple[str, ...] = ()


class Change(StrEnum):
    RAISED = "raised"
    REMINDED = "reminded"
    ACKNOWLEDGED = "acknowledged"
    AUDIO_PAUSED = "audio_paused"
    CLEARED = "cleared"


Changes = list[tuple[Change, Alarm]]


class AlarmManager:
    def __init__(self) -> None:
        self._alarms: dict[AlarmKind, Alarm] = {}
        self._present_s: dict[AlarmKind, float] = {}
        self._absent_s: dict[AlarmKind, float] = {}
        self._now_s: float | None = None
        self._study_s = 0.0
        self._paused_until_s, self._paused_priority = 0.0, Priority.LOW

    @property
    def alarms(self) -> list[Alarm]:
        """Those that are present before those that have ended, and then the most urgent first."""
        order = list(AlarmKind)
        return sorted(self._alarms.values(), key=lambda each: (each.ended, -each.priority, order.index(each.kind)))

    def update(
        self, conditions: Mapping[AlarmKind, Condition], now_s: float, signal_passed_s: float = 0, study_s: float = 0
    ) -> Changes:
        """Delays run on the signal's time if that is faster, as while catching up. Pauses never do."""
        passed_s = 0.0 if self._now_s is None else max(now_s - self._now_s, signal_passed_s)
        self._now_s = now_s
        self._study_s = study_s
        changes: Changes = []
        for kind in AlarmKind:
            lasting = self._present_s if kind in conditions else self._absent_s
            reset = self._absent_s if kind in conditions else self._present_s
            lasting[kind] = lasting[kind] + passed_s if kind in lasting else 0.0
            reset.pop(kind, None)
            changes += self._on_present(kind, conditions[kind], now_s) if kind in conditions else self._on_absent(kind)
        return changes

    def relatch(self, kind: AlarmKind, detail: str) -> None:
        """For an alarm that nobody had acknowledged when the program was interrupted."""
        self._alarms[kind] = Alarm(kind, Condition(detail), ended=True)

    def take_over(self, alarm: Alarm) -> None:
        """For an alarm that was up when another recorder failed. It stays while this one finds its feet."""
        # Seizures are numbered afresh, and any that is found now must count as news.
        condition = replace(alarm.condition, episode=0) if alarm.kind is AlarmKind.SEIZURE else alarm.condition
        self._alarms[alarm.kind] = replace(alarm, condition=condition)
        self._absent_s[alarm.kind] = -_TAKING_OVER_S

    def acknowledge(self, now_s: float, seen: list[Alarm] | None = None) -> Changes:
        """With `seen`, an alarm that came up after the user looked is not acknowledged with the rest."""
        changes: Changes = []
        wanted = {(each.kind, each.condition.episode) for each in (self.alarms if seen is None else seen)}
        for alarm in self.alarms:
            if not alarm.acknowledged and (alarm.kind, alarm.condition.episode) in wanted:
                self._alarms[alarm.kind] = replace(alarm, acknowledged_at_s=now_s)
                changes.append((Change.ACKNOWLEDGED, alarm))
                if alarm.ended:
                    changes.append((Change.CLEARED, self._alarms.pop(alarm.kind)))
        return changes

    def pause_audio(self, now_s: float) -> Changes:
        """Quiets the present priority and all below it."""
        if not (waiting := [alarm for alarm in self.alarms if not alarm.acknowledged]):
            return []
        loudest = max(waiting, key=lambda alarm: alarm.priority)
        self._paused_until_s, self._paused_priority = now_s + AUDIO_PAUSE_S, loudest.priority
        return [(Change.AUDIO_PAUSED, loudest)]

    def resume_audio(self) -> None:
        self._paused_until_s = 0.0

    def pause_left_s(self, now_s: float) -> float:
        return max(self._paused_until_s - now_s, 0)

    def sounding(self, now_s: float) -> Priority | None:
        priority = max((alarm.priority for alarm in self._alarms.values() if not alarm.acknowledged), default=None)
        quieted = priority is not None and self.pause_left_s(now_s) > 0 and priority <= self._paused_priority
        return None if quieted else priority

    def _on_present(self, kind: AlarmKind, condition: Condition, now_s: float) -> Changes:
        alarm = self._alarms.get(kind)
        if alarm is None and self._present_s[kind] < RULES[kind].onset_s:
            return []
        if alarm is None or condition.episode > alarm.condition.episode:
            self._alarms[kind] = Alarm(kind, condition, began_s=self._study_s)
            return [(Change.RAISED, self._alarms[kind])]
        if alarm.acknowledged_at_s is not None and now_s - alarm.acknowledged_at_s >= REMINDER_S:
            self._alarms[kind] = Alarm(kind, condition, began_s=alarm.began_s)
            return [(Change.REMINDED, self._alarms[kind])]
        self._alarms[kind] = replace(alarm, condition=condition, ended=False)
        return []

    def _on_absent(self, kind: AlarmKind) -> Changes:
        alarm = self._alarms.get(kind)
        if alarm is None or self._absent_s[kind] < RULES[kind].clear_s:
            return []
        if RULES[kind].latching and not alarm.acknowledged:
            self._alarms[kind] = replace(alarm, ended=True)
            return []
        return [(Change.CLEARED, self._alarms.pop(kind))]
