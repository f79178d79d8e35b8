"""The streaming stage that finds artefacts, and the margins of what is left."""

from dataclasses import dataclass

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.states.kinds import Artefact
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.states.measures import PARTS_PER_STEP, Measures
from neocfm.dsp.steps import STEP_S, Windows, percentiles

MARGIN_STEPS = 120 // STEP_S
_FEWEST_STEPS = 20 // STEP_S
_RECENT_STEPS = 20 // STEP_S
# Below an amplifier's own noise. The flattest real brain that was measured has 0.22 µV.
_FLAT_LEAD_UV = 0.15
_CLIPPED_SHARE = 0.15
# Real EEG without an artefact stays under 0.3.
_PERIODIC_SHARE = 0.4
# In a large EEG, the same muscle activity does not matter.
_MUSCLE_SHARE = 0.15
# A sine has a kurtosis of 1.5, noise one of 3, and a heartbeat more.
_SINE_LIKE = 2.6
# The CFM filter rings after a step, and after one of many millivolts it does so for seconds.
_RINGING_STEPS, _HUGE_SWING_UV = 4, 5000


@dataclass(frozen=True)
class Background:
    """Shape (channels, steps). Margins cover the last two minutes, and are NaN with under 20 s to go on."""

    artefact: Array
    lower_uv: Array
    middle_uv: Array
    upper_uv: Array
    # For each half second of the step, one bit: above the burst limit, and below the lower margin's limit.
    loud_bits: Array
    quiet_bits: Array


def _trailing(length: int, before: float = np.nan) -> Windows:
    return Windows(0, 1, length, before)


class BackgroundStage:
    """For one unbroken stretch. `scales` holds each channel's factor for the voltage limits."""

    def __init__(self, limits: StateLimits, scales: Array) -> None:
        self._limits, self._scales = limits, scales[:, np.newaxis]
        self._earlier = _trailing(2, 0), _trailing(_RINGING_STEPS + 1, 0)
        self._amplitudes = Windows(0, PARTS_PER_STEP, MARGIN_STEPS * PARTS_PER_STEP, np.nan)
        self._levels, self._periodic, self._spikiness = (_trailing(MARGIN_STEPS) for _ in range(3))

    def push(self, measures: Measures, known: Array, clipped: Array, seizing: Array) -> Background:
        """`known` holds artefacts that are known from outside the signal, and `clipped` the share that clips."""
        artefact = self._brief_artefacts(measures, known, clipped)
        usable = (artefact == Artefact.NONE) & ~seizing
        classic_uv = np.where(usable[..., np.newaxis], measures.classic_uv, np.nan).astype(np.float32)
        windows = self._amplitudes.push(classic_uv.reshape(len(classic_uv), -1))
        lower_uv, middle_uv, upper_uv = percentiles(windows, (0.1, 0.5, 0.9), _FEWEST_STEPS * PARTS_PER_STEP)
        steady = self._steady_artefacts(measures, classic_uv.mean(axis=2))
        relative_uv = classic_uv / self._scales[..., np.newaxis]
        bits = 1 << np.arange(PARTS_PER_STEP)
        loud, quiet = (relative_uv > self._limits.burst_uv) @ bits, (relative_uv < self._limits.lower_uv) @ bits
        return Background(np.maximum(artefact, steady), lower_uv, middle_uv, upper_uv, loud, quiet)

    def _brief_artefacts(self, measures: Measures, known: Array, clipped: Array) -> Array:
        limits = self._limits
        rules = {
            Artefact.FLAT_LEAD: measures.eeg_uv < _FLAT_LEAD_UV,
            Artefact.CLIPPING: clipped > _CLIPPED_SHARE,
            Artefact.MOVEMENT: measures.swing_uv > limits.movement_uv + 3 * measures.mains_uv,
            Artefact.MUSCLE: measures.muscle_uv
            > np.maximum(limits.muscle_uv, _MUSCLE_SHARE * measures.classic_uv.mean(axis=2)),
            Artefact.MAINS: measures.mains_uv > limits.mains_uv,
        }
        found = np.maximum(np.select(list(rules.values()), list(map(int, rules))), known)
        lingering = self._earlier[0].push(found).max(axis=2)
        ringing = self._earlier[1].push(measures.swing_uv).max(axis=2) > _HUGE_SWING_UV
        artefact: Array = np.maximum(lingering, ringing * int(Artefact.MOVEMENT))
        return artefact

    def _steady_artefacts(self, measures: Measures, level_uv: Array) -> Array:
        """Heartbeat and ventilation matter where they make the floor, so only the quieter steps are judged."""
        levels = self._levels.push(level_uv)
        periodic, spikiness = self._periodic.push(measures.periodic_share), self._spikiness.push(measures.spikiness)
        artefact = np.zeros(level_uv.shape, int)
        for steps in (MARGIN_STEPS, _RECENT_STEPS):
            floor_uv, quiet_uv = percentiles(levels[..., -steps:], (0.1, 0.5), _RECENT_STEPS // 2)
            quiet = levels[..., -steps:] <= quiet_uv[..., np.newaxis]
            count = np.maximum(quiet.sum(axis=2), 1)
            share, kurtosis = (
                np.where(quiet, each[..., -steps:], 0).sum(axis=2) / count for each in (periodic, spikiness)
            )
            lifted = (share > _PERIODIC_SHARE) & (floor_uv > self._limits.floor_uv)
            artefact[lifted] = np.where(kurtosis < _SINE_LIKE, int(Artefact.VENTILATOR), int(Artefact.HEARTBEAT))[
                lifted
            ]
        return artefact
