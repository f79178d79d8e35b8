"""The turning points and the episodes of asymmetry of a course, as events."""

from collections.abc import Iterable

from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.findings.asymmetry import Asymmetry
from neocfm.app.findings.channel_plan import Part
from neocfm.app.findings.course import Turn
from neocfm.app.findings.course_words import CourseWords
from neocfm.app.findings.summary import Summary
from neocfm.text import tr


def course_marks(summary: Summary) -> list[Mark]:
    course = summary.course
    turns = [_turn_mark(summary, turn) for turn in course.turns]
    return turns + [_asymmetry_mark(summary, episode) for episode in course.asymmetries]


def _turn_mark(summary: Summary, turn: Turn) -> Mark:
    """It lasts until the pattern next changes there, so that its numbers are those of the new pattern."""
    course = summary.course
    changes = (each for each in course.turns if each.after and set(each.parts) & set(turn.parts))
    end_s = next((each.time_s for each in changes if each.time_s > turn.time_s), course.end_s)
    text = CourseWords(course, summary.age).turn(turn)
    return Mark(turn.time_s, MarkKind.STATE, text, end_s - turn.time_s, channels=_channel_names(summary, turn.parts))


def _asymmetry_mark(summary: Summary, episode: Asymmetry) -> Mark:
    lower = [part for part in summary.parts if part.side is episode.lower_side]
    text = tr("Asymmetry. {text}", text=episode.text)
    duration_s = episode.end_s - episode.start_s
    return Mark(episode.start_s, MarkKind.STATE, text, duration_s, channels=_channel_names(summary, lower))


def _channel_names(summary: Summary, parts: Iterable[Part]) -> tuple[str, ...]:
    return tuple(summary.findings.channels[index].name for part in parts for index in part.indices)
