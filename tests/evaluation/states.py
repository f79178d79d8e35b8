"""The background states on real and simulated babies: `python -m tests.evaluation.states`."""

import csv

import numpy as np
from neocfm.app.findings.moment import Reading

from neocfm.app.recordings.channels import read_channels_uv
from neocfm.app.recordings.montages import default_montage
from neocfm.app.recordings.opening import open_recording
from neocfm.dsp.states.kinds import State
from tests.support.real_data import BURST_SUPPRESSION, DATA
from tests.support.recordings import ArrayRecording, findings_of, scenario_recording, share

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
    findings = findings_of(baby)
    for channel, states in zip(findings.channels, findings.states, strict=True):
        print(f"Real burst-suppression, {channel.name}: {shares_text(states)}")
    rows = list(csv.DictReader((DATA / "neonatal" / "labels.csv").read_text().splitlines()))
    clips = [open_recording(DATA / "neonatal" / row["file"]) for row in rows]
    print("All excerpts, bedside channels:", shares_text(np.hstack([findings_of(clip).states for clip in clips])))
    brain_uv = read_channels_uv(baby, default_montage(baby).channels, 25_000, 32_500)[2]
    ecgs_uv = [clip.read_uv([19], 0, 7500)[0] for clip in clips]
    mixed = [findings_of(ArrayRecording(brain_uv + 10 * ecg / ecg.std())).states[0] for ecg in ecgs_uv]
    print(f"Real suppression plus each of {len(mixed)} real ECG channels at 10 µV RMS:", shares_text(np.hstack(mixed)))


def simulated():
    for name in SCENARIOS:
        findings = findings_of(scenario_recording(name, 4 * 3600, seed=11))
        changes = np.count_nonzero(np.diff(findings.background[:, 10:])) / 12
        cycling = Reading(findings, 2, findings.length - 1).cycling.grade
        print(f"| `{name}` | {shares_text(findings.states)} | {changes:.1f} | {cycling} |")


if __name__ == "__main__":
    real()
    simulated()
