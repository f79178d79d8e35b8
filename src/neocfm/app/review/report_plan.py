"""What a clinician has chosen for the report. It is kept with the recording."""

from dataclasses import asdict, dataclass

from neocfm.app.chart.journal import Journal
from neocfm.app.system.plain_values import from_plain

_KIND = "report"


@dataclass(frozen=True)
class QeegChoice:
    """Which quantitative analysis the report has. A `start_s` of None is the cleanest stretch."""

    start_s: float | None = None
    awake_adult: bool = False


@dataclass(frozen=True)
class ReportPlan:
    """The conclusion, and the pages that are wanted."""

    conclusion: str = ""
    eeg_times_s: tuple[float, ...] = ()
    seizure_pages: bool = True
    qeeg: QeegChoice | None = None


@dataclass(frozen=True)
class Asked:
    """What was given for one report and its period. Unlike a stored plan, it cannot have been meant for another."""

    conclusion: str = ""
    eeg_times_s: tuple[float, ...] = ()


NOTHING_ASKED = Asked()


def saved_plan(journal: Journal) -> ReportPlan:
    plan: ReportPlan = from_plain(ReportPlan, journal.current(_KIND).get(_KIND, {}), _KIND)
    return plan


def save_plan(journal: Journal, plan: ReportPlan) -> None:
    if plan != saved_plan(journal):
        journal.add(_KIND, _KIND, asdict(plan))
