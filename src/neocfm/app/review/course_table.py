"""The course as the report's table: a line for each phase and side, with the numbers behind its pattern."""

from typing import NamedTuple

from neocfm.app.findings import verdict_words
from neocfm.app.findings.course import Phase
from neocfm.app.findings.verdict import Verdict
from neocfm.app.review.period import Period
from neocfm.text import tr


class CourseLine(NamedTuple):
    """Only a phase's first line has its times. A side that was not assessed has no numbers."""

    times: str
    age: str
    side: str
    pattern: str
    margins: str = ""
    voltage_class: str = ""
    bursts_per_hour: str = ""
    longest_interval: str = ""
    remarks: str = ""


def course_titles() -> CourseLine:
    return CourseLine(
        tr("Phase"),
        tr("Age at start"),
        tr("Side"),
        tr("Pattern"),
        tr("Margins"),
        tr("Class (al Naqeeb)"),
        tr("Bursts/h"),
        tr("Longest interval, for age"),
        tr("Remarks"),
    )


def phase_lines(period: Period, phase: Phase) -> list[CourseLine]:
    first, *others = (
        _line(part.title, verdict) for part, verdict in zip(period.summary.parts, phase.verdicts, strict=True)
    )
    times = period.words.span(phase.start_s, phase.end_s)
    age = period.words.hours_of_life(phase.start_s) or tr("unknown")
    return [first._replace(times=times, age=age), *others]


def age_note(period: Period) -> str:
    if period.summary.age.weeks_at(period.end_s) is not None:
        return ""
    return tr("Not read against age, which is unknown.")


def _line(side: str, verdict: Verdict) -> CourseLine:
    label = verdict_words.label(verdict)
    if not verdict.pattern:
        return CourseLine("", "", side, label)
    unknown = tr("unknown")
    return CourseLine(
        times="",
        age="",
        side=side,
        pattern=label,
        margins=verdict_words.margins_text(verdict),
        voltage_class=verdict_words.voltage_text(verdict),
        bursts_per_hour=f"{verdict.bursts.per_hour:.0f}" if verdict.bursts else unknown,
        longest_interval=verdict_words.interval_text(verdict) or unknown,
        remarks=_remarks(verdict),
    )


def _remarks(verdict: Verdict) -> str:
    """What the verdict's sentence says after its label and margins, the reading against age among it."""
    _, *remarks = verdict_words.sentence(verdict).split("; ")
    if verdict.is_moment:
        remarks.append(tr("numbers as at the end"))
    return "; ".join(remarks)
