"""The background states on real and simulated babies: `python -m tests.evaluation.states`."""

import csv
from collections import Counter

import numpy as np

from neocfm.app.findings.cycling import cycling_over
from neocfm.app.findings.verdict import verdict_over
from neocfm.app.recordings.channels import read_channels_uv
from neocfm.app.recordings.montages import default_montage
from neocfm.app.recordings.opening import open_recording
from neocfm.dsp.states.kinds import State
from tests.support.real_data import BURST_SUPPRESSION, DATA
from tests.support.recordings import ArrayRecording, findings_of, scenario_recording, share

BEDSIDE = ("C3-P3", "C4-P4", "P3-P4")
SCENARIOS = ("term", "preterm", "burst-suppression", "low-voltage", "flat", "heartbeat", "ventilator")


def shares_text(states):
    shares = {state.key: share(states[states > 0], state) for state in State}
    return ", ".join(
        f"{key} {100 * value:.0f} %"
        for key, value in sorted(shares.items(), key=lambda item: -item[1])
        if value >= 0.005
    )


def real():
    baby = open_recording(BURST_SUPPRESSION)
    findings = findings_of(baby, *BEDSIDE)
    for channel, states in zip(findings.channels, findings.states, strict=True):
        print(f"Real burst-suppression, {channel.name}: {shares_text(states)}")
    rows = list(csv.DictReader((DATA / "neonatal" / "labels.csv").read_text().splitlines()))
    clips = [open_recording(DATA / "neonatal" / row["file"]) for row in rows]
    print(
        "All excerpts, bedside channels:",
        shares_text(np.hstack([findings_of(clip, *BEDSIDE).states for clip in clips])),
    )
    brain_uv = read_channels_uv(baby, default_montage(baby).channels, 25_000, 32_500)[2]
    ecgs_uv = [clip.read_uv([19], 0, 7500)[0] for clip in clips]
    mixed = [findings_of(ArrayRecording(brain_uv + 10 * ecg / ecg.std())).states[0] for ecg in ecgs_uv]
    print(f"Real suppression plus each of {len(mixed)} real ECG channels at 10 µV RMS:", shares_text(np.hstack(mixed)))


def infants():
    """Healthy, and so continuous, though not newborn."""
    patterns = []
    changes = hours = 0
    for path in sorted((DATA / "seizure_free").glob("infant*.edf")):
        findings = findings_of(open_recording(path), *BEDSIDE[:2])
        patterns += [verdict_over(findings, [index], 0, findings.end_s).pattern.name for index in (0, 1)]
        changes += sum(np.count_nonzero(np.diff(row[row > 0])) for row in findings.patterns)
        hours += 2 * findings.end_s / 3600
    print(f"Healthy infants, by channel: {dict(Counter(patterns))}; {changes / hours:.1f} changes an hour")


def simulated():
    for name in SCENARIOS:
        findings = findings_of(scenario_recording(name, 4 * 3600, seed=11))
        changes = np.count_nonzero(np.diff(findings.patterns[:, 10:])) / 12
        cycling = cycling_over(findings, [2], 0, findings.end_s).grade
        print(f"| `{name}` | {shares_text(findings.states)} | {changes:.1f} | {cycling} |")


if __name__ == "__main__":
    real()
    infants()
    simulated()
