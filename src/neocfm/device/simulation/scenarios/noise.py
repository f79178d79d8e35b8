"""Endless noise with the spectrum of a newborn's EEG, in bands that can swell separately."""

from functools import lru_cache

import numpy as np

from neocfm.device.simulation.scenarios.chance import Chance, ramp
from neocfm.device.simulation.scenarios.head import Head
from neocfm.device.simulation.scenarios.minute import MINUTE_SAMPLES
from neocfm.dsp.arrays import EEG_RATE_HZ, Array

# Hz: µV²/Hz on P3-P4. The first follows term babies with a continuous EEG, the second an inactive one.
_BRAIN = {0.1: 40, 0.3: 700, 0.6: 600, 1.5: 100, 3: 16, 6: 5.2, 10: 1.4, 20: 0.22, 60: 0.006}
_FLOOR = {0.1: 10, 0.3: 12, 0.75: 2.5, 1.5: 0.5, 3: 0.1, 6: 0.03, 10: 0.018, 20: 0.008, 37: 0.004, 70: 0.003}
_UNIFORM_VARIANCE = 1 / 12
# A piece is a little longer than a minute, at a length that suits the FFT, and fades into the next.
_PIECE_SAMPLES = 15_360
_FADE_SAMPLES = _PIECE_SAMPLES - MINUTE_SAMPLES
# The squares of this and its mirror image add up to 1, so the power holds through a fade.
_FADE_IN = np.sin(np.pi / 2 * (np.arange(_FADE_SAMPLES, dtype=np.float32) + 0.5) / _FADE_SAMPLES)


class BandNoise:
    """Delta, theta, fast activity, and the floor that is left when the brain is silent."""

    def __init__(self, chance: Chance, head: Head) -> None:
        self._chance, self._head = chance, head
        self._amplitudes = _band_amplitudes()
        self._piece = lru_cache(maxsize=2)(self._make_piece)

    def minute_uv(self, index: int) -> Array:
        """Shape (4 bands, electrodes, samples)."""
        tail = self._piece(index - 1)[..., MINUTE_SAMPLES:]
        bands = self._piece(index)[..., :MINUTE_SAMPLES].copy()
        bands[..., :_FADE_SAMPLES] *= _FADE_IN
        bands[..., :_FADE_SAMPLES] += tail * _FADE_IN[::-1]
        return bands

    def _make_piece(self, index: int) -> Array:
        electrode_count, source_count = self._head.mixing.shape
        spectra = np.zeros((len(self._amplitudes), electrode_count, _PIECE_SAMPLES // 2 + 1), np.complex64)
        for band, amplitudes in enumerate(self._amplitudes):
            random = self._chance.of(band).of(index).generator()
            # Uniform numbers are the fastest to draw, and thousands of bins add up to a normal signal.
            sources = random.random((source_count, 2 * len(amplitudes)), np.float32)
            sources -= 0.5
            # A matrix product would wake the threads of BLAS, which cost more than this sum.
            mixed = np.einsum("es,sf->ef", self._head.mixing, sources)
            spectra[band, :, : len(amplitudes)] = mixed.view(np.complex64) * amplitudes
        return np.fft.irfft(spectra)


def _band_amplitudes() -> list[Array]:
    """For each band, the size of each FFT bin up to the last one in use."""
    hertz = np.fft.rfftfreq(_PIECE_SAMPLES, 1 / EEG_RATE_HZ)
    brain = _density(_BRAIN, hertz) * ramp(hertz, 60, 40)
    above_delta, above_theta = ramp(hertz, 1.5, 4), ramp(hertz, 6, 11)
    shares = (1 - above_delta, above_delta - above_theta, above_theta)
    densities = [*(brain * share for share in shares), _density(_FLOOR, hertz) * ramp(hertz, 95, 70)]
    bin_power = _PIECE_SAMPLES * EEG_RATE_HZ / (4 * _UNIFORM_VARIANCE)
    sizes = (np.sqrt(density * bin_power) for density in densities)
    return [np.trim_zeros(size, "b").astype(np.float32) for size in sizes]


def _density(points: dict[float, float], hertz: Array) -> Array:
    logarithm = np.interp(np.log(np.maximum(hertz, 0.01)), np.log(list(points)), np.log(list(points.values())))
    density: Array = np.exp(logarithm) * ramp(hertz, 0, 0.1)
    return density
