"""What is wrong with the brain's background, side by side: the conditions for alarms, and the notices that stay."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from neocfm.app.alarms.evidence import MOMENT_S
from neocfm.app.alarms.kinds import AlarmKind, alarm_title, unjudged_advice
from neocfm.app.alarms.manager import Condition, first_that_fits
from neocfm.app.alarms.places import briefer_words, on_parts, placed_words
from neocfm.app.alarms.side_watch import SideWatch
from neocfm.app.findings.age import Age
from neocfm.app.findings.channel_plan import ChannelPlan, Part
from neocfm.app.findings.findings import STEPS_PER_HOUR, Findings
from neocfm.app.findings.verdict import MOSTLY_PERCENT, Verdict, verdict_at, verdict_over
from neocfm.app.findings.words import pattern_text
from neocfm.dsp.arrays import ceil_div
from neocfm.dsp.electrodes import Side
from neocfm.dsp.states.kinds import Pattern
from neocfm.dsp.steps import STEP_S
from neocfm.text import tr

BACKGROUND_KINDS = (AlarmKind.WORSENING, AlarmKind.DISCONTINUOUS, AlarmKind.VERY_HIGH, AlarmKind.NOT_JUDGED)
_MOMENT_STEPS = MOMENT_S // STEP_S
_LOOK_BACK_STEPS = 3 * STEPS_PER_HOUR
# Hours of history are read a little at a time, so that the other alarms do not wait.
_VERDICTS_AT_ONCE = 120
# What began this shortly before a recorder failed may not have been announced.
_UNANNOUNCED_S = 60
_BURSTLESS_S = 140


class BackgroundConditions:
    """Reads the verdict for every ten seconds. An episode is the second at which it began.

    The time before `since_s` is read too, to know each side's level. What began then is episode 0,
    which raises an alarm only if none of its kind is open.

    After a break the signal may be another baby's, so an abnormal side starts afresh there.
    """

    def __init__(self, since_s: float) -> None:
        self.notices: tuple[str, ...] = ()
        # False while the history is being read, when no condition means nothing.
        self.decided = False
        self._since_s = since_s
        self._age = Age()
        self._sides: list[SideWatch] = []
        self._next_step = 0
        self._episodes: dict[AlarmKind, int] = {}
        self._conditions: dict[AlarmKind, Condition] = {}
        self._break_end_s = 0.0
        # A break is no recovery, so these go on until the signal after it has been judged.
        self._before_break: dict[AlarmKind, Condition] = {}

    def check(self, findings: Findings, age: Age, break_ends_s: Sequence[float] = ()) -> dict[AlarmKind, Condition]:
        if not findings.length:
            return {}
        if not self._sides or _birth(age) != _birth(self._age):
            self._start_over(findings.plan, age)
        has_read = self._read_on(findings, break_ends_s)
        was_decided = self.decided
        self.decided |= self._next_step >= min(self._since_s / STEP_S, findings.length)
        if self.decided and (has_read or not was_decided):
            self._conclude()
        return self._conditions

    def is_behind(self, findings: Findings) -> bool:
        return self._next_step < findings.length

    def _start_over(self, plan: ChannelPlan, age: Age) -> None:
        """What is usual depends on the age, so a new one changes the past too."""
        self._since_s = max(self._since_s, self._next_step * STEP_S)
        self._age = age
        self._sides = [SideWatch(part) for part in _watched_parts(plan)]
        self._next_step = 0
        self._episodes = {}
        self._conditions = {}
        self._break_end_s = 0.0
        self._before_break = {}
        self.decided = False

    def _read_on(self, findings: Findings, break_ends_s: Sequence[float]) -> bool:
        oldest = max(self._next_step, findings.first_step, findings.length - _LOOK_BACK_STEPS)
        first = ceil_div(oldest, _MOMENT_STEPS) * _MOMENT_STEPS
        channel_count = sum(len(side.part.indices) for side in self._sides)
        steps = range(first, findings.length, _MOMENT_STEPS)[: ceil_div(_VERDICTS_AT_ONCE, channel_count)]
        for step in steps:
            self._pass_breaks(break_ends_s, step * STEP_S)
            is_news = self._read(findings, step)
            self._next_step = step + _MOMENT_STEPS
            # In a backlog, it could otherwise be over before anybody was told.
            if is_news:
                break
        return bool(steps)

    def _pass_breaks(self, break_ends_s: Sequence[float], time_s: float) -> None:
        end_s = max((each for each in break_ends_s if each <= time_s), default=0.0)
        if end_s <= self._break_end_s:
            return
        self._break_end_s = end_s
        self._before_break |= self._present_conditions()
        # The others have no alarm to hide. Starting them afresh would only put off their next one.
        self._sides = [SideWatch(side.part) if side.is_abnormal else side for side in self._sides]

    def _read(self, findings: Findings, step: int) -> bool:
        time_s = step * STEP_S
        weeks = self._age.weeks_at(time_s)
        seizing = findings.seizure_at(step) is not None
        begun: set[AlarmKind] = set()
        for side in self._sides:
            begun |= side.add(_verdict(findings, side.part, step, weeks), seizing)
        episode = time_s if time_s > self._since_s - _UNANNOUNCED_S else 0
        for kind in begun:
            self._episodes[kind] = episode
            for side in self._sides:
                side.join(kind)
        self._let_go_of_the_past(begun)
        return bool(begun and episode)

    def _let_go_of_the_past(self, begun: set[AlarmKind]) -> None:
        for kind in begun:
            self._before_break.pop(kind, None)
        if all(side.level.pattern for side in self._sides):
            self._before_break = {}

    def _conclude(self) -> None:
        self._conditions = self._before_break | self._present_conditions()
        notices = [*_level_notices(self._sides), _very_high_notice(self._sides)]
        if unjudged := self._words().get(AlarmKind.NOT_JUDGED):
            notices.append(f"{alarm_title(AlarmKind.NOT_JUDGED)}: {placed_words(unjudged)}")
        self.notices = tuple(filter(None, notices))

    def _present_conditions(self) -> dict[AlarmKind, Condition]:
        return {kind: self._condition(kind, each) for kind, each in self._words().items()}

    def _words(self) -> dict[AlarmKind, dict[Part, str]]:
        words: dict[AlarmKind, dict[Part, str]] = {}
        for side in self._sides:
            for kind, word in side.words().items():
                words.setdefault(kind, {})[side.part] = word
        if AlarmKind.WORSENING in words:
            words[AlarmKind.WORSENING] = self._still_suppressed(words[AlarmKind.WORSENING])
        return words

    def _still_suppressed(self, words: dict[Part, str]) -> dict[Part, str]:
        """A new alarm for one side must not call the other flat while that is recovering."""
        suppressed = {side.part for side in self._sides if side.level.latest >= Pattern.BS}
        return {part: word for part, word in words.items() if part in suppressed} or words

    def _condition(self, kind: AlarmKind, words: Mapping[Part, str]) -> Condition:
        detail = on_parts(list(words)) if kind is AlarmKind.VERY_HIGH else placed_words(words)
        brief = first_that_fits(kind, detail, *briefer_words(words))
        return Condition(detail, self._episodes.get(kind, 0), self._advice(kind), brief)

    def _advice(self, kind: AlarmKind) -> str:
        if kind is AlarmKind.NOT_JUDGED:
            return unjudged_advice(max(side.hidden_by for side in self._sides))
        if kind is AlarmKind.DISCONTINUOUS and self._age.weeks_at(self._next_step * STEP_S) is None:
            return tr("Tell the doctor. If preterm, enter birth and gestation.")
        return ""


def _birth(age: Age) -> tuple[object, ...]:
    return age.patient.born, age.patient.gestation_days, age.given_weeks


def _watched_parts(plan: ChannelPlan) -> list[Part]:
    """Where only one side has a channel of its own, those across the head are all that is known of the other."""
    parts = list(plan.parts)
    if len(parts) == 1 and parts[0].side is not Side.NEITHER:
        across = plan.on_side(Side.NEITHER, plan.standard)
        parts += [Part(plan.channels[index].name, Side.NEITHER, (index,)) for index in across]
    return parts


def _verdict(findings: Findings, part: Part, step: int, weeks: float | None) -> Verdict:
    """A moment remembers bursts for five minutes, which is too long to wait once they have stopped."""
    moment = verdict_at(findings, part.indices, step, weeks)
    if moment.pattern is not Pattern.BS or not moment.bursts or moment.bursts.longest_interval_s < _BURSTLESS_S:
        return moment
    stretch = verdict_over(findings, part.indices, moment.end_s - _BURSTLESS_S, moment.end_s)
    has_stopped = stretch.pattern is Pattern.FT and stretch.usable_percent >= MOSTLY_PERCENT
    return replace(moment, pattern=Pattern.FT) if has_stopped else moment


def _level_notices(sides: Sequence[SideWatch]) -> list[str]:
    """They use the newest moment's word, as the cards do."""
    levels = {side.part: side.level for side in sides if side.level.pattern >= Pattern.DNV}
    abnormal = {part: level.latest for part, level in levels.items() if level.latest >= Pattern.DNV}
    better = {part: level.pattern for part, level in levels.items() if part not in abnormal}
    notices = [_pattern_words(abnormal)]
    if better:
        notices.append(tr("was {before}, better for now", before=_pattern_words(better)))
    return [notice[0].upper() + notice[1:] for notice in notices if notice]


def _pattern_words(patterns: Mapping[Part, Pattern]) -> str:
    return placed_words({part: pattern_text(pattern).lower() for part, pattern in patterns.items()})


def _very_high_notice(sides: Sequence[SideWatch]) -> str:
    parts = [side.part for side in sides if AlarmKind.VERY_HIGH in side.words() and side.is_very_high_now]
    return tr("Very high {where}: seizure or artefact?", where=on_parts(parts)) if parts else ""
