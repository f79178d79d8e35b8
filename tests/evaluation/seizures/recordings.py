"""The real recordings, as training and evaluation need them."""

import csv
from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from neocfm.app.recordings.channels import ChannelFormer, read_channels_uv
from neocfm.app.recordings.opening import open_recording
from neocfm.dsp.arrays import EEG_RATE_HZ
from tests.support.real_data import BURST_SUPPRESSION, DATA

BEDSIDE = ("C3-P3", "C4-P4", "P3-P4")
_CHAINS = ("Fp1 F7 T3 T5 O1", "Fp1 F3 C3 P3 O1", "Fz Cz Pz", "Fp2 F4 C4 P4 O2", "Fp2 F8 T4 T6 O2")
BANANA = tuple("-".join(pair) for chain in _CHAINS for pair in pairwise(chain.split()))
FRONTAL = ("frontal",)
# The discharge that follows may be a seizure, so it is neither a positive nor a negative.
BURST_SUPPRESSION_CLEAR_S = 160
_BESIDE_THE_BANANA = ("P3-P4", "C3-C4", "F3-F4", "F3-P3", "F4-P4")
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


def _read_baby(row):
    recording = open_recording(DATA / "neonatal" / row["file"])
    body = [index for index, signal in enumerate(recording.signals) if signal.label in ("ECG", "Resp")]
    return Baby(
        row["file"].removesuffix(".edf"),
        row["label"],
        np.array([int(count) for count in row["experts_per_second"]]),
        *(read_uv(recording, names) for names in (BANANA, BEDSIDE, PAIRS)),
        recording.read_uv(body, 0, recording.timeline().end_sample),
    )


@cache
def babies():
    """Without the one on whom the experts disagree."""
    with (DATA / "neonatal" / "labels.csv").open() as file:
        return [_read_baby(row) for row in csv.DictReader(file) if row["label"] != "disputed"]


class SeizureFree(NamedTuple):
    """An infant's rows are `names`: the double banana and then _BESIDE_THE_BANANA. An adult has one row."""

    person: str
    names: tuple[str, ...]
    eeg_uv: np.ndarray

    @property
    def is_infant(self):
        return self.person.startswith("infant")

    def rows(self, names):
        return [self.names.index(name) for name in names]


def _read_seizure_free(row):
    recording = open_recording(DATA / "seizure_free" / row["file"])
    if len(recording.signals) == 1:
        eeg_uv = recording.read_uv([0], 0, recording.timeline().end_sample)
        return SeizureFree(row["person"], FRONTAL, eeg_uv.astype(np.float32))
    names = (*BANANA, *_BESIDE_THE_BANANA)
    return SeizureFree(row["person"], names, read_uv(recording, names))


def seizure_free():
    """Yields each file of the healthy infants and of the adults under anaesthesia."""
    with (DATA / "seizure_free" / "index.csv").open() as file:
        yield from map(_read_seizure_free, csv.DictReader(file))


def burst_suppression_uv(names):
    return read_uv(open_recording(BURST_SUPPRESSION), names)


def clear_burst_suppression_uv():
    return burst_suppression_uv(PAIRS)[:, : BURST_SUPPRESSION_CLEAR_S * EEG_RATE_HZ]
