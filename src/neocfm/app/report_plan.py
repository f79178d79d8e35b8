"""What a clinician has chosen for the report. It is kept with the recording."""

from dataclasses import dataclass

from neocfm.app.journal import Journal

_KIND = "report"


@dataclass(frozen=True)
class ReportPlan:
    conclusion: str = ""
    eeg_times_s: tuple[float, ...] = ()
    seizure_pages: bool = True


def saved_plan(journal: Journal) -> ReportPlan:
    body = journal.current(_KIND).get(_KIND)
    return ReportPlan(body["conclusion"], tuple(body["eeg_times_s"]), body["seizure_pages"]) if body else ReportPlan()


def save_plan(journal: Journal, plan: ReportPlan) -> None:
    if plan != saved_plan(journal):
        journal.add(_KIND, _KIND, vars(plan))
