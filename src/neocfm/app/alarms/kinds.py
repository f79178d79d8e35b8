"""The one table of alarms."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum

from neocfm.text import tr


class Priority(IntEnum):
    LOW = 1
    MEDIUM = 2
    HIGH = 3


class AlarmKind(StrEnum):
    SEIZURE = "seizure"
    BURDEN = "seizure_burden"
    RECORDING_FAILED = "recording_failed"
    RECORDER_STOPPED = "recorder_stopped"
    NO_DATA = "no_data"
    NO_WINDOW = "window_failed"
    LEAD_OFF = "lead_off"
    WORSENING = "worsening_background"
    ANALYSIS_FAILED = "analysis_failed"
    HIGH_IMPEDANCE = "high_impedance"
    DISK_NEARLY_FULL = "disk_nearly_full"


@dataclass(frozen=True)
class Rule:
    """A condition must last `onset_s` to raise its alarm, and be gone for `clear_s` to end it."""

    priority: Priority
    onset_s: float
    clear_s: float
    latching: bool = False


RULES = {
    AlarmKind.SEIZURE: Rule(Priority.HIGH, 0, 10, latching=True),
    AlarmKind.BURDEN: Rule(Priority.HIGH, 0, 60, latching=True),
    AlarmKind.RECORDING_FAILED: Rule(Priority.HIGH, 0, 3),
    AlarmKind.RECORDER_STOPPED: Rule(Priority.HIGH, 0, 0),
    AlarmKind.NO_DATA: Rule(Priority.MEDIUM, 0, 2),
    AlarmKind.NO_WINDOW: Rule(Priority.MEDIUM, 0, 2),
    AlarmKind.LEAD_OFF: Rule(Priority.MEDIUM, 3, 3),
    AlarmKind.WORSENING: Rule(Priority.MEDIUM, 0, 300),
    AlarmKind.ANALYSIS_FAILED: Rule(Priority.MEDIUM, 0, 30),
    AlarmKind.HIGH_IMPEDANCE: Rule(Priority.LOW, 10, 5),
    AlarmKind.DISK_NEARLY_FULL: Rule(Priority.LOW, 0, 30),
}


def alarm_title(kind: AlarmKind) -> str:
    return {
        AlarmKind.SEIZURE: tr("Suspected seizure"),
        AlarmKind.BURDEN: tr("High seizure burden"),
        AlarmKind.RECORDING_FAILED: tr("Recording failed"),
        AlarmKind.NO_DATA: tr("No data from the headbox"),
        AlarmKind.RECORDER_STOPPED: tr("Not monitoring"),
        AlarmKind.NO_WINDOW: tr("The window has failed"),
        AlarmKind.LEAD_OFF: tr("Lead off"),
        AlarmKind.WORSENING: tr("Background is worsening"),
        AlarmKind.ANALYSIS_FAILED: tr("Analysis failed"),
        AlarmKind.HIGH_IMPEDANCE: tr("High impedance"),
        AlarmKind.DISK_NEARLY_FULL: tr("Disk nearly full"),
    }[kind]


def alarm_advice(kind: AlarmKind) -> str:
    """What to do, in one line."""
    return {
        AlarmKind.SEIZURE: tr("Look at the baby and call the doctor."),
        AlarmKind.BURDEN: tr("Call the doctor now."),
        AlarmKind.RECORDING_FAILED: tr("Call the technician. The EEG is not being saved."),
        AlarmKind.NO_DATA: tr("Check the headbox's cable and power."),
        AlarmKind.RECORDER_STOPPED: tr("Watch the baby. If this stays, call the technician."),
        AlarmKind.NO_WINDOW: tr("If the window does not come back, call the technician."),
        AlarmKind.LEAD_OFF: tr("Put it back on, and check its wire."),
        AlarmKind.WORSENING: tr("Look at the baby and call the doctor."),
        AlarmKind.ANALYSIS_FAILED: tr("Seizures can be missed. Call the technician."),
        AlarmKind.HIGH_IMPEDANCE: tr("Press it down, or add gel."),
        AlarmKind.DISK_NEARLY_FULL: tr("Ask the technician to make room on the disk."),
    }[kind]
