"""The real recordings, as training and evaluation need them."""

import csv
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from neocfm.app.recordings.channels import ChannelFormer, read_channels_uv
from neocfm.app.recordings.montages import find_montage
from neocfm.app.recordings.opening import open_recording
from neocfm.dsp.arrays import EEG_RATE_HZ
from tests.support.real_data import BURST_SUPPRESSION, DATA

BEDSIDE = ("C3-P3", "C4-P4", "P3-P4")
# The discharge that follows may be a seizure, so it is neither a positive nor a negative.
BURST_SUPPRESSION_CLEAR_S = 160
_ADULTS = ("eegmat_Subject00_2.edf", "eegmmidb_S001R01_repaired.edf", "eegmmidb_S001R02_repaired.edf")
_GRID = ("- Fp1 - Fp2 -", "F7 F3 Fz F4 F8", "T3 C3 Cz C4 T4", "T5 P3 Pz P4 T6", "- O1 - O2 -")
_PLACES = {name: (row, at) for row, line in enumerate(_GRID) for at, name in enumerate(line.split()) if name != "-"}
PAIRS = tuple(
    f"{first}-{second}"
    for first, second in combinations(_PLACES, 2)
    if np.hypot(*np.subtract(_PLACES[first], _PLACES[second])) <= 2
)


class Baby(NamedTuple):
    """`pairs_uv` has a row for each of PAIRS, `body` has ECG and respiration, and `experts` a count a second."""

    name: str
    label: str
    experts: np.ndarray
    banana_uv: np.ndarray
    bedside_uv: np.ndarray
    pairs_uv: np.ndarray
    body: np.ndarray


def read_uv(recording, names):
    former = ChannelFormer(recording)
    channels = [channel for name in names if (channel := former.find(name))]
    return read_channels_uv(recording, channels, 0, recording.timeline().end_sample).astype(np.float32)


def banana_names(recording):
    return [channel.name for channel in find_montage(recording, {}, "Double banana").channels]


def _read_baby(row):
    recording = open_recording(DATA / "neonatal" / row["file"])
    body = [index for index, signal in enumerate(recording.signals) if signal.label in ("ECG", "Resp")]
    return Baby(
        row["file"].removesuffix(".edf"),
        row["label"],
        np.array([int(count) for count in row["experts_per_second"]]),
        *(read_uv(recording, names) for names in (banana_names(recording), BEDSIDE, PAIRS)),
        recording.read_uv(body, 0, recording.timeline().end_sample),
    )


@cache
def babies():
    """Without the one on whom the experts disagree."""
    with (DATA / "neonatal" / "labels.csv").open() as file:
        return [_read_baby(row) for row in csv.DictReader(file) if row["label"] != "disputed"]


def burst_suppression_uv(names):
    return read_uv(open_recording(BURST_SUPPRESSION), names)


def clear_burst_suppression_uv():
    return burst_suppression_uv(PAIRS)[:, : BURST_SUPPRESSION_CLEAR_S * EEG_RATE_HZ]


def adults_uv():
    return [read_uv(open_recording(DATA / "edf" / name), PAIRS) for name in _ADULTS]
