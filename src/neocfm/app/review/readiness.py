"""What has been done at the start of a recording, and what was put off."""

from collections.abc import Sequence
from typing import NamedTuple

from neocfm.app.chart.patient import Patient, weeks_text
from neocfm.app.review.electrodes_page import ElectrodesPage
from neocfm.text import tr


class Checked(NamedTuple):
    """One line of the checklist. `remark` says why it matters, or what to do."""

    done: bool
    text: str
    remark: str = ""


def name_checked(patient: Patient) -> Checked:
    if patient.title:
        return Checked(True, patient.title)
    return Checked(False, tr("No name or ID entered"), tr("Without one, this recording is hard to find again."))


def age_checked(patient: Patient) -> Checked:
    born = patient.born
    if born and patient.gestation_days:
        day = f"{born.day} {born:%b %Y}" + (f" {born:%H:%M}" if patient.birth_time_known else "")
        return Checked(True, tr("Born {day}, at {weeks} weeks", day=day, weeks=weeks_text(patient.gestation_days)))
    if born:
        missing = tr("No gestation entered")
    elif patient.gestation_days:
        missing = tr("No birth date entered")
    else:
        missing = tr("No birth date or gestation entered")
    return Checked(False, missing, tr("The monitor needs both to tell what is usual for the baby's age."))


def unsaved_checked(problems: Sequence[str]) -> Checked | None:
    return Checked(False, tr("Some details are not saved"), " ".join(problems[:2])) if problems else None


def electrodes_checked(page: ElectrodesPage) -> Checked:
    first = page.plain_advice[0]
    return Checked(page.all_good, first.finding, first.action)
