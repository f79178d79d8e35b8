"""Measures the recorded 100 µV square wave."""

import numpy as np

from neocfm.app.recordings.recording import Recording, TimeGap, to_sample
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.text import tr

CALIBRATION_S = 10
NOMINAL_UV = 100.0
_TOLERANCE_UV = 5.0
_AVERAGED_PERIODS = 8


def measure_calibration_uv(recording: Recording, span: TimeGap) -> Array | None:
    """The height of the averaged wave for every signal, or None with less than two whole periods."""
    first = to_sample(span.start_s + 0.2)
    periods = min(int(span.end_s - span.start_s - 0.4), _AVERAGED_PERIODS)
    if periods < 2:
        return None
    signals = [index for index, signal in enumerate(recording.signals) if signal.lead]
    wave_uv = recording.read_uv(signals, first, first + periods * EEG_RATE_HZ).astype(float)
    # The quartiles lie in the middle of the two levels, clear of the filter's overshoot.
    low_uv, high_uv = np.percentile(wave_uv.reshape(len(signals), periods, -1).mean(axis=1), [25, 75], axis=1)
    height_uv: Array = high_uv - low_uv
    return height_uv


def calibration_text(recording: Recording, span: TimeGap) -> str:
    heights_uv = measure_calibration_uv(recording, span)
    if heights_uv is None:
        return tr("Calibration too short to measure")
    names = [signal.lead.name for signal in recording.signals if signal.lead]
    good = np.abs(heights_uv - NOMINAL_UV) <= _TOLERANCE_UV
    values = ", ".join(
        f"{name} {height:.1f}{'' if ok else ' ✕'}" for name, height, ok in zip(names, heights_uv, good, strict=True)
    )
    return (
        tr("Calibration passed, µV: {values}", values=values)
        if good.all()
        else tr("Calibration FAILED, µV: {values}", values=values)
    )
