"""The signals of an export, each read a block of whole seconds at a time."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from neocfm.app.recordings.edf.conventions import IMPEDANCE_PREFIX, IMPEDANCE_UNIT, OFF_KOHM, UNKNOWN_KOHM
from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.edf.signals import microvolts_per_unit
from neocfm.app.recordings.recording import Recording
from neocfm.dsp.arrays import EEG_RATE_HZ, Array, true_runs
from neocfm.errors import CfmError

OFFSET_FILTER_HZ = 0.05
_FILTER_SETTING = re.compile(r"\b(?:HP|LP|N): ?[\d.]+ ?(?:k?Hz|s\b)?")


@dataclass
class OutputSignal:
    label: str
    unit: str
    rate_hz: int
    low: float = np.inf
    high: float = -np.inf
    prefilter: str = ""
    source_step: float = 0.0


class ExportSource:
    """EEG first, then impedance. EEG keeps its own rate, unless that is not a whole number."""

    def __init__(self, recording: Recording, anonymise: bool) -> None:
        self._recording, self._anonymise = recording, anonymise
        self._indices = [index for index, signal in enumerate(recording.signals) if signal.lead]
        if not self._indices:
            raise CfmError(f"{recording.path} has no usable EEG to export.")
        self.eeg = [self._describe(index) for index in self._indices]
        self.impedance = [
            OutputSignal(f"{IMPEDANCE_PREFIX}{label}", IMPEDANCE_UNIT, 1, UNKNOWN_KOHM, OFF_KOHM)
            for label in recording.impedance_labels
        ]

    def read_eeg(self, first_s: int, end_s: int) -> list[Array]:
        recording = self._recording
        if not isinstance(recording, EdfRecording):
            return list(recording.read_uv(self._indices, first_s * EEG_RATE_HZ, end_s * EEG_RATE_HZ).astype(float))
        values: dict[int, Array] = {}
        for rate_hz in {recording.signals[index].rate_hz for index in self._indices}:
            group = [index for index in self._indices if recording.signals[index].rate_hz == rate_hz]
            if rate_hz.denominator == 1:
                factors = [[microvolts_per_unit(recording.signals[index].unit)] for index in group]
                block = recording.read_native(group, first_s * int(rate_hz), end_s * int(rate_hz)) * np.array(factors)
            else:
                block = recording.read_uv(group, first_s * EEG_RATE_HZ, end_s * EEG_RATE_HZ).astype(float)
            values |= zip(group, block, strict=True)
        return [values[index] for index in self._indices]

    def read_impedance(self, first_s: int, end_s: int) -> list[Array]:
        kohm = self._recording.impedance_kohm(first_s, end_s)
        return list(np.nan_to_num(np.minimum(kohm, OFF_KOHM), nan=UNKNOWN_KOHM).astype(float))

    def _describe(self, index: int) -> OutputSignal:
        signal = self._recording.signals[index]
        assert signal.lead
        rate_hz = int(signal.rate_hz) if signal.rate_hz.denominator == 1 else EEG_RATE_HZ
        output = OutputSignal(f"EEG {signal.lead.name}", "uV", rate_hz)
        if isinstance(self._recording, EdfRecording):
            header = self._recording.signal_headers[index]
            output.prefilter = (
                " ".join(_FILTER_SETTING.findall(header.prefilter)) if self._anonymise else header.prefilter
            )
            output.source_step = abs(header.gain) * (microvolts_per_unit(header.unit) or 0)
        return output


def offset_remover(rate_hz: int) -> Callable[[Array], Array]:
    """A first-order high-pass for successive blocks of one signal. It starts afresh after each gap."""
    from scipy.signal import butter, lfilter

    numerator, denominator = butter(1, OFFSET_FILTER_HZ, "highpass", fs=rate_hz)
    state: Array | None = None

    def remove(block: Array) -> Array:
        nonlocal state
        filtered = block.copy()
        for first, end in true_runs(np.isfinite(block)):
            start = -numerator[:1] * block[first] if first or state is None else state
            filtered[first:end], state = lfilter(numerator, denominator, block[first:end], zi=start)
        if np.isnan(block[-1]):
            state = None
        return filtered

    return remove
