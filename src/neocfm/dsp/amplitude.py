"""The six ways to turn a CFM sample into one amplitude.

Each takes the signal, shape (channels, samples), and `edges`, shape (CFM samples, 6): the positions that
cut each CFM sample into five equal parts. The signal ends with the last CFM sample, and begins an epoch
before the first, or at the start of the stretch. All are scaled so that a sine reads its peak-to-peak value.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neocfm.dsp.arrays import EEG_RATE_HZ, Array, ceil_div
from neocfm.dsp.trend_settings import Algorithm, TrendSettings

PARTS = 5
_PEAK_TO_PEAK_PER_RMS = 2 * 2**0.5
_PEAK_TO_PEAK_PER_RECTIFIED_MEAN = np.pi


def _peak_to_peak(signal: Array, starts: Array) -> Array:
    # Row by row, since over a few rows at once `reduceat` keeps other threads waiting.
    return np.stack([np.maximum.reduceat(row, starts) - np.minimum.reduceat(row, starts) for row in signal])


def _basic(signal: Array, edges: Array, _settings: TrendSettings) -> Array:
    return _peak_to_peak(signal, edges[:, 0])


def _partition(signal: Array, edges: Array, _settings: TrendSettings) -> Array:
    parts = _peak_to_peak(signal, edges[:, :-1].ravel())
    mean: Array = parts.reshape(len(signal), -1, PARTS).mean(axis=2)
    return mean


def _mean(signal: Array, edges: Array, settings: TrendSettings) -> Array:
    """Every whole fragment that ends inside the CFM sample counts."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    length = settings.epoch_samples
    trailing = (length - 1) // 2
    spread = maximum_filter1d(signal, length, origin=trailing) - minimum_filter1d(signal, length, origin=trailing)
    spread[:, : length - 1] = 0.0
    fragments = edges[:, -1] - np.maximum(edges[:, 0], length - 1)
    mean: Array = np.add.reduceat(spread, edges[:, 0], axis=1) / np.where(fragments > 0, fragments, np.nan)
    return mean


def _over_epochs(signal: Array, edges: Array, settings: TrendSettings, power: Callable[[Array], Array]) -> Array:
    """The epoch ends with the CFM sample. Shorter epochs are spread over it, so no signal is left out."""
    length = settings.epoch_samples
    if signal.shape[1] < length:
        return np.full((len(signal), len(edges)), np.nan)
    latest = edges[:, -1] - length
    earliest = np.minimum(edges[:, 0], latest)
    fractions = np.linspace(1, 0, ceil_div(settings.sample_ms, settings.epoch_ms))
    starts = earliest[:, np.newaxis] + np.rint(np.outer(latest - earliest, fractions)).astype(np.intp)
    epochs = np.ascontiguousarray(sliding_window_view(signal, length, axis=1)[:, np.maximum(starts, 0)])
    amplitude = _PEAK_TO_PEAK_PER_RMS * np.sqrt(power(epochs)).mean(axis=2)
    return np.where(latest >= 0, amplitude, np.nan)


def _rms(signal: Array, edges: Array, settings: TrendSettings) -> Array:
    return _over_epochs(signal, edges, settings, lambda epochs: np.square(epochs).mean(axis=-1))


def _fft(signal: Array, edges: Array, settings: TrendSettings) -> Array:
    length = settings.epoch_samples
    window = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
    bin_hz = EEG_RATE_HZ / length
    low_hz, high_hz = settings.band_hz
    # A bin counts by the share of it that lies in the band, so a band narrower than a bin still reads.
    centres_hz = np.arange(min(int(high_hz / bin_hz) + 2, length // 2 + 1)) * bin_hz
    overlap_hz = np.minimum(centres_hz + bin_hz / 2, high_hz) - np.maximum(centres_hz - bin_hz / 2, low_hz)
    weights = np.maximum(overlap_hz, 0) / bin_hz * 2 / (length * np.square(window).sum())

    def band_power(epochs: Array) -> Array:
        spectrum = np.fft.rfft(epochs * window)[..., : len(weights)]
        power: Array = ((spectrum.real**2 + spectrum.imag**2) * weights).sum(axis=-1)
        return power

    return _over_epochs(signal, edges, settings, band_power)


def _classic(envelope: Array, edges: Array, _settings: TrendSettings) -> Array:
    """Takes the rectified and smoothed signal."""
    mean: Array = np.add.reduceat(envelope, edges[:, 0], axis=1) / (edges[:, -1] - edges[:, 0])
    return _PEAK_TO_PEAK_PER_RECTIFIED_MEAN * mean


AMPLITUDES: dict[Algorithm, Callable[[Array, Array, TrendSettings], Array]] = {
    Algorithm.BASIC: _basic,
    Algorithm.PARTITION: _partition,
    Algorithm.MEAN: _mean,
    Algorithm.FFT: _fft,
    Algorithm.RMS: _rms,
    Algorithm.CLASSIC: _classic,
}
