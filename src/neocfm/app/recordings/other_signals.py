"""ECG, respiration and whatever else a recording holds beside its EEG and impedances.

They have no lead, so no channel, trend or reference can be formed from them.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from typing import Protocol, runtime_checkable

from neocfm.app.recordings.edf.conventions import IMPEDANCE_PREFIX, IMPEDANCE_UNIT
from neocfm.app.recordings.label_words import BREATHING, HEART, MUSCLES_AND_EYES
from neocfm.app.recordings.recording import Recording, Signal
from neocfm.dsp.arrays import Array

_HEART = re.compile(HEART, re.IGNORECASE)
_BREATHING = re.compile(rf"RESP|EFFORT|THOR|ABD|CHEST|FLOW|NASAL|BREATH|PNG|{BREATHING}", re.IGNORECASE)
_MUSCLES_AND_EYES = re.compile(rf"EMG|EOG|CHIN|(?<![A-Z])(LOC|ROC)(?![A-Z])|{MUSCLES_AND_EYES}", re.IGNORECASE)
_RATE = re.compile(r"RATE|FREQ|BPM|/MIN", re.IGNORECASE)


@runtime_checkable
class NativeReader(Protocol):
    """A recording that can give its signals as they were stored."""

    def read_native(self, signals: Sequence[int], first: int, end: int) -> Array:
        """Signals of one rate, at that rate and in their own units. NaN where nothing was recorded."""


class SignalKind(Enum):
    """What a label says that a signal measures."""

    ECG = auto()
    RESPIRATION = auto()
    MUSCLES_OR_EYES = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class OtherSignal:
    """A signal that is not EEG. `index` is its place in `Recording.signals`."""

    index: int
    label: str
    rate_hz: Fraction
    unit: str

    @property
    def kind(self) -> SignalKind:
        if _RATE.search(f"{self.label} {self.unit}"):
            return SignalKind.UNKNOWN
        if _HEART.search(self.label):
            return SignalKind.ECG
        if _MUSCLES_AND_EYES.search(self.label):
            return SignalKind.MUSCLES_OR_EYES
        return SignalKind.RESPIRATION if _BREATHING.search(self.label) else SignalKind.UNKNOWN


def other_signals(recording: Recording) -> list[OtherSignal]:
    """In the recording's order. Those without samples, and EEG that is withheld, are left out."""
    if not isinstance(recording, NativeReader):
        return []
    return [
        OtherSignal(index, signal.label, signal.rate_hz, signal.unit)
        for index, signal in enumerate(recording.signals)
        if signal.rate_hz and not signal.lead and not signal.withheld and not is_impedance(recording, signal)
    ]


def read_other(recording: Recording, signal: OtherSignal, first: int, end: int) -> Array:
    """Samples at the signal's own rate and in its own unit, shape (end - first,). NaN where nothing was recorded."""
    assert isinstance(recording, NativeReader)
    values: Array = recording.read_native([signal.index], first, end)[0]
    return values


def is_impedance(recording: Recording, signal: Signal) -> bool:
    electrode = signal.label.removeprefix(IMPEDANCE_PREFIX)
    return signal.unit == IMPEDANCE_UNIT and electrode in recording.impedance_labels
