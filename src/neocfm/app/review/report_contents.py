"""The words of the report, and the choice of its EEG pages."""

from collections.abc import Sequence
from datetime import datetime

from neocfm import __version__
from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.chart.patient import Patient
from neocfm.app.recordings.channels import Channel
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.recordings.recording import Recording, Timeline, to_sample
from neocfm.app.review.contacts import Contacts
from neocfm.app.review.handover import Handover
from neocfm.app.review.legend_entries import method_text
from neocfm.app.review.preferences import Preferences
from neocfm.app.review.report_plan import ReportPlan
from neocfm.app.trends.contact import median_kohm
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.text import tr

Rows = list[tuple[str, str]]
_MOST_SEIZURE_PAGES = 8


def running_title(recording: Recording, patient: Patient) -> str:
    """The line at the top of every page."""
    simulated = tr("SIMULATED DATA") if recording.simulated else ""
    return "    ".join(filter(None, (simulated, patient.title, recording.path.name)))


def patient_rows(patient: Patient, handover: Handover) -> Rows:
    rows = [(title, text) for title, text in patient.rows() if text]
    if age := patient.age_text(handover.clock.at(handover.end_s)):
        rows.append((tr("Age at the end"), age))
    return rows or [(tr("Patient"), tr("No details entered."))]


def recording_rows(
    handover: Handover, channels: Sequence[Channel], preferences: Preferences, cautions: list[str], contacts: Contacts
) -> Rows:
    start = handover.clock.full_text(handover.start_s)
    end = handover.clock.full_text(handover.end_s)
    channel_names = ", ".join(channel.name for channel in channels)
    rows = [
        (tr("Period"), f"{start} – {end} ({duration_text(handover.end_s - handover.start_s)})"),
        (tr("Settings"), f"{channel_names} · {method_text(preferences.trend)}"),
        (tr("Cautions"), " ".join(filter(None, [*cautions, preferences.changed_limits_text()]))),
        (tr("Impedance, median"), _impedance_text(contacts, handover)),
        (tr("Printed"), f"{datetime.now():%Y-%m-%d %H:%M}, neocfm {__version__}"),
    ]
    return [(title, text) for title, text in rows if text]


def mark_rows(handover: Handover) -> Rows:
    marks = [mark for mark in handover.marks if mark.kind is not MarkKind.STATE]
    rows = [(handover.clock.full_text(mark.onset_s), _mark_text(mark)) for mark in marks]
    return rows or [("", tr("None."))]


def eeg_pages(plan: ReportPlan, handover: Handover, timeline: Timeline) -> list[tuple[float, str]]:
    """The middle of each page in seconds, with its title. If none is chosen or found, there is one sample."""
    pages = [(time_s, tr("Chosen EEG")) for time_s in plan.eeg_times_s]
    if plan.seizure_pages:
        longest_first = sorted(handover.marks_of(MarkKind.SEIZURE), key=lambda mark: -mark.duration_s)
        pages += [(mark.onset_s + mark.duration_s / 2, mark.label) for mark in longest_first[:_MOST_SEIZURE_PAGES]]
    if pages:
        return sorted(pages)
    stretches = timeline.eeg_stretches(to_sample(handover.start_s), to_sample(handover.end_s))
    if not stretches:
        return []
    first, end = max(stretches, key=lambda stretch: stretch[1] - stretch[0])
    return [((first + end) / 2 / EEG_RATE_HZ, tr("Sample of EEG"))]


def _mark_text(mark: Mark) -> str:
    parts = [mark.label, *mark.channels]
    if mark.duration_s >= 1:
        parts.append(duration_text(mark.duration_s))
    return ", ".join(parts)


def _impedance_text(contacts: Contacts, handover: Handover) -> str:
    all_kohm = contacts.impedance.kohm.window(int(handover.start_s), int(handover.end_s))
    texts = []
    for label, kohm in zip(contacts.labels, map(median_kohm, all_kohm), strict=True):
        value = tr("off or unknown") if kohm is None else f"{kohm:.1f} kΩ"
        texts.append(f"{label} {value}")
    return ", ".join(texts)
