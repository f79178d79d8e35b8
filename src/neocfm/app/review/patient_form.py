"""Reads the baby's details as they are typed, and words their corrections."""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime
from itertools import pairwise
from typing import NamedTuple

from neocfm.app.chart.patient import Patient, weeks_text
from neocfm.errors import CfmError
from neocfm.text import tr


class PatientTexts(NamedTuple):
    """What stands in the form's fields, whether or not it makes sense."""

    name: str = ""
    identifier: str = ""
    birth_date: str = ""
    birth_time: str = ""
    gestation: str = ""
    weight: str = ""
    medication: str = ""
    condition: str = ""

    @classmethod
    def of(cls, patient: Patient) -> "PatientTexts":
        born = patient.born
        return cls(
            name=patient.name,
            identifier=patient.identifier,
            birth_date=f"{born:%Y-%m-%d}" if born else "",
            birth_time=f"{born:%H:%M}" if born and patient.birth_time_known else "",
            gestation=weeks_text(patient.gestation_days) if patient.gestation_days else "",
            weight=str(patient.weight_g or ""),
            medication=patient.medication,
            condition=patient.condition,
        )

    def patient(self) -> Patient:
        """Raises CfmError for a field that cannot be read."""
        born = parse_birth(self.birth_date, self.birth_time)
        return Patient(
            name=self.name.strip(),
            identifier=self.identifier.strip(),
            born=born,
            birth_time_known=born is None or bool(self.birth_time.strip()),
            gestation_days=parse_gestation_days(self.gestation),
            weight_g=parse_weight_g(self.weight),
            medication=self.medication.strip(),
            condition=self.condition.strip(),
        )


def usable_details(
    texts: PatientTexts, before: Patient, check: Callable[[Patient], None]
) -> tuple[Patient, dict[str, str]]:
    """All that can be read and passes `check`, and by field why the rest cannot. There, what was `before` stays."""
    usable = PatientTexts.of(before)
    problems = {}
    # The birth is tried whole first: a new date may not go with the old time.
    for fields in (("birth_date", "birth_time"), *((field,) for field in texts._fields)):
        trial = usable._replace(**{field: getattr(texts, field) for field in fields})
        try:
            check(trial.patient())
            usable = trial
        except CfmError as error:
            if len(fields) == 1:
                problems[fields[0]] = str(error)
    # A time without its date is the date's problem, and has been told there.
    if "birth_date" in problems:
        problems.pop("birth_time", None)
    return usable.patient(), problems


def parse_birth(date_text: str, time_text: str) -> datetime | None:
    """Midnight for a date without a time."""
    if not date_text.strip():
        if time_text.strip():
            raise CfmError(tr("The birth has a time but no date. Enter the birth date too."))
        return None
    day = day_or_none(date_text)
    if day is None:
        raise CfmError(tr("Pick the birth date, or write it like 2026-03-28."))
    try:
        time = datetime.strptime(time_text.strip().replace(".", ":") or "0:0", "%H:%M").time()
    except ValueError:
        raise CfmError(tr("The birth time needs an hour and minutes, such as 14:05. Clear it if unknown.")) from None
    return datetime.combine(day, time)


def day_or_none(text: str) -> date | None:
    try:
        return datetime.strptime(text.strip(), "%Y-%m-%d").date()
    except ValueError:
        return None


def birth_day_text(text: str, today: date) -> str:
    """The date in a field, in words by which a slip is noticed."""
    day = day_or_none(text)
    if day is None:
        return tr("No date chosen")
    words = f"{day:%A} {day.day} {day:%B %Y}"
    days_ago = (today - day).days
    if days_ago < 0:
        return words
    ago = {0: tr("today"), 1: tr("yesterday")}.get(days_ago, tr("{days} days ago", days=days_ago))
    return f"✓ {words} ({ago})"


def number_pair(text: str, separator: str) -> tuple[int | None, int | None]:
    """The two numbers of a time or a gestation, either of which may still be missing."""
    first, _, second = (part.strip() for part in text.partition(separator))
    return int(first) if first.isdecimal() else None, int(second) if second.isdecimal() else None


def parse_gestation_days(text: str) -> int | None:
    if not text.strip():
        return None
    match = re.fullmatch(r"(?P<weeks>\d{1,2})(?:\s*\+\s*(?P<days>[0-6]))?", text.strip())
    if not match:
        raise CfmError(tr("The gestation needs its weeks, such as 39 or 39+2."))
    return 7 * int(match["weeks"]) + int(match["days"] or 0)


def parse_weight_g(text: str) -> int | None:
    digits = text.strip().removesuffix("g").strip()
    if not digits:
        return None
    if not digits.isdecimal():
        raise CfmError(tr("Write the weight in whole grams, such as 3400."))
    return int(digits)


def correction_lines(history: Sequence[tuple[float, Patient]]) -> list[str]:
    """A line for each time that a detail which had been entered was changed."""
    lines = []
    for (_, before), (unix_s, after) in pairwise(history):
        changes = [
            f"{old} → {new or '–'}"
            for (_, old), (_, new) in zip(before.rows(), after.rows(), strict=True)
            if old and old != new
        ]
        if changes:
            time = datetime.fromtimestamp(unix_s)
            lines.append(tr("Corrected on {time:%d %b %H:%M}: {changes}", time=time, changes="; ".join(changes)))
    return lines
