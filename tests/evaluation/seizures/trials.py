"""Real EEG as the detector is tried on it, and the events that it finds there."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.dsp.seizure.events import find_seizures
from neocfm.dsp.seizure.stage import NetworkStage, ScoreStage
from neocfm.dsp.steps import STEP_S
from tests.evaluation.seizures import recordings
from tests.evaluation.seizures.material import band_of
from tests.evaluation.seizures.mimics import score_of
from tests.evaluation.seizures.recordings import BANANA, BEDSIDE

# A clip is laid over an infant's EEG from this time on.
OVERLAY_START_S, CLIP_S = 140, 30
_OVERLAY_END_S = OVERLAY_START_S + CLIP_S + 20
_OVERLAY_GAIN = 2
_INFANTS_PER_CLIP = 4
_NAMES = (*BANANA, "P3-P4")
_SEPARATE_S = 10


class Trial(NamedTuple):
    """`kind` is `infant`, `adult`, or a clip's label, with `overlaid` before it if it lies on an infant."""

    kind: str
    person: str
    names: tuple[str, ...]
    band_uv: np.ndarray
    log_odds: np.ndarray | None = None
    score: np.ndarray | None = None

    @property
    def hours(self):
        return self.band_uv.shape[1] * STEP_S / 3600

    def scored_by(self, network):
        return self._replace(log_odds=own_log_odds(network, self.band_uv)).rescored()

    def rescored(self):
        return self._replace(score=ScoreStage(len(self.names)).push(self.band_uv, self.log_odds))

    def score_on(self, names):
        return self.score[[self.names.index(name) for name in names]]


def own_log_odds(network, band_uv):
    return NetworkStage(network, band_uv[:, :1]).push(band_uv)


def events_s(score, model, names=BEDSIDE):
    """Of all channels, joined as the monitor joins them."""
    found = (find_seizures(row, model, name in BEDSIDE) for row, name in zip(score, names, strict=True))
    joined = []
    for first, end in sorted(chain.from_iterable(found)):
        if joined and first * STEP_S < joined[-1][1] + _SEPARATE_S:
            joined[-1][1] = max(joined[-1][1], end * STEP_S)
        else:
            joined.append([first * STEP_S, end * STEP_S])
    return joined


def has_event_on_banana(model, eeg_uv):
    return bool(events_s(score_of(model, eeg_uv), model, BANANA))


def alarm_s(score, model, start_s, end_s):
    """When a live monitor would first have an event between two times, or None."""
    for length in range(int(start_s / STEP_S), score.shape[1] + 1):
        if any(first_s < end_s and last_s > start_s for first_s, last_s in events_s(score[:, :length], model)):
            return length * STEP_S
    return None


def clip_uv(baby):
    """Its rows are the double banana and P3-P4."""
    return np.concatenate([baby.banana_uv, baby.bedside_uv[BEDSIDE.index("P3-P4"), np.newaxis]])


def overlaid_uv(background_uv, added_uv):
    """With a fade of half a second, so that the clip's offset makes no step."""
    times_s = np.arange(added_uv.shape[1]) / EEG_RATE_HZ
    fade = np.clip(2 * np.minimum(times_s, times_s[::-1]), 0, 1)
    first = OVERLAY_START_S * EEG_RATE_HZ
    mixed_uv = background_uv[:, : _OVERLAY_END_S * EEG_RATE_HZ].copy()
    mixed_uv[:, first : first + len(fade)] += _OVERLAY_GAIN * fade * (added_uv - added_uv.mean(axis=1, keepdims=True))
    return mixed_uv


def _overlays(babies, infants):
    long_enough = [each for each in infants if each.eeg_uv.shape[1] >= _OVERLAY_END_S * EEG_RATE_HZ]
    random = np.random.default_rng(0)
    for baby in babies:
        for index in random.choice(len(long_enough), _INFANTS_PER_CLIP, replace=False):
            infant = long_enough[index]
            mixed_uv = overlaid_uv(infant.eeg_uv[infant.rows(_NAMES)], clip_uv(baby))
            yield Trial(f"overlaid {baby.label}", baby.name, _NAMES, band_of(mixed_uv))


def trials_of(people):
    """All that can be made of these people's EEG alone."""
    babies = [baby for baby in recordings.babies() if baby.name in people]
    free = [each for each in recordings.seizure_free() if each.person in people]
    infants = [each for each in free if each.is_infant]
    return [
        *(Trial(baby.label, baby.name, _NAMES, band_of(clip_uv(baby))) for baby in babies),
        *(Trial("infant", each.person, _NAMES, band_of(each.eeg_uv[each.rows(_NAMES)])) for each in infants),
        *(Trial("adult", each.person, each.names, band_of(each.eeg_uv)) for each in free if not each.is_infant),
        *_overlays(babies, infants),
    ]
