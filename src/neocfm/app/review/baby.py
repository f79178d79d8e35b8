"""Whose recording this is: the baby's details, their age at a moment, and the title made of them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from neocfm.app.chart.journal import Entry, Journal
from neocfm.app.chart.patient import Patient, patient_history, patient_of, save_patient
from neocfm.app.findings.age import Age
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.time_base import TimeBase
from neocfm.text import tr

# A baby who has only just been born may be entered with a clock that is a little ahead.
_BIRTH_LEEWAY_S = 60


@dataclass(frozen=True)
class Title:
    """The heading of a window. The name may be shortened to fit, but never what follows it."""

    name: str
    after_name: str
    subtitle: str


class Baby:
    """The patient of a recording, as the journal has them now."""

    def __init__(self, recording: Recording, journal: Journal, time_base: TimeBase) -> None:
        self._recording = recording
        self._journal = journal
        self._time_base = time_base
        self._entries_read: tuple[Entry, ...] | None = None
        self.patient = Patient()

    def keep_up(self) -> None:
        entries = self._journal.entries
        if entries != self._entries_read:
            self._entries_read = entries
            self.patient = patient_of(self._recording, self._journal)

    @property
    def label(self) -> str:
        """The name and ID, or else the file's name. It says so if the data are simulated."""
        name = self.patient.title or self._recording.path.stem
        return name + tr(" (SIMULATED)") if self._recording.simulated else name

    @property
    def age(self) -> Age:
        return Age(self._time_base.clock, self.patient)

    def postmenstrual_weeks(self, time_s: float) -> float | None:
        return self.age.weeks_at(time_s)

    def age_hint(self) -> str:
        """What to enter so that the EEG can be judged for the baby's age. Empty if nothing is missing or would help."""
        if not self._time_base.clock.date_known:
            return ""
        if self.patient.born is None and self.patient.gestation_days is None:
            return tr("Enter the birth date and gestation")
        if self.patient.born is None:
            return tr("Enter the birth date")
        return tr("Enter the gestation") if self.patient.gestation_days is None else ""

    @property
    def last_day(self) -> date:
        """The day on which the recording ends so far, or today if it has no date. The baby was born by then."""
        clock = self._time_base.clock
        end = clock.at(self._time_base.span_s) if clock.date_known else None
        return end.date() if end else date.today()

    def title_at(self, time_s: float, cooling_text: str, fits: Callable[[str], bool]) -> Title:
        """The age follows the name if that `fits`, and otherwise goes in the subtitle."""
        name = self.patient.name
        identifier = self.patient.identifier
        if not name and not identifier:
            name = tr("No name entered") if self._recording.can_grow else self._recording.path.stem
        after_name = f", {identifier}" if name and identifier else identifier
        clock = self._time_base.clock
        age = self.patient.age_text(clock.at(time_s) if clock.date_known else None)
        if age and fits(f"{name}{after_name}   {age}"):
            return Title(name, f"{after_name}   {age}", cooling_text)
        return Title(name, after_name, "; ".join(filter(None, (cooling_text, age))))

    def history(self) -> list[tuple[float, Patient]]:
        return patient_history(self._journal)

    def check(self, patient: Patient) -> None:
        """Raises CfmError for details that cannot be right for this recording."""
        clock = self._time_base.clock
        latest_birth = clock.at(self._time_base.span_s + _BIRTH_LEEWAY_S) if clock.date_known else None
        patient.check(latest_birth)

    def save(self, patient: Patient) -> None:
        save_patient(self._journal, patient)
