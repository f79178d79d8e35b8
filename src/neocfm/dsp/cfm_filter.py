"""The two CFM filters, as second-order sections at 250 Hz with a gain of 1 at 10 Hz."""

from enum import StrEnum
from functools import cache

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.recursive_filter import RecursiveFilter

CALIBRATION_HZ = 10.0


class CfmFilter(StrEnum):
    ASYMMETRIC = "asymmetric"
    BANDPASS = "bandpass"


def _warped(frequency_hz: float) -> float:
    """The analogue frequency that the bilinear transform moves to `frequency_hz`."""
    return float(np.tan(np.pi * frequency_hz / EEG_RATE_HZ))


def _resonance(frequency_hz: float, quality: float) -> list[float]:
    return [1.0, _warped(frequency_hz) / quality, _warped(frequency_hz) ** 2]


def _null(frequency_hz: float) -> list[float]:
    return [1.0, 0.0, _warped(frequency_hz) ** 2]


def _asymmetric_prototype() -> list[tuple[list[float], list[float]]]:
    """Numerators and denominators, from a least-squares fit to the published slopes."""
    slow, fast = _warped(0.491), _warped(7.073)
    return [
        ([1.0, 0.0, 0.0], _resonance(1.949, 1.305)),
        ([1.0, _warped(0.832), 0.0], [1.0, slow + fast, slow * fast]),
        ([0.0, 0.0, 1.0], _resonance(11.291, 0.799)),
        (_null(60.0), _resonance(15.911, 2.632)),
        (_null(50.0), _resonance(40.0, 0.921)),
    ]


def _bandpass_prototype() -> list[tuple[list[float], list[float]]]:
    """Second-order Butterworth edges at 2 and 15 Hz."""
    butterworth = 0.5**0.5
    return [
        ([1.0, 0.0, 0.0], _resonance(2.0, butterworth)),
        ([0.0, 0.0, 1.0], _resonance(15.0, butterworth)),
    ]


@cache
def cfm_sections(kind: CfmFilter) -> Array:
    prototype = _asymmetric_prototype() if kind is CfmFilter.ASYMMETRIC else _bandpass_prototype()
    bilinear = np.array([[1, -2, 1], [1, 0, -1], [1, 2, 1]])
    sections = np.array(prototype) @ bilinear
    sections /= sections[:, 1:, :1]
    response = sections @ np.exp(-2j * np.pi * CALIBRATION_HZ / EEG_RATE_HZ * np.arange(3))
    sections[0, 0] /= abs(np.prod(response[:, 0] / response[:, 1]))
    result: Array = sections.reshape(-1, 6)
    return result


class StreamingFilter:
    """Filters one unbroken stretch. The first sample is taken as the offset, so there is no start-up step."""

    def __init__(self, sections: Array, first_uv: Array) -> None:
        self._filter = RecursiveFilter(sections, len(first_uv))
        self._offset_uv = first_uv.astype(np.float64)[:, np.newaxis]

    def push(self, signal_uv: Array) -> Array:
        return self._filter.push(signal_uv, self._offset_uv)
