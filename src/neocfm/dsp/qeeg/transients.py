"""Steep transients, and those that a slow wave follows."""

from dataclasses import dataclass

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array

# Sharpness is how far a sample stands off the line between its neighbours this far away.
_REACH = 7
_LEAST_UV = 30.0
_ABOVE_USUAL = 8.0
# A wave of a rhythm is no sharper than the waves next to it, however sharp they all are.
_ABOVE_NEIGHBOURS = 2.0
_NEIGHBOURHOOD = (round(0.085 * EEG_RATE_HZ), round(0.19 * EEG_RATE_HZ))
_SLOW_WAVE = (round(0.06 * EEG_RATE_HZ), round(0.32 * EEG_RATE_HZ))
_SLOW_WAVE_UV, _SLOW_WAVE_SHARE = 40.0, 0.4
_SMOOTHING = round(0.1 * EEG_RATE_HZ)


@dataclass(frozen=True)
class Transient:
    sample: int
    size_uv: float
    with_slow_wave: bool


def find_transients(eeg_uv: Array) -> list[Transient]:
    """For one filtered stretch of one electrode."""
    sharpness = np.pad(np.abs(eeg_uv[_REACH:-_REACH] - (eeg_uv[: -2 * _REACH] + eeg_uv[2 * _REACH :]) / 2), _REACH)
    near, far = _NEIGHBOURHOOD
    slow_uv = np.convolve(eeg_uv, np.ones(_SMOOTHING) / _SMOOTHING, "same")
    found = []
    for sample in np.flatnonzero(sharpness > max(_LEAST_UV, _ABOVE_USUAL * float(np.median(sharpness)))).tolist():
        if not far <= sample < len(eeg_uv) - _SLOW_WAVE[1] or sharpness[sample - near : sample + near].argmax() != near:
            continue
        beside = max(sharpness[sample - far : sample - near].max(), sharpness[sample + near : sample + far].max())
        if sharpness[sample] >= _ABOVE_NEIGHBOURS * beside:
            swing_uv = np.ptp(slow_uv[sample + _SLOW_WAVE[0] : sample + _SLOW_WAVE[1]])
            found.append(
                Transient(
                    sample,
                    float(sharpness[sample]),
                    bool(swing_uv >= max(_SLOW_WAVE_UV, _SLOW_WAVE_SHARE * sharpness[sample])),
                )
            )
    return found
