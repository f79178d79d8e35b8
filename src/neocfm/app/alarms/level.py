"""The background that one side is known to have. It falls quickly and recovers slowly, so flicker alarms only once."""

from neocfm.app.alarms.evidence import MOMENT_S, Duration, Evidence
from neocfm.app.findings.verdict import Verdict
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.states.limits import TERM_WEEKS

# The verdict follows a collapse within two minutes, which leaves two for making sure.
_TO_SUPPRESSION = Duration(60, 10)
# With nothing to compare, and hands still on the electrodes.
_TO_FIRST_SUPPRESSION = Duration(180, 40)
# Faint bursts read as low voltage for a minute now and then.
_FROM_BURSTS_TO_LOW_VOLTAGE = Duration(90, 10)
# A side that has been there before, and is one step above it, is likely to hover on the limit.
_BACK_BY_ONE_STEP = Duration(240, 20)
# A seizure, which has its own alarm, is often followed by a few minutes of suppression.
_AFTER_A_SEIZURE_S = 360
_TO_FLAT_AFTER_A_SEIZURE = Duration(150, 10)
_ON_AND_OFF = Duration(300, 300)
_WITH_THE_OTHER_SIDE = Duration(MOMENT_S)
# One long pause stays in the verdict for ten minutes, so this takes at least two.
_TO_DISCONTINUITY = Duration(720, 180)
# Quiet sleep can be discontinuous too, but its pauses are short and it ends.
_LONGER_THAN_SLEEP = Duration(1800, 300)
_LONGEST_PAUSE_IN_SLEEP_S = 10
_TO_FIRST_NORMAL = Duration(60)
_TO_FULL_RECOVERY = Duration(300)
_TO_RECOVERY = Duration(900, 30)
# A collapse reads as burst-suppression for as long as the verdict remembers the activity before it.
_ONE_FALL_S = 300
# The first verdicts after an artefact rest on little signal, and count for less.
_FULL_WEIGHT_FROM_PERCENT = 50


def concern(verdict: Verdict) -> Pattern:
    """The pattern, except that discontinuity which is usual for a preterm baby is as good as normal."""
    preterm = verdict.postmenstrual_weeks is not None and verdict.postmenstrual_weeks < TERM_WEEKS
    usual = verdict.pattern is Pattern.DNV and preterm and verdict.interval_is_usual
    return Pattern.CNV if usual else verdict.pattern


def _is_unlike_sleep(verdict: Verdict) -> bool:
    long_pause = verdict.bursts is not None and verdict.bursts.longest_interval_s > _LONGEST_PAUSE_IN_SLEEP_S
    return concern(verdict) >= Pattern.BS or (concern(verdict) is Pattern.DNV and long_pause)


class Level:
    """`pattern` is NONE until something has lasted. `latest` is the newest moment's, however brief."""

    def __init__(self) -> None:
        self.pattern = Pattern.NONE
        self.latest = Pattern.NONE
        # It came to its pattern by getting better, which is no cause for an alarm.
        self.has_risen = False
        self._evidence = Evidence()
        self._now_s = 0.0
        self._same_fall_until_s = 0.0
        self._after_seizure_until_s = 0.0

    def note_seizure(self, time_s: float) -> None:
        self._after_seizure_until_s = time_s + _AFTER_A_SEIZURE_S

    def add(self, verdict: Verdict) -> bool:
        """For a moment that has a pattern. True if the side has fallen, and that is news."""
        self._evidence.add(verdict, min(verdict.usable_percent / _FULL_WEIGHT_FROM_PERCENT, 1))
        self._now_s = verdict.end_s
        self.latest = concern(verdict)
        if self.latest < self.pattern or (not self.pattern and self.latest is Pattern.CNV):
            self._rise()
            return False
        return self._fall_to(self._lasting_suppression() or self._lasting_discontinuity())

    def follow(self, other: Pattern) -> None:
        """For when the other side has just fallen to a pattern, so that one event is one alarm."""
        if other >= Pattern.BS:
            self._fall_to(self._suppression_for(_WITH_THE_OTHER_SIDE))
        else:
            self._fall_to(self._lasting_discontinuity(share=0.5))

    def _fall_to(self, pattern: Pattern) -> bool:
        if pattern <= self.pattern:
            return False
        self.pattern = pattern
        self.has_risen = False
        if self._now_s < self._same_fall_until_s:
            return False
        if pattern >= Pattern.BS:
            self._same_fall_until_s = self._now_s + _ONE_FALL_S
        return True

    def _lasting_suppression(self) -> Pattern:
        return self._suppression_for(self._time_to_be_sure()) or self._suppression_for(_ON_AND_OFF)

    def _time_to_be_sure(self) -> Duration:
        if self._now_s < self._after_seizure_until_s:
            return _TO_FLAT_AFTER_A_SEIZURE if self.latest is Pattern.FT else _ON_AND_OFF
        if not self.pattern:
            return _TO_FIRST_SUPPRESSION
        if self.pattern < Pattern.BS:
            return _TO_SUPPRESSION
        if self.has_risen and self.latest == self.pattern + 1:
            return _BACK_BY_ONE_STEP
        return _TO_SUPPRESSION if self.latest is Pattern.FT else _FROM_BURSTS_TO_LOW_VOLTAGE

    def _suppression_for(self, duration: Duration) -> Pattern:
        """The newest pattern, if the side has been suppressed and worse than its level for that long."""
        mildest = max(self.pattern + 1, Pattern.BS)
        lasted = self._evidence.has_lasted(lambda each: each.pattern >= mildest, duration)
        return self.latest if lasted else Pattern.NONE

    def _lasting_discontinuity(self, share: float = 1.0) -> Pattern:
        # A side that is on its way further down gets the graver alarm alone.
        if self.latest is not Pattern.DNV or self.pattern >= Pattern.DNV:
            return Pattern.NONE
        rules = (
            (_is_unlike_sleep, _TO_DISCONTINUITY),
            (lambda each: concern(each) >= Pattern.DNV, _LONGER_THAN_SLEEP),
        )
        for test, duration in rules:
            if self._evidence.has_lasted(test, Duration(share * duration.needed_s, duration.excused_s)):
                return Pattern.DNV
        return Pattern.NONE

    def _rise(self) -> None:
        pattern = self._lasting_improvement()
        if not pattern:
            return
        self.pattern = pattern
        self.has_risen = True
        self._same_fall_until_s = 0.0
        # A relapse has to prove itself afresh.
        self._evidence.forget()

    def _lasting_improvement(self) -> Pattern:
        if not self.pattern:
            return Pattern.CNV if self._at_worst_for(Pattern.CNV, _TO_FIRST_NORMAL) else Pattern.NONE
        continuous = self._evidence.has_lasted(lambda each: each.pattern is Pattern.CNV, _TO_FULL_RECOVERY)
        if continuous and self.pattern >= Pattern.BS:
            return Pattern.CNV
        better = (each for each in Pattern if Pattern.NONE < each < self.pattern)
        return next((each for each in better if self._at_worst_for(each, _TO_RECOVERY)), Pattern.NONE)

    def _at_worst_for(self, pattern: Pattern, duration: Duration) -> bool:
        return self._evidence.has_lasted(lambda each: concern(each) <= pattern, duration)
