"""The words of the report's first page: the state at the end, the course, and all else that a decision needs."""

from collections.abc import Sequence
from dataclasses import dataclass

from neocfm.app.findings.verdict_words import Rows, patterns_key
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.review import period_words
from neocfm.app.review.badges import Badge
from neocfm.app.review.course_table import CourseLine, age_note, course_titles, phase_lines
from neocfm.app.review.period import Period
from neocfm.app.review.report_plan import NOTHING_ASKED, Asked, ReportPlan
from neocfm.app.review.treatment_words import treatments_text
from neocfm.app.review.unassessed import unassessed_text
from neocfm.text import tr

_NO_PLAN = ReportPlan()


@dataclass(frozen=True)
class FirstPage:
    """From top to bottom. `phases` has the table's lines for each phase of the course."""

    title: str
    who: Rows
    badges: Rows
    at_end: tuple[str, str]
    story: tuple[str, str]
    phases: Sequence[Sequence[CourseLine]]
    table_note: str
    findings: Rows
    conclusion: Rows
    to_sign: tuple[str, ...]

    @property
    def text(self) -> str:
        table = [course_titles(), *(line for lines in self.phases for line in lines)]
        lines = [
            self.title,
            *_as_lines([*self.who, *self.badges, self.at_end, self.story]),
            *(" | ".join(line) for line in table),
            self.table_note,
            *_as_lines([*self.findings, *self.conclusion]),
            "  ".join(self.to_sign),
        ]
        return "\n".join(lines)


def first_page(
    period: Period,
    cautions: Sequence[str] = (),
    plan: ReportPlan = _NO_PLAN,
    asked: Asked = NOTHING_ASKED,
    badges: Sequence[Badge] = (),
) -> FirstPage:
    who = [(tr("Patient"), _patient_text(period)), (tr("Period"), _period_text(period))]
    if caution := " ".join(filter(None, (period.unfinished_text, *cautions))):
        who.append((tr("Cautions"), caution))
    return FirstPage(
        title=tr("Cerebral function monitor report"),
        who=who,
        badges=[(badge.title, _badge_text(badge)) for badge in badges],
        at_end=(tr("At the end"), period_words.end_text(period)),
        story=(tr("Course"), period_words.course_text(period)),
        phases=[phase_lines(period, phase) for phase in period.summary.course.phases],
        table_note=f"{patterns_key()}. {age_note(period)}".strip(),
        findings=_finding_rows(period),
        conclusion=_conclusion_rows(period, plan, asked),
        to_sign=(tr("Name"), tr("Date"), tr("Signature")),
    )


def _badge_text(badge: Badge) -> str:
    if badge.changes_results:
        return badge.detail
    return tr("{detail} The trend printed here is the standard one, in the view's colours.", detail=badge.detail)


def _patient_text(period: Period) -> str:
    patient = period.summary.age.patient
    details = [f"{title}: {text}" for title, text in patient.rows() if text]
    if age := patient.age_text(period.clock.at(period.end_s) if period.clock.date_known else None):
        details.append(tr("Age at the end: {age}", age=age))
    return " · ".join(details) or tr("No details entered.")


def _period_text(period: Period) -> str:
    start = period.clock.full_text(period.start_s)
    end = period.clock.full_text(period.end_s)
    text = f"{start} – {end} ({duration_text(period.end_s - period.start_s)})"
    if period.is_whole:
        return tr("{period}, the whole recording", period=text)
    return tr("{period}, part of a recording of {time}", period=text, time=duration_text(period.timeline.span_s))


def _finding_rows(period: Period) -> Rows:
    return [
        *period_words.turn_rows(period),
        (tr("Asymmetry"), period_words.asymmetry_text(period)),
        (tr("Cycling, last 4 h"), period_words.sleep_wake_text(period)),
        (tr("Seizures"), f"{period_words.seizures_text(period)} {period_words.searched_text(period)}"),
        (tr("Drugs, cooling"), treatments_text(period)),
        *period_words.interference_rows(period),
        (tr("Signal quality"), unassessed_text(period)),
        *period_words.identity_rows(period),
    ]


def _conclusion_rows(period: Period, plan: ReportPlan, asked: Asked) -> Rows:
    title = tr("Clinician's conclusion")
    if asked.conclusion or period.is_whole or not plan.conclusion:
        return [(title, asked.conclusion or plan.conclusion or tr("None entered."))]
    note = tr("NOTE: this was stored with the recording, and may speak of times outside this period.")
    return [(title, f"{note}\n{plan.conclusion}")]


def _as_lines(rows: Rows) -> list[str]:
    return [f"{title}:  {text}" for title, text in rows]
