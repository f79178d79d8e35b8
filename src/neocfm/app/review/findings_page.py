"""The contents of the findings page: everything that is known of the background at one moment."""

from collections.abc import Sequence
from dataclasses import dataclass

from neocfm.app.findings import verdict_words
from neocfm.app.findings.asymmetry import MOMENT_S, asymmetry_over
from neocfm.app.findings.channel_plan import ChannelPlan
from neocfm.app.findings.cycling import cycling_over
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.verdict import Verdict
from neocfm.app.findings.verdict_words import Rows
from neocfm.app.findings.words import cycling_text
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.text import tr


@dataclass(frozen=True)
class ChannelColumn:
    """One channel's findings. Every channel has the same row titles."""

    title: str
    rows: Rows


@dataclass(frozen=True)
class FindingsPage:
    """A column for each channel, over remarks on the whole head."""

    heading: str
    columns: Sequence[ChannelColumn]
    remarks: Sequence[str]


def findings_page(
    shown: ShownFindings, time_s: float, clock: Clock, age_known: bool, changed_limits_text: str
) -> FindingsPage:
    heading = tr("Findings at {time}", time=clock.full_text(time_s))
    channels = shown.current.channels
    verdicts = [verdict for index in range(len(channels)) if (verdict := shown.verdict_at([index], time_s))]
    if not verdicts:
        return FindingsPage(heading, [], [tr("The states are not computed here yet.")])
    findings = shown.current
    end_s = verdicts[0].end_s
    columns = [ChannelColumn(each.channel.title, _channel_rows(findings, each, clock)) for each in verdicts]
    sides = asymmetry_over(findings, max(end_s - MOMENT_S, 0), end_s)
    seizures_text = shown.seizure_count.text if shown.complete else tr("not counted yet")
    remarks = [
        tr("Asymmetry (10 min): {text}", text=sides.text if sides else tr("not assessed")),
        tr("Seizures in the whole recording: {text}.", text=seizures_text),
        searched_text(findings.plan),
        shown.unfinished_text,
    ]
    if not age_known:
        remarks.append(tr("Enter the birth and the gestational age to read the intervals against the baby's age."))
    remarks += [changed_limits_text, verdict_words.patterns_key() + "."]
    return FindingsPage(heading, columns, [remark for remark in remarks if remark])


def searched_text(plan: ChannelPlan) -> str:
    text = tr("Searched for seizures: {names}.", names=", ".join(plan.searched_names))
    if plan.unsearched:
        text += tr(" Not searched: {names}.", names=", ".join(plan.unsearched))
    return text


def _state_text(verdict: Verdict, clock: Clock) -> str:
    lines = [verdict_words.label(verdict)]
    if verdict.seizure:
        lines.append(tr("since {time}", time=clock.time_text(verdict.seizure.start_s)))
    # Otherwise the label has given the reason already.
    if verdict.seizure or verdict.pattern:
        lines.append(verdict_words.detail(verdict))
    return "\n".join(filter(None, lines))


def _channel_rows(findings: Findings, verdict: Verdict, clock: Clock) -> Rows:
    cycling = cycling_over(findings, [findings.channels.index(verdict.channel)], 0, verdict.end_s)
    return [
        (tr("State"), _state_text(verdict, clock)),
        *verdict_words.number_rows(verdict),
        (tr("Sleep-wake cycling (4 h)"), cycling_text(cycling)),
    ]
