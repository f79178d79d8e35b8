"""A cheap first look at each frame of EEG, which spares nearly all clean EEG the search for a model."""

from functools import cache
from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.removal.beats import QRS_CORNERS_HZ, without_lines
from neocfm.dsp.removal.oscillator import RATES_HZ
from neocfm.dsp.removal.views import band, middle, smoothed, spectra_of, trend_gain
from neocfm.dsp.steps import STEP_S, STEP_SAMPLES, Windows

FRAME_STEPS = 4
FRAME_SAMPLES = FRAME_STEPS * STEP_SAMPLES
_BINS_PER_HZ = FRAME_STEPS * STEP_S
_FREQUENCIES_HZ = np.fft.rfftfreq(FRAME_SAMPLES, 1 / EEG_RATE_HZ)
_FADE = band(np.arange(FRAME_SAMPLES), (0, 200, FRAME_SAMPLES - 201, FRAME_SAMPLES - 1))

_OUTLINE_SAMPLES = 256
_QRS_BINS = slice(11 * _BINS_PER_HZ, 11 * _BINS_PER_HZ + _OUTLINE_SAMPLES)
_QRS_BAND = band(_FREQUENCIES_HZ, QRS_CORNERS_HZ)[_QRS_BINS]
# The outline has 32 samples a second, so these are the lags of 240 to 60 beats a minute.
_PULSE_LAGS = slice(8, 33)
_PULSE_LIKE = 0.44
_PULSE_FRAMES = 5
# What the trend reads of a noisy heartbeat, for the size of what repeats in the outline.
_LEVEL_PER_OUTLINE = 0.03
_FAINTEST_PULSE_UV = 2.0

_FLANK_BINS, _FLANK_DISTANCE = 9, 9
_LINE_BINS = slice(round(RATES_HZ[0] * _BINS_PER_HZ), round(RATES_HZ[1] * _BINS_PER_HZ))
_AROUND_LINES = slice(_LINE_BINS.start - 2 * _FLANK_DISTANCE, _LINE_BINS.stop + 2 * _FLANK_DISTANCE)
_CLEAR_LINE = 30.0
_LASTING_FRAMES = 6
_LASTING_LINE = 4.4
_FOLLOW_UP_FRAMES = 4
_FAINTEST_LINE_UV = 1.2


@cache
def _faintest_power() -> Array:
    peaks_uv = _FAINTEST_LINE_UV / 2 / trend_gain(_FREQUENCIES_HZ[_LINE_BINS])
    power: Array = np.square(peaks_uv * _FADE.sum() / 2) / 3
    return power


def _spectra(frames_uv: Array) -> Array:
    faded_uv = np.subtract(frames_uv, frames_uv[..., ::101].mean(axis=-1, keepdims=True), dtype=np.float32)
    faded_uv *= _FADE
    return spectra_of(faded_uv)


def _pulse_uv(spectra: Array) -> Array:
    """About what the trend reads of fast activity whose outline repeats at a heart's pace. 0 if none does."""
    from scipy import fft  # Slow to import, and most commands start without it.

    fast = spectra[..., _QRS_BINS] * _QRS_BAND
    without_lines(fast)
    outline = np.abs(fft.ifft(fast))[..., 16:-16]
    outline = outline[..., 1:] + outline[..., :-1]
    # A burst's slow swell does not count.
    outline -= smoothed(outline, 17)
    repeats = fft.irfft(np.square(np.abs(fft.rfft(outline, _OUTLINE_SAMPLES))))
    repeating = repeats[..., _PULSE_LAGS].max(axis=-1)
    is_pulse = repeating > _PULSE_LIKE * (repeats[..., 0] + 1e-12)
    pulse_uv: Array = _LEVEL_PER_OUTLINE * np.sqrt(repeating * is_pulse)
    return pulse_uv


def _prominence(spectra: Array) -> Array:
    """Of each rate that an oscillator can have, over the spectrum beside it."""
    power = np.square(np.abs(spectra[..., _AROUND_LINES]))
    flanks = np.maximum(smoothed(power, _FLANK_BINS), 0)
    below = flanks[..., _FLANK_DISTANCE : -3 * _FLANK_DISTANCE]
    above = flanks[..., 3 * _FLANK_DISTANCE : -_FLANK_DISTANCE]
    own = smoothed(power, 3)[..., 2 * _FLANK_DISTANCE : -2 * _FLANK_DISTANCE]
    prominence: Array = own * (own > _faintest_power()) / (np.sqrt(below * above) + 1e-9)
    return prominence


def shows_pulse(frame_uv: Array) -> bool:
    return bool(_pulse_uv(_spectra(frame_uv)) > 0)


def shows_line(frame_uv: Array) -> bool:
    return bool(_prominence(_spectra(frame_uv)).max() > _CLEAR_LINE)


class Look(NamedTuple):
    """Shape (channels, frames). `pulse_uv` is the size of a pulse that most of the last frames have had."""

    suspect: Array
    pulse_uv: Array


class Gate:
    """For the successive frames of one unbroken stretch."""

    def __init__(self, first_frame: int) -> None:
        self._next_frame = first_frame
        self._earlier = Windows(0, 1, _LASTING_FRAMES)
        self._pulses = Windows(0, 1, _PULSE_FRAMES)

    def push(self, frames_uv: Array) -> Look:
        """From the shape (channels, frames, samples), whether to look closer."""
        spectra = _spectra(frames_uv)
        prominence = _prominence(spectra)
        pulse_uv = _pulse_uv(spectra)
        suspect = (pulse_uv > 0) | (prominence.max(axis=-1) > _CLEAR_LINE)
        frames = self._next_frame + np.arange(suspect.shape[1])
        self._next_frame += len(frames)
        # Sleep spindles make a faint line too, so one is followed up only now and then.
        suspect |= self._has_lasting_line(prominence) & (frames % _FOLLOW_UP_FRAMES == 0)
        lasting_uv = middle(self._pulses.push(pulse_uv))
        return Look(suspect, lasting_uv * (lasting_uv > _FAINTEST_PULSE_UV))

    def _has_lasting_line(self, prominence: Array) -> Array:
        channel_count, frame_count, rate_count = prominence.shape
        # Bounded, so that no single frame makes or breaks a line.
        heights = np.log(np.clip(prominence, 1, 2 * _LASTING_LINE))
        history = self._earlier.push(heights.transpose(0, 2, 1).reshape(-1, frame_count))
        sums = sum(history[..., frame] for frame in range(_LASTING_FRAMES))
        highest = np.reshape(sums, (channel_count, rate_count, frame_count)).max(axis=1)
        lasting: Array = highest > _LASTING_FRAMES * np.log(_LASTING_LINE)
        return lasting
