"""What the cards beside the trends say: a lane's state and margins, and the count of seizures."""

from collections.abc import Hashable
from dataclasses import dataclass

from neocfm.app.findings.moment import Reading
from neocfm.app.findings.words import state_text
from neocfm.app.review.baby import Baby
from neocfm.app.review.contacts import Contacts
from neocfm.app.review.margins import MARGIN_WINDOW_S, margins_at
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

    def margins_uv(self, lane: Lane, time_s: float) -> tuple[float, float] | None:
        return margins_at(lane, time_s, self._time_base, self._findings.current, self._contacts)

    def describe(self, lane: Lane, time_s: float, caption: str) -> TrendCard | NoReading:
        reading = self._findings.reading_at(lane.row.indices, time_s)
        failing = self._contacts.failing(lane.row.electrodes, time_s)
        seizing = reading is not None and reading.state is State.SEIZURE
        if failing and not seizing:
            return NoReading(tr("Check electrode {names}", names=", ".join(failing)))
        if reading and reading.artefact >= NO_EEG:
            return NoReading(reading.detail)
        margins = _margins_text(self.margins_uv(lane, time_s))
        if reading is None:
            return TrendCard(None, self._waiting_text(), margins, "", caption)
        # The margins at the start are those of the first two minutes, so their background goes with them.
        if reading.state is State.UNKNOWN and time_s < MARGIN_WINDOW_S and (first := self._first_background(lane)):
            return TrendCard(first.state, first.headline, margins, first.detail, tr("First 2 min"))
        return TrendCard(reading.state, reading.headline, margins, reading.detail, caption)

    def _first_background(self, lane: Lane) -> Reading | None:
        if self._time_base.span_s < MARGIN_WINDOW_S:
            return None
        reading = self._findings.reading_at(lane.row.indices, MARGIN_WINDOW_S)
        return reading if reading and State.ARTEFACT < reading.state < State.SEIZURE else None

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
        return SeizureTally(tr("No seizures found") if findings.any_judged else tr("Seizures: not judged yet"))
    burden_min_per_h = findings.latest_burden_min_per_h if live else findings.worst_burden_min_per_h
    burden = f"{burden_min_per_h:.1f}" if burden_min_per_h < 10 else f"{burden_min_per_h:.0f}"
    count = tr("1 seizure") if findings.seizure_count == 1 else tr("{n} seizures", n=findings.seizure_count)
    text = tr("{count}, {burden} min/h", count=count, burden=burden)
    is_high = burden_min_per_h > findings.limits.burden_min_per_h
    return SeizureTally(f"▲ {text}" if is_high else text, any_found=True)


def _margins_text(margins_uv: tuple[float, float] | None) -> str:
    if margins_uv is None:
        return ""
    lower_uv, upper_uv = margins_uv
    return f"{_rounded(lower_uv)}–{_rounded(upper_uv)} µV"


def _rounded(amplitude_uv: float) -> str:
    """Near the limits of 5 and 10 µV, a whole number would hide which side the margin is on."""
    return f"{amplitude_uv:.1f}" if amplitude_uv < 10.5 else f"{amplitude_uv:.0f}"
