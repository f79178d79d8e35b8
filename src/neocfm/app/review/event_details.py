"""One event that the analysis found: its title, the numbers behind it, and the rulings that it is open to."""

from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.findings.event_numbers import explain
from neocfm.app.findings.events import seizure_text
from neocfm.app.findings.seizures import Ruling, Seizure, Span
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.baby import Baby
from neocfm.app.review.seizure_rulings import SeizureRulings
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.app.review.time_base import TimeBase
from neocfm.errors import CfmError
from neocfm.text import tr


class EventDetails:
    """Explains the marks of found events."""

    def __init__(
        self, recording: Recording, rulings: SeizureRulings, time_base: TimeBase, findings: ShownFindings, baby: Baby
    ) -> None:
        self.rulings = rulings
        self._recording = recording
        self._time_base = time_base
        self._findings = findings
        self._baby = baby

    def seizure_of(self, mark: Mark) -> Seizure | None:
        """The seizure as it stands now, which a ruling or more signal may have changed since the mark was made."""
        if not is_seizure(mark):
            return None
        return self.rulings.current(Seizure((Span("", mark.onset_s, mark.end_s),)))

    def title(self, mark: Mark) -> str:
        if not is_seizure(mark):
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


def is_seizure(mark: Mark) -> bool:
    return mark.kind in (MarkKind.SEIZURE, MarkKind.REJECTED)


def open_rulings(seizure: Seizure) -> set[Ruling]:
    """Those that would change something. SUSPECTED clears an earlier ruling."""
    return set(Ruling) - {seizure.ruling}
