"""The contents of the findings page: everything that is known of the background at one moment."""

from collections.abc import Sequence
from dataclasses import dataclass

from neocfm.app.findings.asymmetry import asymmetry
from neocfm.app.findings.event_numbers import Rows, reading_rows
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.moment import Reading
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
    readings = [reading for index in range(len(channels)) if (reading := shown.reading_at([index], time_s))]
    if not readings:
        return FindingsPage(heading, [], [tr("The states are not computed here yet.")])
    columns = [ChannelColumn(channels[reading.index].title, _channel_rows(reading)) for reading in readings]
    findings = readings[0].findings
    step = readings[0].step
    remarks = [_asymmetry_text(findings, step), _burden_text(findings, step), shown.unfinished_text]
    if not age_known:
        remarks.append(tr("Enter the birth and the gestational age to read the intervals against the baby's age."))
    remarks.append(changed_limits_text)
    return FindingsPage(heading, columns, [remark for remark in remarks if remark])


def _asymmetry_text(findings: Findings, step: int) -> str:
    sides = asymmetry(findings, step + 1)
    return tr("Asymmetry (10 min): {text}", text=sides.text if sides else tr("unknown"))


def _burden_text(findings: Findings, step: int) -> str:
    worst_min_per_h = findings.burden_min_per_h.max()
    text = tr(
        "Seizures: {count} in all; {now:.1f} min in the hour before, and {worst:.1f} min in the worst hour.",
        count=findings.seizure_count,
        now=findings.burden_min_per_h[step],
        worst=worst_min_per_h,
    )
    if worst_min_per_h > findings.limits.burden_min_per_h:
        text += tr(" This is a high burden.")
    return text


def _channel_rows(reading: Reading) -> Rows:
    state = "\n".join(filter(None, (reading.headline, reading.detail)))
    return [
        (tr("State"), state),
        *reading_rows(reading),
        (tr("Sleep-wake cycling (4 h)"), cycling_text(reading.cycling)),
    ]
