"""How soon the alarms come, and how many come in an hour: `python -m tests.evaluation.alarms`."""

from collections import Counter

from neocfm.app.alarms.kinds import AlarmKind, alarm_title
from neocfm.app.recordings.opening import open_recording
from neocfm.device.simulation.scenarios.catalogue import SCENARIOS
from neocfm.dsp.electrodes import BEDSIDE
from tests.support.alarm_runs import measure, run_alarms
from tests.support.joined_babies import BURST_SUPPRESSION, FLAT, NORMAL, SEIZURE, joined_uv, minutes
from tests.support.real_data import DATA
from tests.support.recordings import ArrayRecording, scenario_recording

HOURS = 4
SEED = 11


def print_delay(title, eeg_uv, change_min):
    run = run_alarms(*measure(ArrayRecording(eeg_uv, BEDSIDE)))
    alarm = next(each for each in run.raised if each.began_s > 60 * change_min and each.kind is not AlarmKind.SEIZURE)
    print(f"| {title} | {alarm.began_s / 60 - change_min:.1f} min | {alarm.text} |", flush=True)


def joined_changes():
    """Each is timed from the start of its last phase."""
    courses = {
        "Normal to flat": ((NORMAL, 10), (FLAT, 6)),
        "Normal to low voltage": ((NORMAL, 10), ("baby18", 6)),
        "Normal to burst-suppression": ((NORMAL, 10), (BURST_SUPPRESSION, 6)),
        "Burst-suppression to flat": ((BURST_SUPPRESSION, 10), (FLAT, 6)),
        "Flat from the start": ((FLAT, 6),),
        "Burst-suppression from the start": ((BURST_SUPPRESSION, 6),),
        "Flat again after 20 min of normal": ((FLAT, 6), (NORMAL, 20), (FLAT, 6)),
        "Flat after a seizure": ((NORMAL, 8), (SEIZURE, 2), (FLAT, 8)),
        "Burst-suppression after a seizure": ((NORMAL, 8), (SEIZURE, 2), (BURST_SUPPRESSION, 8)),
        "Normal to discontinuous, pauses of 17 s": ((NORMAL, 10), ("baby11", 20)),
        "Normal to discontinuous, pauses under 10 s": ((NORMAL, 10), ("baby42", 35)),
    }
    for title, phases in courses.items():
        print_delay(title, joined_uv(*phases), sum(length for _, length in phases[:-1]))


def altered_changes():
    sides_uv = joined_uv((NORMAL, 20), (FLAT, 6))
    left = [BEDSIDE.index("C3"), BEDSIDE.index("P3")]
    sides_uv[left, minutes(10, 26)] = joined_uv((FLAT, 16))[left]
    print_delay("One side goes flat", sides_uv, 10)
    print_delay("Then the other does", sides_uv, 20)
    high_uv = joined_uv((NORMAL, 18))
    high_uv[:, minutes(10, 18)] *= 4
    print_delay("Normal to four times its size", high_uv, 10)
    bridged_uv = joined_uv((NORMAL, 14))
    bridged_uv[BEDSIDE.index("C4"), minutes(10, 14)] = bridged_uv[BEDSIDE.index("P4"), minutes(10, 14)]
    print_delay("C4 and P4 are bridged", bridged_uv, 10)


def print_row(title, runs, hours):
    """An alarm that asks again counts again."""
    counts = Counter(alarm_title(alarm.kind) for run in runs for alarm in (*run.raised, *run.reminded))
    kinds = ", ".join(f"{name} {count}" for name, count in counts.most_common())
    print(f"| {title} | {hours:.1f} | {counts.total() / hours:.2f} | {kinds} |", flush=True)


def simulated():
    for name in SCENARIOS:
        measured = measure(scenario_recording(name, HOURS * 3600, SEED))
        if name == "preterm":
            print_row("`preterm`, entered as 28 weeks", [run_alarms(*measured, weeks=28)], HOURS)
        print_row(f"`{name}`", [run_alarms(*measured)], HOURS)


def real():
    for title, pattern in (("Healthy infants", "infant*.edf"), ("Adults under anaesthesia", "anaesthesia*.edf")):
        recordings = [open_recording(path) for path in sorted((DATA / "seizure_free").glob(pattern))]
        hours = sum(recording.timeline().duration_s for recording in recordings) / 3600
        print_row(f"{title}, {len(recordings)} files", [run_alarms(*measure(each)) for each in recordings], hours)


if __name__ == "__main__":
    joined_changes()
    altered_changes()
    simulated()
    real()
