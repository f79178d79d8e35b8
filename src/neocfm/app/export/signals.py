"""The signals of an export, each read a block of whole seconds at a time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from neocfm.app.export.anonymous_text import impersonal_prefilter, impersonal_unit
from neocfm.app.export.identification import ascii_text
from neocfm.app.export.labels import ExportLabels
from neocfm.app.recordings.edf.conventions import IMPEDANCE_UNIT, OFF_KOHM, UNKNOWN_KOHM
from neocfm.app.recordings.edf.header import SignalHeader
from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.edf.units import microvolts_per_unit
from neocfm.app.recordings.montages import no_eeg_error
from neocfm.app.recordings.other_signals import NativeReader, OtherSignal, other_signals, read_other
from neocfm.app.recordings.recording import Recording
from neocfm.dsp.arrays import EEG_RATE_HZ, Array, true_runs

OFFSET_FILTER_HZ = 0.05
# A slower signal is a series of readings or codes, between which no value may be invented.
_SLOWEST_WAVE_HZ = 10


@dataclass
class OutputSignal:
    label: str
    unit: str
    rate_hz: int
    low: float = np.inf
    high: float = -np.inf
    prefilter: str = ""
    source_step: float = 0.0
    # Codes and counts are stored one to a step, so that they read back exactly.
    whole_numbers: bool = False


class ExportSource:
    """EEG first, then the other signals, then impedance. Each keeps its own rate, unless that is no whole number."""

    def __init__(self, recording: Recording, anonymise: bool) -> None:
        self._recording = recording
        self._anonymise = anonymise
        self._indices = [index for index, signal in enumerate(recording.signals) if signal.lead]
        if not self._indices:
            raise no_eeg_error(recording)
        self.labels = ExportLabels(anonymise)
        eeg_labels = self.labels.for_eeg([recording.signals[index] for index in self._indices])
        self.eeg = [self._describe_eeg(index, label) for index, label in zip(self._indices, eeg_labels, strict=True)]
        self.kept_others = [signal for signal in other_signals(recording) if self._has_scale(signal)]
        self.others = [self._describe_other(signal) for signal in self.kept_others]
        self.impedance = [
            OutputSignal(self.labels.for_impedance(label), IMPEDANCE_UNIT, 1, UNKNOWN_KOHM, OFF_KOHM)
            for label in recording.impedance_labels
        ]

    @property
    def signals(self) -> list[OutputSignal]:
        return [*self.eeg, *self.others, *self.impedance]

    @property
    def samples_per_s(self) -> int:
        return sum(signal.rate_hz for signal in self.signals)

    def read_eeg(self, first_s: int, end_s: int) -> list[Array]:
        groups: dict[int | None, list[int]] = {}
        for index in self._indices:
            groups.setdefault(self._native_rate_hz(index), []).append(index)
        values_uv: dict[int, Array] = {}
        for rate_hz, group in groups.items():
            values_uv |= zip(group, self._read_uv(group, rate_hz, first_s, end_s), strict=True)
        return [values_uv[index] for index in self._indices]

    def read_others(self, first_s: int, end_s: int) -> list[Array]:
        return [_at_whole_rate(self._recording, signal, first_s, end_s) for signal in self.kept_others]

    def read_impedance(self, first_s: int, end_s: int) -> list[Array]:
        kohm = self._recording.impedance_kohm(first_s, end_s)
        return list(np.nan_to_num(np.minimum(kohm, OFF_KOHM), nan=UNKNOWN_KOHM).astype(float))

    def _native_rate_hz(self, index: int) -> int | None:
        """None for EEG that has to be taken at 250 Hz."""
        signal = self._recording.signals[index]
        readable = isinstance(self._recording, NativeReader) and microvolts_per_unit(signal.unit)
        return int(signal.rate_hz) if readable and signal.rate_hz.denominator == 1 else None

    def _read_uv(self, group: Sequence[int], rate_hz: int | None, first_s: int, end_s: int) -> Array:
        recording = self._recording
        if rate_hz is None or not isinstance(recording, NativeReader):
            return recording.read_uv(group, first_s * EEG_RATE_HZ, end_s * EEG_RATE_HZ).astype(float)
        factors = np.array([[microvolts_per_unit(recording.signals[index].unit)] for index in group])
        values_uv: Array = recording.read_native(group, first_s * rate_hz, end_s * rate_hz) * factors
        return values_uv

    def _header(self, index: int) -> SignalHeader | None:
        return self._recording.signal_headers[index] if isinstance(self._recording, EdfRecording) else None

    def _has_scale(self, signal: OtherSignal) -> bool:
        header = self._header(signal.index)
        return header is None or math.isfinite(header.gain + header.offset)

    def _prefilter(self, index: int) -> str:
        header = self._header(index)
        text = header.prefilter if header else ""
        return impersonal_prefilter(text) if self._anonymise else text

    def _describe_eeg(self, index: int, label: str) -> OutputSignal:
        output = OutputSignal(label, "uV", self._native_rate_hz(index) or EEG_RATE_HZ, prefilter=self._prefilter(index))
        if header := self._header(index):
            output.source_step = abs(header.gain) * (microvolts_per_unit(header.unit) or 0)
        return output

    def _describe_other(self, signal: OtherSignal) -> OutputSignal:
        unit = impersonal_unit(signal.unit) if self._anonymise else signal.unit
        return OutputSignal(
            self.labels.for_other(replace(signal, unit=unit)),
            ascii_text(unit.replace("°", "deg"), 8),
            math.ceil(signal.rate_hz),
            prefilter=self._prefilter(signal.index),
            whole_numbers=True,
        )


def _at_whole_rate(recording: Recording, signal: OtherSignal, first_s: int, end_s: int) -> Array:
    rate_hz = math.ceil(signal.rate_hz)
    if rate_hz == signal.rate_hz:
        return read_other(recording, signal, first_s * rate_hz, end_s * rate_hz)
    places = np.arange(first_s * rate_hz, end_s * rate_hz) * float(signal.rate_hz / rate_hz)
    before = np.floor(places + 1e-6).astype(np.intp)
    first = int(before[0])
    values = read_other(recording, signal, first, int(before[-1]) + 2)
    held: Array = values[before - first]
    if signal.rate_hz < _SLOWEST_WAVE_HZ:
        return held
    interpolated: Array = held + np.nan_to_num(values[before - first + 1] - held) * (places - before)
    return interpolated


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
