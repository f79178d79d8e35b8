"""The baby's details and age. Every correction stays in the journal."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime, time, timedelta
from typing import Any

from neocfm.app.chart.journal import Journal
from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.recording import Recording
from neocfm.app.recordings.subject import subject_of
from neocfm.app.system.typed_dates import parse_day
from neocfm.errors import CfmError, require_within
from neocfm.text import tr

_KIND = "patient"
GESTATION_LIMITS_WEEKS = (20, 45)
WEIGHT_LIMITS_G = (200, 15_000)
_OLDEST = timedelta(days=2 * 365)


@dataclass(frozen=True)
class Patient:
    """Anything may be unknown. `born` is on the ward's clock, and at midnight if only its date is known."""

    name: str = ""
    identifier: str = ""
    born: datetime | None = None
    gestation_days: int | None = None
    weight_g: int | None = None
    medication: str = ""
    condition: str = ""
    birth_time_known: bool = True

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.name if len(self.name) <= 30 else self.name[:29] + "…", self.identifier)))

    def age_s(self, moment: datetime | None) -> float | None:
        if self.born is None or moment is None:
            return None
        born = self.born if moment.tzinfo is None else self.born.astimezone()
        return (moment - born).total_seconds()

    def postmenstrual_weeks(self, moment: datetime | None) -> float | None:
        """Without the date of birth this is unknown: the baby may be weeks older than its gestation."""
        age_s = self.age_s(moment)
        if self.gestation_days is None or age_s is None:
            return None
        return (self.gestation_days + max(age_s, 0) / 86_400) / 7

    def age_text(self, moment: datetime | None) -> str:
        weeks, age_s = self.postmenstrual_weeks(moment), self.age_s(moment)
        parts = []
        if weeks is not None:
            parts.append(tr("{age} wk", age=weeks_text(int(weeks * 7 + 1e-9))))
        elif self.gestation_days is not None:
            parts.append(tr("born at {age} wk", age=weeks_text(self.gestation_days)))
        if age_s is None and self.gestation_days is not None:
            parts.append(tr("age unknown"))
        elif self.born and not self.birth_time_known:
            parts.append(tr("born {day} {month}, time unknown", day=self.born.day, month=f"{self.born:%b}"))
        elif age_s is not None and age_s >= 0:
            hours = int(age_s // 3600)
            parts.append(
                tr("{hours} h of life", hours=hours) if hours < 168 else tr("day {day} of life", day=hours // 24 + 1)
            )
        return ", ".join(parts)

    def plain(self) -> dict[str, object]:
        """A birth without a time is written as a date alone."""
        values = asdict(self)
        del values["birth_time_known"]
        return values | {"born": self.born_iso}

    @property
    def born_iso(self) -> str | None:
        if self.born is None:
            return None
        return self.born.isoformat(timespec="minutes") if self.birth_time_known else f"{self.born:%Y-%m-%d}"

    @classmethod
    def from_plain(cls, values: Mapping[str, Any]) -> "Patient":
        others = dict(values)
        born = others.pop("born", None)
        if not born:
            return cls(**others)
        return cls(**others, born=datetime.fromisoformat(born), birth_time_known=":" in born)

    def _birth_text(self) -> str:
        if self.born is None:
            return ""
        time = f"{self.born:%H:%M}" if self.birth_time_known else tr("(time unknown)")
        return f"{self.born:%Y-%m-%d} {time}"

    def rows(self) -> list[tuple[str, str]]:
        return [
            (tr("Name"), self.name),
            (tr("ID"), self.identifier),
            (tr("Born"), self._birth_text()),
            (tr("Gestational age"), weeks_text(self.gestation_days) if self.gestation_days else ""),
            (tr("Weight"), f"{self.weight_g} g" if self.weight_g else ""),
            (tr("Medication"), self.medication),
            (tr("Condition"), self.condition),
        ]

    def is_someone_else(self, other: "Patient") -> bool:
        """True if a name or an ID that was given has become another."""
        pairs = ((self.name, other.name), (self.identifier, other.identifier))
        return any(old and old.casefold() != new.casefold() for old, new in pairs)

    def check(self, latest: datetime | None) -> None:
        """`latest` is the end of the recording so far."""
        if self.gestation_days is not None:
            require_within("gestational age", self.gestation_days // 7, GESTATION_LIMITS_WEEKS, "weeks")
        if self.weight_g is not None:
            require_within("weight", self.weight_g, WEIGHT_LIMITS_G, "g")
        if self.born and not 1971 <= self.born.year <= 2200:
            raise CfmError(tr("The year of birth, {year}, cannot be right.", year=self.born.year))
        age_s = self.age_s(latest)
        if age_s is not None and not 0 <= age_s <= _OLDEST.total_seconds():
            raise CfmError(tr("The birth must be before the recording's end, and at most two years before it."))


def weeks_text(days: int) -> str:
    return "{}+{}".format(*divmod(days, 7))


def patient_history(journal: Journal) -> list[tuple[float, Patient]]:
    """Each version, with the Unix time at which it was entered."""
    return [(entry.unix_s, Patient.from_plain(entry.body or {})) for entry in journal.history(_KIND)]


def current_patient(journal: Journal) -> Patient:
    history = patient_history(journal)
    return history[-1][1] if history else Patient()


def patient_of(recording: Recording, journal: Journal) -> Patient:
    """What was entered here, or else what the file's header says."""
    if patient_history(journal):
        return current_patient(journal)
    patient = _named_in_header(recording)
    born = _born_in_header(recording)
    return replace(patient, born=born, birth_time_known=False) if born else patient


def _born_in_header(recording: Recording) -> datetime | None:
    """Only a date that has one meaning and suits a baby: headers often hold a stand-in such as 1900."""
    try:
        day = parse_day(subject_of(recording).birth_date)
    except CfmError:
        return None
    if day is None or recording.start is None or not recording.date_known:
        return None
    is_baby = timedelta(0) <= recording.start.date() - day < _OLDEST
    return datetime.combine(day, time()) if is_baby else None


def _named_in_header(recording: Recording) -> Patient:
    if not isinstance(recording, EdfRecording):
        subject = subject_of(recording)
        return Patient(subject.name, subject.identifier)
    parts = [part.replace("_", " ") * (part != "X") for part in recording.header.patient.split()]
    if "+" in recording.format_name and len(parts) >= 4:
        return Patient(parts[3], parts[0])
    return Patient(" ".join(filter(None, parts)))


def save_patient(journal: Journal, patient: Patient) -> None:
    if patient != current_patient(journal):
        journal.add(_KIND, _KIND, patient.plain())
