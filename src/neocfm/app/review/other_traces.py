"""ECG, respiration and the like under the raw EEG: which are shown, at what gain, and their pages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neocfm.app.recordings.edf.units import microvolts_per_unit
from neocfm.app.recordings.other_signals import OtherSignal, SignalKind, other_signals, read_other
from neocfm.app.recordings.recording import Recording
from neocfm.dsp.arrays import Array, true_runs
from neocfm.dsp.display_filter import DisplayFilter

MOST_SHOWN = 6
_MOST_SHOWN_AT_FIRST = 4
# The EEG's own filters would flatten slow breathing, and a signal of unknown kind may be a level.
_BANDS_HZ = {
    SignalKind.ECG: (0.5, 70.0),
    SignalKind.RESPIRATION: (0.1, 10.0),
    SignalKind.MUSCLES_OR_EYES: (0.5, 70.0),
}
# An R wave takes up only about a hundredth of the time.
_FITTING_PERCENT = 99.5
_VOLTAGES_UV = {"V": 1e6, "mV": 1e3, "µV": 1.0}
_ROUND_VALUES = tuple(float(f"{digit}e{power}") for power in range(-9, 10) for digit in (1, 2, 3, 5, 7))


@dataclass(frozen=True)
class Trace:
    """A stretch of one signal at its own rate. `values` count from `level`, in the signal's unit."""

    signal: OtherSignal
    start_s: float
    values: Array
    level: float = 0.0

    @property
    def swing(self) -> float:
        """How far it strays from its level, but for rare peaks."""
        known = np.abs(self.values[np.isfinite(self.values)])
        return float(np.percentile(known, _FITTING_PERCENT) or known.max()) if known.size else 0.0


class OtherTraces:
    """Keeps the user's choice of other signals for one recording. Gains are in a signal's own unit per mm."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self.available = other_signals(recording)
        self.shown = _shown_at_first(self.available)
        self._chosen_gains: dict[OtherSignal, float] = {}
        self._fitted_swings: dict[OtherSignal, float] = {}

    def show(self, signal: OtherSignal, shown: bool) -> None:
        wanted = {*self.shown, signal} if shown else set(self.shown) - {signal}
        self.shown = tuple(each for each in self.available if each in wanted)

    def gain_per_mm(self, trace: Trace, lane_mm: float) -> float:
        """Fitted to the first page that is not flat, and then kept, so that pages can be compared."""
        signal = trace.signal
        if signal in self._chosen_gains:
            return self._chosen_gains[signal]
        if not self._fitted_swings.get(signal):
            self._fitted_swings[signal] = trace.swing
        return fitting_gain_per_mm(self._fitted_swings[signal], lane_mm)

    def choose_gain(self, signal: OtherSignal, gain_per_mm: float) -> None:
        self._chosen_gains[signal] = gain_per_mm

    def fit_again(self, signal: OtherSignal) -> None:
        self._chosen_gains.pop(signal, None)
        self._fitted_swings.pop(signal, None)

    def read(self, start_s: float, end_s: float, notch_hz: float | None) -> list[Trace]:
        return [_read_trace(self._recording, signal, start_s, end_s, notch_hz) for signal in self.shown]


def fitting_gain_per_mm(swing: float, lane_mm: float) -> float:
    wanted = 2 * swing / lane_mm or 1
    return next((value for value in _ROUND_VALUES if value >= wanted), _ROUND_VALUES[-1])


def stepped_gain(gain_per_mm: float, steps: int) -> float:
    """Steps up make the trace smaller."""
    place = _ROUND_VALUES.index(gain_per_mm) + steps
    return _ROUND_VALUES[min(max(place, 0), len(_ROUND_VALUES) - 1)]


def round_value_within(limit: float) -> float:
    return max((value for value in _ROUND_VALUES if value <= limit), default=_ROUND_VALUES[0])


def amount_text(value: float, signal: OtherSignal) -> str:
    """A voltage gets the unit in which it is shortest, since some formats give everything in volts."""
    factor = microvolts_per_unit(signal.unit)
    if factor is None:
        return f"{value:g} {signal.unit}".strip()
    value_uv = round(value * factor, 9)
    unit = next((unit for unit, size_uv in _VOLTAGES_UV.items() if abs(value_uv) >= size_uv), "µV")
    return f"{value_uv / _VOLTAGES_UV[unit]:g} {unit}"


def _shown_at_first(signals: Sequence[OtherSignal]) -> tuple[OtherSignal, ...]:
    """One of each known kind comes before a second of any."""
    by_kind = [[signal for signal in signals if signal.kind is kind] for kind in _BANDS_HZ]
    ranked = [each for alike in by_kind for each in alike[:1]] + [each for alike in by_kind for each in alike[1:]]
    return tuple(signal for signal in signals if signal in ranked[:_MOST_SHOWN_AT_FIRST])


def _read_trace(
    recording: Recording, signal: OtherSignal, start_s: float, end_s: float, notch_hz: float | None
) -> Trace:
    rate_hz = float(signal.rate_hz)
    first = math.floor(start_s * rate_hz)
    end = math.ceil(end_s * rate_hz) + 1
    if signal.kind not in _BANDS_HZ:
        values = read_other(recording, signal, first, end)
        known = values[np.isfinite(values)]
        level = float(np.median(known)) if known.size else 0.0
        return Trace(signal, first / rate_hz, values - level, level)
    display_filter = DisplayFilter(*_BANDS_HZ[signal.kind], notch_hz)
    margin = math.ceil(display_filter.margin_s * rate_hz)
    values = read_other(recording, signal, first - margin, end + margin)
    filtered = np.full(len(values), np.nan)
    for start, stop in true_runs(np.isfinite(values)):
        filtered[start:stop] = _filtered(values[start:stop], rate_hz, display_filter, margin)
    return Trace(signal, first / rate_hz, filtered[margin:-margin])


def _filtered(values: Array, rate_hz: float, display_filter: DisplayFilter, margin: int) -> Array:
    # Unlike the mean, the median leaves a flat signal at exactly 0, so that no gain is fitted to rounding errors.
    padded = np.pad(values - np.median(values), margin, mode="reflect")
    gain = display_filter.gain(np.fft.rfftfreq(len(padded), 1 / rate_hz))
    return np.fft.irfft(np.fft.rfft(padded) * gain, len(padded))[margin:-margin]
