"""The streaming stage that finds artefacts."""

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.states.faint_lines import FaintLineStage
from neocfm.dsp.states.kinds import Artefact
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.states.mains import OVERWHELMING_UV, SUDDEN_CHANGE_UV
from neocfm.dsp.states.margins import MARGIN_STEPS
from neocfm.dsp.states.measures import Measures
from neocfm.dsp.steps import STEP_S, Windows, percentiles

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


def _trailing(length: int, before: float = np.nan) -> Windows:
    return Windows(0, 1, length, before)


class ArtefactStage:
    """For one unbroken stretch."""

    def __init__(self, limits: StateLimits) -> None:
        self._limits = limits
        self._earlier_artefacts = _trailing(2, 0)
        self._earlier_swings = _trailing(_RINGING_STEPS + 1, 0)
        self._earlier_mains = _trailing(2)
        self._levels = _trailing(MARGIN_STEPS)
        self._periodic = _trailing(MARGIN_STEPS)
        self._spikiness = _trailing(MARGIN_STEPS)
        self._faint_lines = FaintLineStage(limits)

    def push(self, measures: Measures, known: Array, clipped: Array, seizing: Array) -> Array:
        """The artefact of each channel and step.

        `known` holds artefacts that are known from outside the signal, and `clipped` the share that clips.
        """
        brief = self._brief_artefacts(measures, known, clipped)
        usable = (brief == Artefact.NONE) & ~seizing
        level_uv = np.where(usable, measures.classic_uv.astype(np.float32).mean(axis=2), np.float32(np.nan))
        steady = self._steady_artefacts(measures, level_uv)
        faint = self._faint_lines.push(measures, usable & (steady == 0)) * int(Artefact.VENTILATOR)
        artefact: Array = np.maximum(brief, np.where(steady, steady, faint))
        return artefact

    def _brief_artefacts(self, measures: Measures, known: Array, clipped: Array) -> Array:
        limits = self._limits
        mains_change_uv = np.ptp(self._earlier_mains.push(measures.mains_uv), axis=2)
        rules = {
            Artefact.FLAT_LEAD: measures.eeg_uv < _FLAT_LEAD_UV,
            Artefact.CLIPPING: clipped > _CLIPPED_SHARE,
            Artefact.MOVEMENT: measures.swing_uv > limits.movement_uv + 3 * measures.mains_uv,
            Artefact.MUSCLE: measures.muscle_uv
            > np.maximum(limits.muscle_uv, _MUSCLE_SHARE * measures.classic_uv.mean(axis=2)),
            Artefact.MAINS: (measures.mains_uv > max(limits.mains_uv, OVERWHELMING_UV))
            | (mains_change_uv > SUDDEN_CHANGE_UV),
        }
        found = np.maximum(np.select(list(rules.values()), list(map(int, rules))), known)
        lingering = self._earlier_artefacts.push(found).max(axis=2)
        ringing = self._earlier_swings.push(measures.swing_uv).max(axis=2) > _HUGE_SWING_UV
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
