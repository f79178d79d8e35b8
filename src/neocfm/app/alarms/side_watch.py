"""Follows the verdict on one side of the head, and says when something begins there that is worth an alarm."""

from collections import Counter

from neocfm.app.alarms.evidence import Duration, Spell
from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.level import Level
from neocfm.app.findings.channel_plan import Part
from neocfm.app.findings.verdict import Verdict
from neocfm.app.findings.verdict_words import reason
from neocfm.app.findings.words import pattern_text, very_high_text
from neocfm.dsp.states.kinds import Artefact, Pattern

_TO_VERY_HIGH = Duration(180, 60)
_FROM_VERY_HIGH = Duration(600, 30)
_TO_UNJUDGED = Duration(900, 300)
_FROM_UNJUDGED = Duration(120, 30)
_MOMENTS_FOR_A_REASON = 90


class SideWatch:
    def __init__(self, part: Part) -> None:
        self.part = part
        self.level = Level()
        self._very_high = Spell(lambda each: each.very_high, _TO_VERY_HIGH, _FROM_VERY_HIGH)
        self._unjudged = Spell(lambda each: not each.pattern, _TO_UNJUDGED, _FROM_UNJUDGED)
        self.is_very_high_now = False

    def add(self, verdict: Verdict, seizing: bool) -> set[AlarmKind]:
        """What begins with this moment. A gap and a seizure have alarms of their own, and leave all as it was."""
        if verdict.in_gap:
            return set()
        if seizing and not verdict.pattern:
            self.level.note_seizure(verdict.end_s)
            return set()
        begun = {AlarmKind.NOT_JUDGED} if self._unjudged.add(verdict) else set()
        if not verdict.pattern:
            return begun
        self.is_very_high_now = verdict.very_high
        if self._very_high.add(verdict):
            begun.add(AlarmKind.VERY_HIGH)
        # What is very high hides the background, and so is no recovery.
        if not verdict.very_high and self.level.add(verdict):
            begun.add(AlarmKind.WORSENING if self.level.pattern >= Pattern.BS else AlarmKind.DISCONTINUOUS)
        return begun

    def join(self, kind: AlarmKind) -> None:
        """Another side has begun an alarm. If this one is about to, it becomes part of that."""
        if kind is AlarmKind.VERY_HIGH:
            self._very_high.begin_if_near()
        elif kind is AlarmKind.NOT_JUDGED:
            self._unjudged.begin_if_near()
        else:
            self.level.follow(Pattern.BS if kind is AlarmKind.WORSENING else Pattern.DNV)

    def words(self) -> dict[AlarmKind, str]:
        """For each alarm that this side is a cause of, what it shows."""
        level = self.level
        words = {}
        if level.pattern >= Pattern.BS:
            words[AlarmKind.WORSENING] = pattern_text(level.pattern).lower()
        elif level.pattern is Pattern.DNV and not level.has_risen:
            words[AlarmKind.DISCONTINUOUS] = pattern_text(level.pattern).lower()
        if self._very_high.going_on:
            words[AlarmKind.VERY_HIGH] = very_high_text().lower()
        if self._unjudged.going_on:
            words[AlarmKind.NOT_JUDGED] = reason(self._typical_unjudged())
        return words

    @property
    def is_abnormal(self) -> bool:
        """Its level is below normal, or it is the cause of an alarm."""
        return self.level.pattern >= Pattern.DNV or bool(self.words())

    @property
    def hidden_by(self) -> Artefact:
        return self._typical_unjudged().artefact if self._unjudged.going_on else Artefact.NONE

    def _typical_unjudged(self) -> Verdict:
        """A moment with the commonest reason, so that the alarm's words do not flicker."""
        moments = [each for each in self._unjudged.evidence.latest(_MOMENTS_FOR_A_REASON) if not each.pattern]
        [(artefact, _)] = Counter(each.artefact for each in moments).most_common(1)
        return next(each for each in reversed(moments) if each.artefact is artefact)
