"""Reads the baby's details as they are typed, and words their corrections."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime
from itertools import pairwise
from typing import NamedTuple

from neocfm.app.chart.patient import Patient, weeks_text
from neocfm.app.system.typed_dates import parse_day, parse_time_of_day
from neocfm.app.system.typed_values import parse_weeks, plain_text
from neocfm.errors import CfmError
from neocfm.text import tr

_HEAVIEST_KG = 20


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
    day = parse_day(date_text)
    if day is None:
        raise CfmError(tr("Pick the birth date, or write it like 2026-03-28."))
    time = parse_time_of_day(time_text.strip() or "0:00")
    if time is None:
        raise CfmError(tr("The birth time needs an hour and minutes, such as 14:05. Clear it if unknown."))
    return datetime.combine(day, time)


def day_or_none(text: str) -> date | None:
    """For a field that is still being filled. `parse_birth` tells what is wrong with it."""
    try:
        return parse_day(text)
    except CfmError:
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
    try:
        weeks = parse_weeks(text)
    except CfmError as error:
        if re.search(r"\d.*\+\s*\d", text):
            raise
        raise CfmError(tr("The gestation needs its weeks, such as 39 or 39+2.")) from error
    # To the nearest day, and down from a half: 39.4 and 39.5 are both 39+3.
    return math.ceil(7 * weeks - 0.5)


def parse_weight_g(text: str) -> int | None:
    """No newborn weighs under 20 g or over 20 kg, so the number tells its unit."""
    typed = plain_text(text).lower().replace(" ", "")
    if not typed:
        return None
    match = re.fullmatch(r"(?P<whole>\d{1,6})(?:[.,'](?P<rest>\d{1,3}))?(?P<unit>kg|g|grams?)?", typed)
    if not match:
        raise CfmError(tr("Write the weight in grams or kilograms, such as 3400 or 3.4 kg."))
    number = float(f"{match['whole']}.{match['rest'] or 0}")
    has_thousands = len(match["rest"] or "") == 3
    is_kilograms = match["unit"] == "kg" or (number < _HEAVIEST_KG and (has_thousands or not match["unit"]))
    return round(1000 * number if is_kilograms else number)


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
