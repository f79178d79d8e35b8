"""What the cards beside the trends say: a lane's state and margins, and the count of seizures."""

from collections.abc import Hashable
from dataclasses import dataclass

from neocfm.app.findings import verdict_words
from neocfm.app.findings.words import state_text
from neocfm.app.review.baby import Baby
from neocfm.app.review.contacts import Contacts
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.app.review.time_base import TimeBase
from neocfm.app.review.trend_jobs import Lane, job_version
from neocfm.dsp.states.kinds import NO_EEG, State
from neocfm.text import tr


@dataclass(frozen=True)
class NoReading:
    """The card of a lane whose signal cannot be judged."""

    reason: str


@dataclass(frozen=True)
class TrendCard:
    """The card of a lane that has signal. `state` is None while that has not been computed."""

    state: State | None
    headline: str
    margins: str
    detail: str
    caption: str


@dataclass(frozen=True)
class SeizureTally:
    """The line that counts the seizures."""

    text: str
    any_found: bool = False


class TrendCards:
    """Decides what a lane's card says at a moment."""

    def __init__(self, time_base: TimeBase, findings: ShownFindings, contacts: Contacts, baby: Baby) -> None:
        self._time_base = time_base
        self._findings = findings
        self._contacts = contacts
        self._baby = baby

    def version(self, lane: Lane) -> Hashable:
        """Changes with anything but the timeline that the lane's card could say."""
        return job_version(lane.job), self._findings.version, self._contacts.version, self._baby.patient

    def describe(self, lane: Lane, time_s: float, caption: str) -> TrendCard | NoReading:
        verdict = self._findings.verdict_at(lane.row.indices, time_s)
        failing = self._contacts.failing(lane.row.electrodes, time_s)
        if failing and not (verdict and verdict.seizure):
            return NoReading(tr("Check electrode {names}", names=", ".join(failing)))
        if verdict is None:
            return TrendCard(None, self._waiting_text(), "", "", caption)
        if verdict.artefact >= NO_EEG:
            return NoReading(verdict_words.detail(verdict))
        headline = verdict_words.headline(verdict)
        margins = verdict_words.margins_text(verdict)
        return TrendCard(verdict.state, headline, margins, verdict_words.detail(verdict), caption)

    def _waiting_text(self) -> str:
        if not self._findings.complete:
            return tr("State not computed")
        return tr("Catching up") if self._findings.current.length else state_text(State.UNKNOWN)


def seizure_tally(shown: ShownFindings, live: bool) -> SeizureTally:
    """Live, the burden is that of the last hour. In review, it is that of the worst."""
    findings = shown.current
    if not shown.complete:
        return SeizureTally(tr("Seizures: not counted yet"))
    if not findings.seizure_count or not findings.length:
        return SeizureTally(tr("Seizures: {text}", text=shown.summary(0, findings.end_s).seizures.text))
    burden_min_per_h = findings.latest_burden_min_per_h if live else findings.worst_burden_min_per_h
    burden = f"{burden_min_per_h:.1f}" if burden_min_per_h < 10 else f"{burden_min_per_h:.0f}"
    count = tr("1 seizure") if findings.seizure_count == 1 else tr("{n} seizures", n=findings.seizure_count)
    text = tr("{count}, {burden} min/h", count=count, burden=burden)
    is_high = burden_min_per_h > findings.limits.burden_min_per_h
    return SeizureTally(f"▲ {text}" if is_high else text, any_found=True)
