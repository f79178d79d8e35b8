"""A course in words, with clock times and hours of life."""

from collections.abc import Callable, Sequence

from neocfm.app.findings import verdict_words
from neocfm.app.findings.age import Age
from neocfm.app.findings.asymmetry import Asymmetry
from neocfm.app.findings.channel_plan import Part
from neocfm.app.findings.course import Course, Phase, Turn, TurnKind
from neocfm.app.findings.verdict import Verdict
from neocfm.app.findings.words import pattern_text
from neocfm.text import tr

_DAY_S = 86_400
# Clock times cannot tell the ends of a shorter course apart without their seconds.
_SECONDS_UP_TO_S = 600


class CourseWords:
    def __init__(self, course: Course, age: Age) -> None:
        self._course = course
        self._age = age

    def story(self) -> str:
        """Such as "Flat 21:30–22:30, burst-suppression to 00:02, normal since 00:02 (from 5 h of life)"."""
        first, *later = self._course.phases
        parts = [f"{self.patterns(first)} {self.span(first.start_s, first.end_s)}"]
        parts += [tr("{words} to {time}", words=self.patterns(each), time=self.time(each.end_s)) for each in later[:-1]]
        if later:
            parts.append(self._last_phase(later[-1]))
        text = ", ".join(parts)
        return f"{text[0].upper()}{text[1:]}."

    def at_end(self) -> list[str]:
        """A line for each part, such as "Left: Flat (FT), 0.9–2.1 µV"."""
        return [self._end_line(index, verdict) for index, verdict in enumerate(self._course.at_end)]

    def patterns(self, phase: Phase) -> str:
        """In plain words: "flat", or "left flat and right normal"."""
        return self._by_part(phase.verdicts, _plain_words, tr(" and "), "{part} {words}")

    def phase(self, phase: Phase) -> str:
        """With the clinicians' names and the margins."""
        return self._by_part(phase.verdicts, verdict_words.sentence, ". ", "{title}: {words}")

    def turn(self, turn: Turn) -> str:
        titles = {
            TurnKind.WORSENING: tr("Worsening from {before} to {after}"),
            TurnKind.IMPROVEMENT: tr("Improvement from {before} to {after}"),
            TurnKind.RECOVERY: tr("Recovery from {before} to {after}"),
            TurnKind.CYCLING_RETURNS: tr("Sleep-wake cycling is back by now"),
        }
        before, after = (pattern_text(each).lower() for each in (turn.before, turn.after))
        return titles[turn.kind].format(before=before, after=after) + self._where(turn.parts)

    def asymmetry(self, episode: Asymmetry) -> str:
        return f"{self.span(episode.start_s, episode.end_s)} {episode.text}"

    def span(self, start_s: float, end_s: float) -> str:
        return f"{self.time(start_s)}–{self.time(end_s)}"

    def time(self, time_s: float) -> str:
        """With its day, if the course is longer than one."""
        clock = self._age.clock
        length_s = self._course.end_s - self._course.start_s
        text = clock.time_text(time_s, seconds=length_s <= _SECONDS_UP_TO_S)
        return f"{clock.date_text(time_s)} {text}" if length_s >= _DAY_S and clock.start else text

    def hours_of_life(self, time_s: float) -> str:
        """Empty without a time of birth."""
        hours = self._age.hours_of_life_at(time_s)
        return "" if hours is None else tr("{hours} h of life", hours=int(hours))

    def _last_phase(self, phase: Phase) -> str:
        text = tr("{words} since {time}", words=self.patterns(phase), time=self.time(phase.start_s))
        hours = self.hours_of_life(phase.start_s)
        return text + tr(" (from {hours})", hours=hours) if hours else text

    def _end_line(self, index: int, verdict: Verdict) -> str:
        line = f"{self._course.parts[index].title}: {verdict_words.sentence(verdict)}"
        assessed = [phase for phase in self._course.phases if phase.patterns[index]]
        if verdict.pattern or not assessed:
            return line
        before = verdict_words.plain_pattern(assessed[-1].verdicts[index]).lower()
        return line + tr("; before that {words}", words=before)

    def _by_part(self, verdicts: Sequence[Verdict], words_of: Callable[[Verdict], str], joint: str, form: str) -> str:
        words = list(map(words_of, verdicts))
        if len(set(words)) == 1 and (len(words) > 1 or not self._course.parts[0].side):
            return words[0]
        return joint.join(
            form.format(title=part.title, part=_in_a_sentence(part), words=each)
            for part, each in zip(self._course.parts, words, strict=True)
        )

    def _where(self, parts: Sequence[Part]) -> str:
        if len(parts) == len(self._course.parts):
            return ""
        return " (" + ", ".join(map(_in_a_sentence, parts)) + ")"


def _in_a_sentence(part: Part) -> str:
    return part.title.lower() if part.side else part.title


def _plain_words(verdict: Verdict) -> str:
    left_out = verdict.left_out
    if (not verdict.pattern or verdict.is_sparse) and left_out.mostly_seizures:
        hidden = tr("hidden by a rejected seizure") if left_out.rejected else tr("hidden by seizure-like activity")
        between = verdict_words.plain_pattern(verdict).lower()
        return tr("mostly {hidden} (otherwise {words})", hidden=hidden, words=between) if verdict.pattern else hidden
    if verdict.is_sparse:
        return tr("mostly not assessed (otherwise {words})", words=verdict_words.plain_pattern(verdict).lower())
    return verdict_words.background_words(verdict)
