"""The questions about the baby in one live study: which are asked, how they are answered, and their storing."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from neocfm.app.chart.journal import Journal
from neocfm.app.monitoring.babies.breaks import LONG_BREAK_S, SAME_MOMENT_S, Break, BreakFinder, Cause
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.study.baby_question import JOURNAL_KIND, BabyAnswer, BabyQuestion
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.text import tr


class Questions:
    """They are asked and answered in memory, so a failing disk hides none. Any thread may answer."""

    def __init__(self, study: StudyRecording, journal: Journal, resumed_at_s: float) -> None:
        self._study = study
        self._journal = journal
        self._finder = BreakFinder(study, resumed_at_s)
        self._lock = threading.Lock()
        self._by_key = {question.key: question for question in study.questions}
        self._stored = dict(self._by_key)
        self._vouched_at_s: float | None = None

    @property
    def all(self) -> tuple[BabyQuestion, ...]:
        with self._lock:
            return tuple(self._in_order())

    def vouch_for_gap_at(self, time_s: float) -> None:
        """Someone has said beforehand that the baby after this gap is the same."""
        self._vouched_at_s = time_s

    def look_for_breaks(self, off_kohm: float, on_question: Callable[[BabyQuestion], None]) -> None:
        for found in self._finder.find(off_kohm):
            earlier = [question for question in self.all if question.gap_s <= found.end_s]
            last = earlier[-1] if earlier else None
            if last and found.end_s <= last.until_s:
                continue
            if last and self._goes_on(last, found, off_kohm) and self._extend(last, found):
                continue
            if question := self._question_about(found, last):
                self._put(question)
                on_question(question)

    def answer(self, until_s: float, answer: BabyAnswer) -> bool:
        """For all that were on screen. False if none of them is open."""
        with self._lock:
            seen = [each for each in self._in_order() if each.answer is BabyAnswer.NONE and each.gap_s < until_s]
            # Nobody knows at which gap the baby changed, so what lies between them goes to neither baby.
            answered = seen if answer is BabyAnswer.SAME else seen[:1] + seen[-1:]
            for question in answered:
                self._by_key[question.key] = replace(question, answer=answer)
        return bool(seen)

    def name_study(self, question: BabyQuestion, study: str) -> BabyQuestion:
        named = replace(question, study=study)
        self._put(named)
        return named

    def store(self) -> None:
        """Raises CfmError, and what is left waits for the next call."""
        for question in self.all:
            if self._stored.get(question.key) != question:
                self._journal.add(JOURNAL_KIND, question.key, vars(question))
                self._stored[question.key] = question

    def _in_order(self) -> list[BabyQuestion]:
        return sorted(self._by_key.values(), key=lambda question: question.gap_s)

    def _put(self, question: BabyQuestion) -> None:
        with self._lock:
            self._by_key[question.key] = question

    def _goes_on(self, last: BabyQuestion, found: Break, off_kohm: float) -> bool:
        """With no baby's signal between them, two breaks are one."""
        return found.start_s <= last.until_s or not self._finder.had_contact(last.until_s, found.start_s, off_kohm)

    def _extend(self, last: BabyQuestion, found: Break) -> bool:
        """False if it has been answered, since that answer knew nothing of this break."""
        with self._lock:
            question = self._by_key[last.key]
            if question.answer is BabyAnswer.NONE:
                self._by_key[last.key] = replace(question, until_s=found.end_s)
            return question.answer is BabyAnswer.NONE

    def _question_about(self, found: Break, last: BabyQuestion | None) -> BabyQuestion | None:
        if last and found.cause is Cause.ELECTRODES_OFF:
            found = replace(found, start_s=max(found.start_s, last.until_s))
            if found.end_s - found.start_s < LONG_BREAK_S:
                return None
        assert self._study.start
        # A simulation that is faster than life runs ahead of the clock.
        gap_unix_s = min(self._study.start.timestamp() + found.start_s, time.time())
        answer = BabyAnswer.SAME if self._is_vouched_for(found) else BabyAnswer.NONE
        return BabyQuestion(found.start_s, found.text(Clock.of(self._study)), found.end_s, gap_unix_s, answer)

    def _is_vouched_for(self, found: Break) -> bool:
        vouched_at_s = self._vouched_at_s
        if vouched_at_s is None or found.cause is Cause.ELECTRODES_OFF:
            return False
        self._vouched_at_s = None
        return abs(found.start_s - vouched_at_s) < SAME_MOMENT_S


def question_to_show(questions: tuple[BabyQuestion, ...], clock: Clock) -> BabyQuestion | None:
    """All that are open, as one. Those before a new baby's gap are no longer about the baby at the cot."""
    changed_s = max((each.gap_s for each in questions if each.answer is BabyAnswer.NEW), default=-1.0)
    waiting = [each for each in questions if each.answer is BabyAnswer.NONE and each.gap_s > changed_s]
    if not waiting:
        return None
    first, last = waiting[0], waiting[-1]
    consequence = _consequence(first, last, clock)
    if first is last:
        return replace(first, consequence=consequence)
    more = tr(
        "Breaks since then: {count}, the last at {time}.",
        count=len(waiting) - 1,
        time=clock.time_text(last.gap_s, seconds=False),
    )
    return replace(first, text=f"{first.text} {more}", until_s=last.until_s, consequence=consequence)


def _consequence(first: BabyQuestion, last: BabyQuestion, clock: Clock) -> str:
    time_text = partial(clock.time_text, seconds=False)
    parting = tr(
        "This study will end at {end}. The signal since {start} will go to the new baby's study.",
        end=time_text(first.gap_s),
        start=time_text(last.until_s),
    )
    if first is last:
        return parting
    between = tr(
        "The signal from {start} to {end} will go to a third study with no name, since nobody knows whose it is.",
        start=time_text(first.until_s),
        end=time_text(last.gap_s),
    )
    return f"{parting} {between}"
