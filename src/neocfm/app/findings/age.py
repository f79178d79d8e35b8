"""The baby's age at any time of a recording."""

from dataclasses import dataclass, field

from neocfm.app.chart.patient import Patient
from neocfm.app.recordings.clock_time import Clock


@dataclass(frozen=True)
class Age:
    """`given_weeks` stands in for the postmenstrual age, as with `--weeks`."""

    clock: Clock = field(default_factory=lambda: Clock(None))
    patient: Patient = field(default_factory=Patient)
    given_weeks: float | None = None

    def weeks_at(self, time_s: float) -> float | None:
        if self.given_weeks or not self.clock.date_known:
            return self.given_weeks
        return self.patient.postmenstrual_weeks(self.clock.at(time_s))

    def hours_of_life_at(self, time_s: float) -> float | None:
        if not self.clock.date_known or not self.patient.birth_time_known:
            return None
        age_s = self.patient.age_s(self.clock.at(time_s))
        return None if age_s is None or age_s < 0 else age_s / 3600
