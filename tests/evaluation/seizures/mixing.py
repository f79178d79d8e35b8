"""Batches of training examples: backgrounds, with seizures or with what looks like them laid over."""

from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, rfft
from scipy.special import expit

from neocfm.dsp.seizure.band import BAND_STEP_SAMPLES, RATE_HZ
from neocfm.dsp.seizure.stage import ScoreStage
from tests.evaluation.seizures.pools import EXCERPT_SAMPLES, EXCERPT_STEPS, FIRST_STEP, Pool, log_uniform
from tests.evaluation.seizures.synthetic import LENGTH_S

_HERTZ = np.fft.rfftfreq(EXCERPT_SAMPLES, 1 / RATE_HZ).astype(np.float32)
_TIMES_S = np.arange(EXCERPT_SAMPLES) / RATE_HZ
_LAST_SYNTHETIC_STEP = LENGTH_S // 2 - 1
_SEIZURE_FREE_PARTS = ("newborns", "infants", "adults", "scenarios", "patting")


@dataclass(frozen=True)
class Recipe:
    """Counts are examples in a batch."""

    batches: int = 4800
    synthetic_seizures: int = 32
    real_seizures: int = 14
    simulated_seizures: int = 2
    backgrounds: int = 3
    bursts: int = 7
    mimics: int = 22
    heartbeats: int = 4
    breaths: int = 5
    hard_newborns: int = 12
    hard_infants: int = 18
    hard_adults: int = 8
    hard_scenarios: int = 4
    hard_patting: int = 4
    # Of each baby's 70 pairs of electrodes, so many are taken to show its seizure.
    seizure_channels: int = 5


def _bands(part):
    return [each.band_uv for each in part]


def _size_uv(excerpts_uv):
    """A typical RMS, which brief artefacts hardly change."""
    return np.median(excerpts_uv.reshape(len(excerpts_uv), -1, RATE_HZ).std(axis=2), axis=1, keepdims=True) + 0.05


def _marked_share(marked):
    """For each step, the share of the last 12 s that experts marked."""
    return np.convolve(marked, np.full(6, 1 / 6))[: len(marked)]


def _hardness(band_uv, log_odds):
    """For each step of seizure-free EEG, how near it comes to a seizure, alone or in its context."""
    return expit(log_odds - 1.5) + ScoreStage(len(band_uv)).push(band_uv, log_odds) ** 2 + 0.003


class Mixer:
    def __init__(self, random, material, recipe):
        self._random, self._material, self._recipe = random, material, recipe
        self._plain = {name: Pool(_bands(getattr(material, name)), 1.35) for name in _SEIZURE_FREE_PARTS}
        self._hard = {name: copy(pool) for name, pool in self._plain.items()}
        self._body = {name: Pool(_bands(getattr(material, name)), 1.35) for name in ("heartbeats", "breaths")}
        self._synthetic = {
            name: Pool(_bands(getattr(material, name)), 1.1, _LAST_SYNTHETIC_STEP)
            for name in ("backgrounds", "discharges", "mimics", "nuisances")
        }
        self._simulated_seizures = Pool(_bands(material.scenario_seizures), 1.1, EXCERPT_STEPS + 2)
        self._real_seizures = Pool(_bands(material.seizure_babies), 1.35)
        self._knows_channels = False

    def learn_from(self, log_odds_of):
        """Asks the network so far which seizure-free EEG is hard, and on which channels each real seizure shows."""
        for name, pool in self._hard.items():
            bands_uv = _bands(getattr(self._material, name))
            pool.set_chances([_hardness(band_uv, log_odds_of(band_uv)) for band_uv in bands_uv])
        self._real_seizures.set_chances(
            [self._seizure_chances(baby, log_odds_of(baby.band_uv)) for baby in self._material.seizure_babies]
        )
        self._knows_channels = True

    def _seizure_chances(self, baby, log_odds):
        within = _marked_share(baby.marked) >= 0.8
        within[:FIRST_STEP] = False
        best = np.argsort(log_odds[:, within].mean(axis=1))[-self._recipe.seizure_channels :]
        chances = np.zeros(log_odds.shape)
        # Where the network so far sees little, the seizure may well be on another channel or at another moment.
        plausibility = expit(log_odds[best][:, within].mean(axis=1, keepdims=True) + 0.5)
        chances[best] = within * plausibility * (expit(np.nan_to_num(log_odds[best])) + 0.3)
        return chances / np.sqrt(within.sum())

    def _backgrounds_uv(self, count):
        pools = (*(self._plain[name] for name in ("newborns", "infants", "adults")), self._synthetic["backgrounds"])
        counts = self._random.multinomial(count, (0.38, 0.35, 0.12, 0.15))
        drawn_uv = np.concatenate([pool.draw(self._random, each) for pool, each in zip(pools, counts, strict=True)])
        return self._random.permutation(drawn_uv)

    def _over_backgrounds(self, added):
        """`added` is sized for a background of 1 µV."""
        backgrounds_uv = self._backgrounds_uv(len(added))
        return backgrounds_uv + _size_uv(backgrounds_uv) * added

    def _sizes(self, low, high, count):
        return log_uniform(self._random, low, high, (count, 1))

    def _sometimes(self, share, count):
        return self._random.random((count, 1)) < share

    def _real_seizures_uv(self, count):
        seizures_uv = self._real_seizures.draw(self._random, count)
        backgrounds_uv = self._backgrounds_uv(count)
        shares = self._sizes(0.3, 1.1, count) * self._sometimes(0.65, count)
        return seizures_uv + backgrounds_uv * shares * _size_uv(seizures_uv) / _size_uv(backgrounds_uv)

    def _seizures_uv(self):
        random, recipe = self._random, self._recipe
        real_count = recipe.real_seizures * self._knows_channels
        discharges = self._synthetic["discharges"].draw(
            random, recipe.synthetic_seizures + recipe.real_seizures - real_count
        )
        parts = [self._over_backgrounds(discharges), self._simulated_seizures.draw(random, recipe.simulated_seizures)]
        return np.concatenate([*parts, self._real_seizures_uv(real_count)] if real_count else parts)

    def _body_signals(self, name, count, least, most):
        traces = self._body[name].draw(self._random, count)
        return traces / (traces.std(axis=1, keepdims=True) + 1e-3) * self._sizes(least, most, count)

    def _bursts(self, count):
        """Other EEG that sets in suddenly, for a moment or for good. A rise in size is no seizure."""
        bursts_uv = self._backgrounds_uv(count)
        onsets_s = self._random.uniform(4, 18, (count, 1))
        inside_s = np.minimum(_TIMES_S - onsets_s, onsets_s + self._sizes(1, 30, count) - _TIMES_S)
        swell = np.clip(inside_s / self._sizes(0.2, 1.5, count), 0, 1)
        return swell * bursts_uv / _size_uv(bursts_uv) * self._sizes(1, 20, count)

    def _others_uv(self):
        random, recipe = self._random, self._recipe
        added = [
            np.zeros((recipe.backgrounds, EXCERPT_SAMPLES)),
            self._bursts(recipe.bursts),
            self._synthetic["mimics"].draw(random, recipe.mimics),
            self._body_signals("heartbeats", recipe.heartbeats, 0.3, 20),
            self._body_signals("breaths", recipe.breaths, 0.5, 12),
        ]
        hard = [pool.draw(random, getattr(recipe, f"hard_{name}")) for name, pool in self._hard.items()]
        return np.concatenate([self._over_backgrounds(np.concatenate(added)), *hard])

    def _as_another_amplifier(self, excerpts_uv):
        """With other filters and at another size, so that neither tells which set an example came from."""
        count = len(excerpts_uv)
        turning = 1j * _HERTZ / self._sizes(0.05, 0.8, count)
        high_pass = turning / (1 + turning)
        low_pass = 1 / np.hypot(1, (_HERTZ / self._sizes(12, 60, count)) ** 2)
        tilt = 1 + (self._sizes(0.6, 1.7, count) - 1) / (1 + 1j * _HERTZ / 2)
        filtered_uv = irfft(rfft(excerpts_uv) * high_pass * low_pass * tilt)
        return filtered_uv / _size_uv(filtered_uv) * self._sizes(3, 150, count)

    def batch(self):
        """The band, shape (examples, steps, samples), and which examples are seizures."""
        seizures_uv = self._seizures_uv()
        excerpts_uv = np.concatenate([seizures_uv, self._others_uv()])
        count = len(excerpts_uv)
        nuisances = self._synthetic["nuisances"].draw(self._random, count) * self._sometimes(0.25, count)
        excerpts_uv = self._as_another_amplifier(excerpts_uv + _size_uv(excerpts_uv) * nuisances)
        band_uv = excerpts_uv.astype(np.float32).reshape(count, EXCERPT_STEPS, BAND_STEP_SAMPLES)
        return band_uv, np.arange(count) < len(seizures_uv)
