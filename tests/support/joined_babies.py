"""Long recordings joined from the short real excerpts, each mirrored back and forth.

`python -m tests.support.joined_babies FOLDER` writes the named ones as EDF files, to try by hand.
"""

import sys
from functools import cache
from pathlib import Path

import numpy as np

from neocfm.app.recordings.channels import ChannelFormer, read_channels_uv
from neocfm.app.recordings.opening import open_recording
from neocfm.dsp.electrodes import BEDSIDE, TEN_TWENTY, Side, side_of
from tests.support.edf_files import write_edf
from tests.support.real_data import DATA

RATE_HZ = 250
# Model-labelled from their trends. The seizure's label is the experts'.
NORMAL, FLAT, BURST_SUPPRESSION, SEIZURE = "baby57", "baby10", "burst_suppression", "baby13"


@cache
def excerpt_uv(name, electrodes=BEDSIDE):
    recording = open_recording(DATA / "neonatal" / f"{name}.edf")
    channels = [ChannelFormer(recording).form(f"{electrode}-avg") for electrode in electrodes]
    eeg_uv = read_channels_uv(recording, channels, 0, recording.timeline().end_sample)[:, 50:-50]
    return (eeg_uv - eeg_uv.mean(axis=1, keepdims=True)).astype(np.float32)


def mirrored_uv(name, duration_s, electrodes=BEDSIDE):
    eeg_uv = excerpt_uv(name, electrodes)
    return np.hstack([eeg_uv, eeg_uv[:, ::-1]]).take(np.arange(round(duration_s * RATE_HZ)), axis=1, mode="wrap")


def joined_uv(*phases, electrodes=BEDSIDE):
    """Each phase is an excerpt's name and its minutes."""
    return np.hstack([mirrored_uv(name, 60 * minutes, electrodes) for name, minutes in phases])


def minutes(start, end):
    return slice(round(60 * start * RATE_HZ), round(60 * end * RATE_HZ))


def write_babies(path, eeg_uv, electrodes=BEDSIDE, gap_min=None, notes=None):
    """It starts at 21:30. `notes` maps a second before any gap to its text."""
    seconds = np.arange(eeg_uv.shape[1] // RATE_HZ)
    if gap_min:
        seconds = seconds[(seconds < 60 * gap_min[0]) | (seconds >= 60 * gap_min[1])]
    kept = eeg_uv[:, : (seconds[-1] + 1) * RATE_HZ].reshape(len(eeg_uv), -1, RATE_HZ)[:, seconds]
    signals = {f"EEG {name}-Ref": np.clip(row.ravel(), -1000, 1000) for name, row in zip(electrodes, kept, strict=True)}
    raw_notes = {second: f"+{second}\x14{text}\x14\0".encode() for second, text in (notes or {}).items()}
    return write_edf(path, signals, onsets_s=seconds.tolist(), notes=raw_notes, time="21.30.00")


def write_course(path, electrodes=BEDSIDE):
    """Six hours: flat to 22:30, burst-suppression to 00:00, then normal, with five seizures, two drugs and a gap.

    The left side is at 35 % from 00:55 to 01:20, and C4 is loose from 01:35 to 01:58.
    """
    eeg_uv = joined_uv((FLAT, 60), (BURST_SUPPRESSION, 90), (NORMAL, 210), electrodes=electrodes)
    for start_min, length_min in ((80, 2), (100, 1.5), (130, 4), (195, 2), (235, 1)):
        eeg_uv[:, minutes(start_min, start_min + length_min)] = mirrored_uv(SEIZURE, 60 * length_min, electrodes)
    eeg_uv[[side_of(name) is Side.LEFT for name in electrodes], minutes(205, 230)] *= 0.35
    times_s = np.arange(23 * 60 * RATE_HZ) / RATE_HZ
    loose_uv = 400 * np.sin(2 * np.pi * 50 * times_s) + 300 * np.sin(2 * np.pi * 0.13 * times_s)
    eeg_uv[electrodes.index("C4"), minutes(245, 268)] += loose_uv
    notes = {5100: "Phenobarbital 20 mg/kg", 8200: "Levetiracetam 40 mg/kg"}
    return write_babies(path, eeg_uv, electrodes, gap_min=(170, 185), notes=notes)


def write_worse(path):
    return write_babies(path, joined_uv((NORMAL, 95), (FLAT, 25)))


def write_bridged(path):
    eeg_uv = joined_uv((NORMAL, 40))
    eeg_uv[BEDSIDE.index("C4")] = eeg_uv[BEDSIDE.index("P4")]
    return write_babies(path, eeg_uv)


def write_loose(path):
    return write_babies(path, np.random.default_rng(0).normal(0, 2000, (len(BEDSIDE), 1200 * RATE_HZ)))


def write_status(path):
    return write_babies(path, joined_uv((SEIZURE, 25)))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    for write in (write_course, write_worse, write_bridged, write_loose, write_status):
        write(folder / f"{write.__name__.removeprefix('write_')}.edf")
    write_course(folder / "course19.edf", TEN_TWENTY)
