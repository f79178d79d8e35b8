"""The range over which each signal's 16 or 24 bits are spread."""

import math
from collections.abc import Sequence

import numpy as np

from neocfm.app.export.signals import OFFSET_FILTER_HZ, OutputSignal
from neocfm.dsp.arrays import Array

_EDF_STEPS = 2**16 - 1
# Coarser steps than this would show in a suppressed EEG.
_COARSEST_STEP_UV = 0.25
_FILTERED_LIMIT_UV = 3276
# A narrower range, as a flat EEG would give, makes a reader doubt the unit.
_NARROWEST_RANGE_UV = 20
_LARGEST_PHYSICAL = 9_999_999
_FIELD_WIDTH = 8


def widen_ranges(signals: Sequence[OutputSignal], block: Sequence[Array]) -> None:
    for signal, values in zip(signals, block, strict=True):
        signal.low = float(np.fmin.reduce(values, initial=signal.low))
        signal.high = float(np.fmax.reduce(values, initial=signal.high))
        signal.whole_numbers = signal.whole_numbers and not (np.abs(values - np.rint(values)) > 1e-9).any()


def remove_offsets_if_needed(signals: Sequence[OutputSignal]) -> bool:
    """All signals or none, so that differences between electrodes stay right."""
    if all((each.high - each.low) / _EDF_STEPS <= max(_COARSEST_STEP_UV, 1.001 * each.source_step) for each in signals):
        return False
    for signal in signals:
        signal.low, signal.high = -_FILTERED_LIMIT_UV, _FILTERED_LIMIT_UV
        signal.prefilter = f"{signal.prefilter} HP:{OFFSET_FILTER_HZ}Hz".strip()
    return True


def fit_eeg_range(signal: OutputSignal) -> None:
    _fit_whole_range(signal)
    signal.low = min(signal.low, max(signal.high - _NARROWEST_RANGE_UV, -_LARGEST_PHYSICAL))


def _fit_whole_range(signal: OutputSignal) -> None:
    """Widens the range to whole numbers, which the header's eight characters hold exactly."""
    low, high = (signal.low, signal.high) if signal.low <= signal.high else (-1, 1)
    signal.low = min(max(math.floor(low), -_LARGEST_PHYSICAL), _LARGEST_PHYSICAL - 1)
    signal.high = max(min(math.ceil(high), _LARGEST_PHYSICAL), signal.low + 1)


def fit_fine_range(signal: OutputSignal) -> None:
    """With as many decimals as the header holds, since an ECG in volts fills a thousandth of a whole number."""
    low, high = signal.low, signal.high
    _fit_whole_range(signal)
    decimals = _FIELD_WIDTH - 1 - max(len(str(signal.low)), len(str(signal.high)))
    if low < high and decimals > 0 and not signal.whole_numbers:
        signal.low = math.floor(low * 10**decimals) / 10**decimals
        signal.high = math.ceil(high * 10**decimals) / 10**decimals


def range_field(value: float) -> bytes:
    text = f"{value:.6f}".rstrip("0").rstrip(".")
    return text.ljust(_FIELD_WIDTH).encode()
