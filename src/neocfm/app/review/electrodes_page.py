"""The contents of the technician's page: impedances with advice, the calibration, the link and the logs."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime

from neocfm.app.alarms.history import alarm_history
from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import MarkKind
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.recordings.recording import Recording
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.review.contacts import Contacts, ElectrodeReading
from neocfm.app.review.electrode_advice import hum_advice
from neocfm.app.review.montage_choice import MontageChoice
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.app.review.shown_marks import ShownMarks
from neocfm.app.review.time_base import TimeBase
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.device.events import LinkStatus
from neocfm.device.link import Request
from neocfm.text import tr

_MOST_ADVICE = 4
_MOST_LOG_LINES = 500


@dataclass(frozen=True)
class LiveLink:
    """What the page needs to know of a live recording."""

    status: LinkStatus
    port: str
    receiving: bool


@dataclass(frozen=True)
class ElectrodesPage:
    """The page at one moment. `test_request` is what its test button asks of the amplifier."""

    readings: Sequence[ElectrodeReading]
    advice: str
    limits: str
    test_result: str
    test_title: str
    test_request: Request
    can_test: bool
    link: str
    counters: Mapping[str, int]
    study_log: str
    alarm_log: str


def counter_names() -> dict[str, str]:
    return {
        "frames": tr("Frames received"),
        "resends": tr("Resends asked for"),
        "crc_errors": tr("CRC errors"),
        "malformed": tr("Malformed frames"),
        "duplicates": tr("Duplicate frames"),
        "gaps": tr("Gaps"),
        "reconnects": tr("Port reopened"),
        "restarts": tr("Headbox restarts"),
    }


class ElectrodesCheck:
    """Writes the technician's page for any moment."""

    def __init__(
        self,
        recording: Recording,
        journal: Journal,
        time_base: TimeBase,
        contacts: Contacts,
        montages: MontageChoice,
        marks: ShownMarks,
        findings: ShownFindings,
    ) -> None:
        self._recording = recording
        self._journal = journal
        self._time_base = time_base
        self._contacts = contacts
        self._montages = montages
        self._marks = marks
        self._findings = findings

    def page(self, time_s: float | None, link: LiveLink | None) -> ElectrodesPage:
        """`time_s` is None if there is no current signal, and `link` is None in review."""
        on_request = self._contacts.on_request
        testing = time_s is not None and self._time_base.in_test_signal(time_s)
        advice = self._contacts.advice(time_s, self._montages.trend.channels)
        advice += hum_advice(self._findings.humming_at(time_s))
        return ElectrodesPage(
            readings=self._contacts.readings(time_s),
            advice="\n\n".join(advice[:_MOST_ADVICE]) or tr("✓ All electrodes are fine."),
            limits=_limits_text(self._contacts.limits),
            test_result=self._measurement_text(time_s, testing) if on_request else self._calibration_text(testing),
            test_title=tr("Measure impedance") if on_request else tr("Calibrate"),
            test_request=Request.MEASURE_IMPEDANCE if on_request else Request.CALIBRATION_ON,
            can_test=link is not None and link.receiving and not testing,
            link=_link_text(link) if link else "",
            counters=asdict(link.status.counters) if link else {},
            study_log=_newest_first(self._study_log()),
            alarm_log=_newest_first(self._alarm_log()),
        )

    def _calibration_text(self, testing: bool) -> str:
        if testing:
            return tr("Calibrating for 10 s…")
        for mark in reversed(self._marks.all):
            if mark.kind is MarkKind.CALIBRATION:
                return f"{self._time_base.clock.time_text(mark.onset_s)}  {mark.text}"
        return tr("Not calibrated in this study.")

    def _measurement_text(self, time_s: float | None, testing: bool) -> str:
        ages = ", ".join(
            tr("{name} {time} ago", name=label, time=duration_text(age_s))
            for label, age_s in self._contacts.ages_s(time_s).items()
        )
        measured = tr("Measured: {ages}.", ages=ages) if ages else tr("This amplifier measures only when asked.")
        if testing:
            return f"{measured} " + tr("Measuring, one electrode at a time…")
        return f"{measured} " + tr("Measuring interrupts the EEG for 2 s an electrode.")

    def _study_log(self) -> list[str]:
        if not isinstance(self._recording, StudyRecording):
            return []
        entries = self._recording.log()
        return [f"{datetime.fromtimestamp(entry.unix_s):%d %b %H:%M:%S}  {entry.text}" for entry in entries]

    def _alarm_log(self) -> list[str]:
        clock = self._time_base.clock
        return [f"{clock.full_text(record.time_s)}  {record.text}" for record in alarm_history(self._journal)]


def _limits_text(limits: ImpedanceLimits) -> str:
    return tr(
        "In kΩ: ✓ good to {good_kohm:g}, acceptable to {acceptable_kohm:g}; ! poor to {alarm_kohm:g}; ✕ failed above.",
        **vars(limits),
    )


def _link_text(link: LiveLink) -> str:
    status = link.status
    device = f"{status.device.serial}, {status.device.stream.rate_hz} Hz" if status.device else ""
    return "\n".join(filter(None, [f"{link.port}: {tr(status.state)}", device, status.detail]))


def _newest_first(lines: list[str]) -> str:
    return "\n".join(reversed(lines[-_MOST_LOG_LINES:]))
