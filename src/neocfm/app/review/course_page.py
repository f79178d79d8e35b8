"""The contents of the course's panel: the whole recording's course, or all that is known of a selected stretch."""

from dataclasses import dataclass

from neocfm.app.findings import verdict_words
from neocfm.app.findings.course import Phase
from neocfm.app.findings.course_words import CourseWords
from neocfm.app.findings.seizure_count import SeizureCount
from neocfm.app.findings.summary import Summary
from neocfm.app.findings.verdict import Verdict
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.review.findings_page import searched_text
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.dsp.states.classify import SETTLING_STEPS
from neocfm.dsp.steps import STEP_S
from neocfm.text import tr


@dataclass(frozen=True)
class Entry:
    """A statement, over its small print. With a `time_s`, tapping it goes there."""

    text: str
    small_print: str = ""
    time_s: float | None = None


@dataclass(frozen=True)
class Section:
    """Some entries under a heading."""

    heading: str
    entries: tuple[Entry, ...]


def waiting_sections(shown: ShownFindings) -> list[Section]:
    """In place of a course that cannot be told."""
    if shown.job.error:
        return [Section(tr("No course"), (Entry(tr("The analysis has failed.")),))]
    reason = shown.unfinished_text or tr("There is no signal to judge yet.")
    return [Section(tr("No course yet"), (Entry(reason),))]


def course_sections(summary: Summary, seizures: SeizureCount) -> list[Section]:
    """For the whole recording. The state at the end comes first."""
    words = CourseWords(summary.course, summary.age)
    sections = [
        _at_end(summary, words),
        _phases(summary, words),
        _turns(summary, words),
        _asymmetry(summary, words),
        _seizures(summary, seizures),
    ]
    return [section for section in sections if section.entries]


def stretch_sections(summary: Summary) -> list[Section]:
    """For that stretch alone. Its verdict as a whole comes first."""
    words = CourseWords(summary.course, summary.age)
    heading = f"{words.span(summary.start_s, summary.end_s)} ({duration_text(summary.end_s - summary.start_s)})"
    verdicts = (_verdict(part.title, each) for part, each in zip(summary.parts, summary.verdicts, strict=True))
    sections = [
        Section(heading, tuple(verdicts)),
        _seizures(summary, summary.seizures),
        _asymmetry(summary, words),
        _at_end(summary, words),
        _phases(summary, words),
        _turns(summary, words),
    ]
    return [section for section in sections if section.entries]


def _verdict(title: str, verdict: Verdict) -> Entry:
    numbers = "; ".join(f"{name}: {value}" for name, value in verdict_words.number_rows(verdict))
    return Entry(f"{title}: {verdict_words.sentence(verdict)}", numbers if verdict.pattern else "")


def _at_end(summary: Summary, words: CourseWords) -> Section:
    heading = _with_age(tr("State at {time}", time=words.time(summary.end_s)), words, summary.end_s)
    return Section(heading, tuple(map(Entry, words.at_end())))


def _phases(summary: Summary, words: CourseWords) -> Section:
    return Section(tr("Phases"), tuple(_phase(summary, phase, words) for phase in summary.course.phases))


def _phase(summary: Summary, phase: Phase, words: CourseWords) -> Entry:
    text = _with_age(f"{words.span(phase.start_s, phase.end_s)} {words.patterns(phase)}", words, phase.start_s)
    numbers = words.phase(phase)
    # The plain words are on the line above, and without them most phases fit on two lines.
    for verdict in phase.verdicts:
        if verdict.pattern:
            numbers = numbers.replace(verdict_words.label(verdict), verdict_words.pattern_code(verdict))
    return Entry(text, numbers, _settled_s(summary, phase.start_s))


def _settled_s(summary: Summary, start_s: float) -> float:
    """A little way into a phase, since at its start the cards still tell of the one before."""
    end_s = next((phase.end_s for phase in summary.course.phases if phase.end_s > start_s), start_s)
    return min(start_s + SETTLING_STEPS * STEP_S, (start_s + end_s) / 2)


def _turns(summary: Summary, words: CourseWords) -> Section:
    entries = []
    for turn in summary.course.turns:
        text = _with_age(f"{words.time(turn.time_s)} {words.turn(turn)}", words, turn.time_s)
        entries.append(Entry(text, time_s=_settled_s(summary, turn.time_s)))
    return Section(tr("Turning points"), tuple(entries))


def _asymmetry(summary: Summary, words: CourseWords) -> Section:
    """The episodes, if there are any, since the figure for a whole stretch can hide one."""
    episodes = [Entry(words.asymmetry(each), time_s=each.start_s) for each in summary.course.asymmetries]
    text = summary.asymmetry.text if summary.asymmetry else tr("not assessed")
    return Section(tr("Asymmetry"), tuple(episodes or [Entry(_capitalised(text))]))


def _seizures(summary: Summary, count: SeizureCount) -> Section:
    remarks = []
    if count.count:
        remarks.append(tr("{time} in all.", time=duration_text(count.total_s)))
    if count.worst_hour_s < count.total_s:
        remarks.append(tr("{time} in the worst hour.", time=duration_text(count.worst_hour_s)))
    remarks.append(searched_text(summary.findings.plan))
    return Section(tr("Seizures"), (Entry(_capitalised(count.text), " ".join(remarks)),))


def _with_age(text: str, words: CourseWords, time_s: float) -> str:
    hours = words.hours_of_life(time_s)
    return f"{text} ({hours})" if hours else text


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
