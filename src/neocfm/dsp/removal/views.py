"""The view of one step from which its artefacts are estimated: the step, and a second on either side."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.cfm_filter import CfmFilter, cfm_sections
from neocfm.dsp.steps import STEP_SAMPLES

MARGIN_SAMPLES = EEG_RATE_HZ
VIEW_SAMPLES = STEP_SAMPLES + 2 * MARGIN_SAMPLES
# Where the step itself lies in its view.
OWN = slice(MARGIN_SAMPLES, MARGIN_SAMPLES + STEP_SAMPLES)
FREQUENCIES_HZ = np.fft.rfftfreq(VIEW_SAMPLES, 1 / EEG_RATE_HZ)
_FADE_SAMPLES = 50


def band(frequencies_hz: Array, corners_hz: tuple[float, float, float, float]) -> Array:
    """A gain that rises smoothly between the first two corners, and falls between the last two."""
    gain: Array = np.sin(np.pi / 2 * np.interp(frequencies_hz, corners_hz, (0, 1, 1, 0))) ** 2
    return gain.astype(np.float32)


def trend_gain(frequencies_hz: Array) -> Array:
    """Of the standard trend's filter."""
    delays = np.exp(-2j * np.pi * np.outer(np.arange(3), frequencies_hz) / EEG_RATE_HZ)
    sections = cfm_sections(CfmFilter.ASYMMETRIC)
    gain: Array = np.abs(np.prod((sections[:, :3] @ delays) / (sections[:, 3:] @ delays), axis=0))
    return gain.astype(np.float32)


@cache
def _view_trend_gain() -> Array:
    return trend_gain(FREQUENCIES_HZ)


def _fade(known: Array) -> Array:
    """1 inside one run of known samples, and falling to 0 at its ends."""
    distance = np.minimum(np.cumsum(known, axis=-1), np.cumsum(known[..., ::-1], axis=-1)[..., ::-1])
    fade: Array = np.sin(np.pi / 2 * np.minimum(distance / _FADE_SAMPLES, 1)) ** 2
    return fade.astype(np.float32)


_WHOLE_FADE = _fade(np.ones(VIEW_SAMPLES, bool))
# Drift and mains can each be a hundred times what is sought.
_WIDE_BAND = band(FREQUENCIES_HZ, (0.4, 1.1, 85, 96))
_WITHOUT_MAINS = _WIDE_BAND * band(FREQUENCIES_HZ, (-2, -1, 44, 47.5))
_MAINS_BINS = (np.abs(FREQUENCIES_HZ - 50) <= 1) | (np.abs(FREQUENCIES_HZ - 60) <= 1)
_HUM_FROM_UV = 5.0


def spectra_of(signals: Array, length: int | None = None) -> Array:
    from scipy import fft  # Slow to import, and most commands start without it.

    spectra: Array = fft.rfft(signals, length)
    return spectra


def signals_from(spectra: Array, length: int = VIEW_SAMPLES) -> Array:
    from scipy import fft

    signals: Array = fft.irfft(spectra, length)
    return signals


def smoothed(values: Array, length: int) -> Array:
    """The centred mean along the last axis."""
    from scipy.ndimage import uniform_filter1d

    means: Array = uniform_filter1d(values, length, mode="nearest")
    return means


def middle(values: Array) -> Array:
    """The median along the last axis, or the value above it. On small arrays numpy's own is ten times slower."""
    index = values.shape[-1] // 2
    median: Array = np.partition(values, index, axis=-1)[..., index]
    return median


@dataclass(frozen=True)
class Views:
    """Of successive steps of one signal, shape (steps, VIEW_SAMPLES). `fade` is 0 where nothing was recorded."""

    wide_uv: Array
    fade: Array

    @classmethod
    def of(cls, recorded_uv: Array) -> "Views":
        """`recorded_uv` has NaN beyond the ends of its stretch."""
        known = np.isfinite(recorded_uv)
        fade = np.broadcast_to(_WHOLE_FADE, known.shape)
        if not known.all():
            fade = _fade(known) * known
            recorded_uv = np.where(known, recorded_uv, 0)
        offset_uv = (recorded_uv * fade).sum(axis=1, keepdims=True) / (fade.sum(axis=1, keepdims=True) + 1e-9)
        faded_uv = (recorded_uv - offset_uv).astype(np.float32) * fade
        spectra = spectra_of(faded_uv)
        hums = np.abs(spectra[:, _MAINS_BINS]).max(axis=1, keepdims=True) > _HUM_FROM_UV * VIEW_SAMPLES / 2
        return cls(signals_from(spectra * np.where(hums, _WITHOUT_MAINS, _WIDE_BAND)), fade)

    def __len__(self) -> int:
        return len(self.wide_uv)

    def last(self, count: int) -> "Views":
        return self if count >= len(self) else _LastViews(self.wide_uv[-count:], self.fade[-count:], self)

    def less(self, estimate_uv: Array) -> "Views":
        return Views(self.wide_uv - estimate_uv, self.fade)

    @cached_property
    def spectra(self) -> Array:
        return spectra_of(self.wide_uv)

    @cached_property
    def trend_band_uv(self) -> Array:
        return signals_from(self.spectra * _view_trend_gain())

    @cached_property
    def levels_uv(self) -> Array:
        """About what the standard trend reads in each step."""
        levels_uv: Array = np.pi * np.abs(self.trend_band_uv[:, OWN]).mean(axis=1)
        return levels_uv


@dataclass(frozen=True)
class _LastViews(Views):
    """Learning looks at several lengths of the same views, and they share their transforms."""

    whole: Views

    @cached_property
    def spectra(self) -> Array:
        return self.whole.spectra[-len(self) :]

    @cached_property
    def trend_band_uv(self) -> Array:
        return self.whole.trend_band_uv[-len(self) :]


@dataclass(frozen=True)
class Estimate:
    """One artefact in some views. `signal_uv` has their shape, and the others a value for each.

    `residue_uv` is how much of the artefact may be left once the signal is subtracted, as the trend would read it.
    """

    signal_uv: Array
    present: Array
    residue_uv: Array
