"""The contents of the findings page: everything that is known of the background at one moment."""

from collections.abc import Sequence
from dataclasses import dataclass

from neocfm.app.findings import verdict_words
from neocfm.app.findings.asymmetry import MOMENT_S, asymmetry_over
from neocfm.app.findings.cycling import cycling_over
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.seizure_count import count_seizures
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
    columns = [ChannelColumn(each.channel.title, _channel_rows(findings, each)) for each in verdicts]
    sides = asymmetry_over(findings, max(end_s - MOMENT_S, 0), end_s)
    remarks = [
        tr("Asymmetry (10 min): {text}", text=sides.text if sides else tr("not assessed")),
        tr("Seizures in the whole recording: {text}.", text=count_seizures(findings, 0, findings.end_s).text),
        shown.unfinished_text,
    ]
    if not age_known:
        remarks.append(tr("Enter the birth and the gestational age to read the intervals against the baby's age."))
    remarks.append(changed_limits_text)
    return FindingsPage(heading, columns, [remark for remark in remarks if remark])


def _channel_rows(findings: Findings, verdict: Verdict) -> Rows:
    state = "\n".join(filter(None, (verdict_words.label(verdict), verdict_words.detail(verdict))))
    cycling = cycling_over(findings, [findings.channels.index(verdict.channel)], 0, verdict.end_s)
    return [
        (tr("State"), state),
        *verdict_words.number_rows(verdict),
        (tr("Sleep-wake cycling (4 h)"), cycling_text(cycling)),
    ]
