"""One event that the analysis found: its title, the numbers behind it, and the clinician's verdict."""

from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.findings.event_numbers import explain
from neocfm.app.findings.events import seizure_text
from neocfm.app.findings.seizures import Ruling, Seizure, judge
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.baby import Baby
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.app.review.time_base import TimeBase
from neocfm.errors import CfmError
from neocfm.text import tr


class EventDetails:
    """Explains the marks of found events, and records verdicts on seizures."""

    def __init__(
        self, recording: Recording, journal: Journal, time_base: TimeBase, findings: ShownFindings, baby: Baby
    ) -> None:
        self._recording = recording
        self._journal = journal
        self._time_base = time_base
        self._findings = findings
        self._baby = baby

    def seizure_of(self, mark: Mark) -> Seizure | None:
        """The seizure as it stands now, which a verdict or more signal may have changed since the mark was made."""
        if mark.kind is MarkKind.STATE:
            return None
        for seizure in self._findings.current.seizures:
            if seizure.start_s < mark.end_s and seizure.end_s > mark.onset_s:
                return seizure
        return None

    def title(self, mark: Mark) -> str:
        if mark.kind is MarkKind.STATE:
            return mark.label
        seizure = self.seizure_of(mark)
        return seizure_text(seizure) if seizure else tr("Removed")

    def numbers_text(self, mark: Mark) -> str:
        when = f"{self._time_base.clock.full_text(mark.onset_s)}, {duration_text(mark.duration_s)}"
        lines = [when, ", ".join(mark.channels)]
        weeks = self._baby.postmenstrual_weeks(mark.onset_s)
        try:
            rows = explain(self._recording, self._findings.current, mark, weeks)
            lines += [f"{title}: {value}" for title, value in rows]
        except CfmError as error:
            lines.append(str(error))
        return "\n".join(filter(None, lines))

    def judge(self, seizure: Seizure, verdict: Ruling) -> None:
        judge(self._journal, seizure, verdict)


def open_verdicts(seizure: Seizure) -> set[Ruling]:
    """Those that would change something. SUSPECTED undoes an earlier verdict."""
    verdicts = set()
    if seizure.ruling is not Ruling.CONFIRMED:
        verdicts.add(Ruling.CONFIRMED)
    if seizure.counts:
        verdicts.add(Ruling.REJECTED)
    if seizure.key:
        verdicts.add(Ruling.SUSPECTED)
    return verdicts
