"""Power spectra of short segments, and the numbers that are read from them."""

from dataclasses import dataclass

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array

BANDS_HZ = {"delta": (0.5, 4.0), "theta": (4.0, 8.0), "alpha": (8.0, 13.0), "beta": (13.0, 30.0)}
SEGMENT_SAMPLES = 2 * EEG_RATE_HZ
FREQUENCIES_HZ = np.fft.rfftfreq(SEGMENT_SAMPLES, 1 / EEG_RATE_HZ)
BIN_HZ = float(FREQUENCIES_HZ[1])
_EDGE_SHARE = 0.95


def power_density(segments: Array, padded_length: int | None = None) -> Array:
    """In µV²/Hz along the last axis, under a Hann window and with each segment's mean removed."""
    length = segments.shape[-1]
    window = (np.sin(np.pi * np.arange(length) / length) ** 2).astype(np.float32)
    centred = (segments - segments.mean(axis=-1, keepdims=True)).astype(np.float32)
    spectrum = np.fft.rfft(centred * window, padded_length)
    density: Array = (spectrum.real**2 + spectrum.imag**2) * np.float32(2 / (EEG_RATE_HZ * np.square(window).sum()))
    return density


def overlapping_segments(signal: Array) -> Array:
    """Two seconds each, a second apart, on a new last axis."""
    return np.lib.stride_tricks.sliding_window_view(signal, SEGMENT_SAMPLES, axis=-1)[..., :: SEGMENT_SAMPLES // 2, :]


def in_band(low_hz: float, high_hz: float) -> slice:
    """A band includes its lower edge only."""
    return slice(round(low_hz / BIN_HZ), round(high_hz / BIN_HZ))


def band_powers(density: Array) -> Array:
    """In µV², with the bands in place of the frequencies."""
    return np.stack([density[..., in_band(*band)].sum(axis=-1) * BIN_HZ for band in BANDS_HZ.values()], axis=-1)


def spectral_edge_hz(density: Array, low_hz: float = 0.5, high_hz: float = 30.0) -> Array:
    """The frequency under which 95 % of the power in a range lies."""
    totals = np.cumsum(density[..., in_band(low_hz, high_hz)], axis=-1)
    edge_hz = low_hz + BIN_HZ * (totals < _EDGE_SHARE * totals[..., -1:]).sum(axis=-1)
    return np.where(totals[..., -1] > 0, edge_hz, np.nan)


@dataclass(frozen=True)
class BandSummary:
    name: str
    power_uv2: float
    percent: float
    dominant_hz: float


def summarise_bands(density: Array) -> list[BandSummary]:
    powers = band_powers(density)
    return [
        BandSummary(
            name,
            float(power),
            float(100 * power / max(powers.sum(), 1e-30)),
            band[0] + BIN_HZ * int(density[in_band(*band)].argmax()),
        )
        for (name, band), power in zip(BANDS_HZ.items(), powers, strict=True)
    ]
