"""The `normalised` colour: the rhythm that stands highest above the spectrum's own smooth background."""

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.spectral.rhythms import NEUTRAL, RHYTHM_EDGES_HZ, per_rhythm
from neocfm.dsp.spectral.welch import power_density
from neocfm.dsp.steps import STEP_SAMPLES, Windows

_WINDOW_SAMPLES = 4 * EEG_RATE_HZ
BIN_HZ = EEG_RATE_HZ / _WINDOW_SAMPLES
# The fit begins below the first rhythm, so that a peak at its lower edge has background on both sides.
FIRST_HZ = 1.25
_BINS = slice(round(FIRST_HZ / BIN_HZ), round(RHYTHM_EDGES_HZ[-1] / BIN_HZ))
FREQUENCIES_HZ = np.arange(_BINS.start, _BINS.stop) * BIN_HZ
AVERAGED_STEPS = 30
_FEWEST_STEPS = 4
# Delta is lumpy by nature. Towards 45 Hz there are more bins to win by chance, and tiny lines show.
_NEEDED_DB = np.array([5.5, 3.7, 3.7, 4.0, 4.5, 5.0, 5.5, 7.0])
_NOISE_DB = 2.5
_VOTE_STEPS = 7
WARM_UP_SAMPLES = _WINDOW_SAMPLES + (AVERAGED_STEPS + _VOTE_STEPS) * STEP_SAMPLES

_BASIS = np.polynomial.legendre.legvander(
    np.interp(np.log(FREQUENCIES_HZ), np.log(FREQUENCIES_HZ[[0, -1]]), [-1, 1]), 3
)
# Half-way between equal weight for each bin and for each octave.
_WEIGHTS = FREQUENCIES_HZ**-0.25
_SMOOTHER = (_BASIS @ np.linalg.pinv(_BASIS * _WEIGHTS[:, np.newaxis]) * _WEIGHTS).T


class AverageSpectrum:
    """For one unbroken stretch: the mean over a minute of spectra that are each scaled to the same level.

    Scaling keeps one burst or one movement from outweighing all the rest.
    """

    def __init__(self, first_sample: int) -> None:
        self._windows = Windows(first_sample, STEP_SAMPLES, _WINDOW_SAMPLES, np.nan)
        self._history = Windows(0, 1, AVERAGED_STEPS)

    @property
    def next_step(self) -> int:
        return self._windows.next_step

    def push(self, eeg_uv: Array) -> tuple[Array, Array]:
        """Spectra with the shape (channels, steps, frequencies), and how many went into each."""
        density = power_density(self._windows.push(eeg_uv))[..., _BINS].astype(float)
        level = np.exp(np.log(density + 1e-12) @ (_WEIGHTS**4 / np.sum(_WEIGHTS**4)))[..., np.newaxis]
        usable = level > 1e-9
        scaled = np.concatenate([np.where(usable, density / level, 0), usable], axis=2)
        channels, steps, width = scaled.shape
        rows = scaled.transpose(0, 2, 1).reshape(channels * width, steps)
        sums = self._history.push(rows).sum(axis=2).reshape(channels, width, steps).transpose(0, 2, 1)
        return sums[..., :-1] / np.maximum(sums[..., -1:], 1), sums[..., -1]


def prominence_db(spectra: Array) -> Array:
    """Each rhythm's highest point above a cubic in log frequency, fitted with the peaks cut off."""
    padded = np.pad(spectra, ((0, 0), (0, 0), (1, 1)), mode="edge")
    level_db = 10 * np.log10(spectra / 2 + (padded[..., :-2] + padded[..., 2:]) / 4 + 1e-12)
    background_db = level_db @ _SMOOTHER
    for _ in range(2):
        background_db = np.minimum(level_db, background_db + 1.5) @ _SMOOTHER
    return per_rhythm(np.maximum, level_db - background_db, BIN_HZ, FIRST_HZ)


class NormalisedStage:
    """For one unbroken stretch. It is causal, and gives one rhythm, or NEUTRAL, every two seconds."""

    def __init__(self, first_sample: int) -> None:
        self._average = AverageSpectrum(first_sample)
        self._votes = Windows(0, 1, _VOTE_STEPS, np.nan)

    def push(self, eeg_uv: Array) -> tuple[int, Array]:
        first_step = self._average.next_step
        spectra, counts = self._average.push(eeg_uv)
        # Fewer spectra are noisier, so a peak must then be higher.
        allowance_db = _NOISE_DB * (np.sqrt(AVERAGED_STEPS / np.maximum(counts, 1)) - 1)
        excess_db = prominence_db(spectra) - _NEEDED_DB
        choices = np.where(excess_db.max(axis=2) >= allowance_db, excess_db.argmax(axis=2), NEUTRAL)
        recent = self._votes.push(np.where(counts >= _FEWEST_STEPS, choices, np.nan))
        votes = (recent[..., np.newaxis] == np.arange(NEUTRAL + 1)).sum(axis=2)
        return first_step, np.where(counts >= _FEWEST_STEPS, votes.argmax(axis=2), np.nan)
