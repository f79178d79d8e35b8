"""Makes the training set. Every example remembers the babies that went into it, so that one can be left out."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from neocfm.device.simulation.scenarios.catalogue import SCENARIOS, make_scenario
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.dsp.seizure.band import WINDOW_S, WINDOW_SAMPLES, BandFilter, thin
from neocfm.dsp.seizure.features import measure
from tests.evaluation.seizures import recordings, synthetic
from tests.evaluation.seizures.synthetic import LENGTH_S, SAMPLES, TIMES_S, between, unit

NOBODY = -1
BAG_CHANNELS = 24
SEIZURE_FREE = tuple(name for name in SCENARIOS if name not in ("seizures", "demo"))
# Evaluation uses seeds below this.
_FIRST_TRAINING_SEED = 1000
# A maker, how often it is drawn, and its size against the background.
_MIMICS = (
    (synthetic.scattered_waves, 3, 0.6, 3),
    (synthetic.brief_run, 2, 1, 5),
    (synthetic.narrow_noise, 2, 0.5, 4),
    (synthetic.heartbeat, 3, 0.15, 30),
    (synthetic.pulse, 1, 0.3, 5),
    (synthetic.breathing, 2, 0.4, 3),
    (synthetic.patting, 1, 0.5, 4),
    (synthetic.sine, 2, 0.5, 100),
    (synthetic.machine, 3, 0.5, 100),
    (synthetic.pops, 1, 1, 30),
    (synthetic.muscle, 1, 0.5, 10),
    (synthetic.movement, 1, 1, 30),
    (synthetic.wild_noise, 2.5, 5, 3000),
)
_MIMIC_SHARES = np.array([mimic[1] for mimic in _MIMICS]) / sum(mimic[1] for mimic in _MIMICS)


class Examples(NamedTuple):
    """`features` is (examples, features), or (examples, channels, features) for bags. `sources` has two babies each."""

    features: np.ndarray
    seizure: np.ndarray
    sources: np.ndarray

    def without(self, left_out):
        kept = ~np.isin(self.sources, left_out).any(axis=1)
        return Examples(*(values[kept] for values in self))


def feature_names():
    return tuple(measure(np.zeros((1, WINDOW_SAMPLES))))


def _band_uv(eeg_uv):
    return thin(BandFilter(eeg_uv[:, 0]).push(eeg_uv))


def _features(windows_uv):
    return np.stack(list(measure(windows_uv).values()), axis=1)


def _last_features(eeg_uv):
    return _features(_band_uv(eeg_uv)[:, -WINDOW_SAMPLES:])


def _excerpt(random, eeg, stretch=1.3):
    """Played a little faster or slower. Also returns where its window lies, in seconds."""
    speed = between(random, 1 / stretch, stretch)
    length = eeg.shape[-1]
    # The filter's run-in may lie before the recording, where the first sample stands for it.
    end = random.uniform(WINDOW_S * EEG_RATE_HZ * speed, length - 2)
    places = np.maximum(end - speed * np.arange(SAMPLES)[::-1], 0)
    whole = places.astype(np.intp)
    before, after = eeg[..., whole], eeg[..., whole + 1]
    return before + (after - before) * (places - whole), (end / EEG_RATE_HZ - WINDOW_S * speed, end / EEG_RATE_HZ)


def _tilted(random, eeg_uv):
    """With more or less of its slow waves."""
    slow_uv = lfilter([0.05], [1, -0.95], eeg_uv - eeg_uv[..., :1])
    return eeg_uv + (between(random, 0.55, 1.7) - 1) * slow_uv


def _size_uv(eeg_uv):
    """A typical RMS, which offsets, drift, mains and brief artefacts hardly change."""
    return np.median(eeg_uv.reshape(LENGTH_S, -1, 5).mean(axis=2).std(axis=1)) + 0.05


class Mixer:
    """Sources are numbered as `recordings.babies()`, and burst_suppression.edf follows them."""

    def __init__(self, random):
        self._random, self._babies = random, recordings.babies()
        self._real = [(at, baby.pairs_uv) for at, baby in enumerate(self._babies) if baby.label == "none"]
        self._real.append((len(self._babies), recordings.clear_burst_suppression_uv()))
        self._adults = recordings.adults_uv()

    def _pick(self, choices):
        return choices[self._random.integers(len(choices))]

    def background(self):
        random, kind = self._random, self._random.random()
        if kind < 0.25:
            return synthetic.background(random) * between(random, 1.5, 70), NOBODY
        source, pairs_uv = (NOBODY, self._pick(self._adults)) if kind < 0.3 else self._pick(self._real)
        eeg_uv = _tilted(random, _excerpt(random, self._pick(pairs_uv), 1.4)[0])
        if random.random() < 0.25:
            eeg_uv = eeg_uv[::-1]
        return eeg_uv * between(random, 0.5, 2.5), source

    def _body(self):
        """A real ECG or respiration trace."""
        source = self._random.integers(len(self._babies))
        is_breath = self._random.random() < 0.35
        trace = unit(_excerpt(self._random, self._babies[source].body[int(is_breath)], 1.2)[0])
        return trace * between(self._random, 0.2, 3 if is_breath else 30), source

    def _nuisance(self):
        """What may lie on seizures and on backgrounds alike."""
        random = self._random
        if random.random() < 0.7:
            return 0
        makers = (synthetic.muscle, synthetic.movement, synthetic.pops, synthetic.heartbeat, synthetic.breathing)
        maker = self._pick(makers)
        return maker(random) * between(random, 0.1, 0.5 if maker in makers[3:] else 1.5)

    def negative(self):
        random, kind = self._random, self._random.random()
        (eeg_uv, source), other = self.background(), NOBODY
        size_uv, added = _size_uv(eeg_uv), 0
        if kind < 0.15:
            added, other = self._body()
        elif kind < 0.7:
            maker, _, least, most = _MIMICS[random.choice(len(_MIMICS), p=_MIMIC_SHARES)]
            added = maker(random) * between(random, least, most)
            if most >= 100 and random.random() < 0.25:
                return added / added.std() * between(random, 1, 3000), (NOBODY, NOBODY)
        if random.random() < 0.15:
            added = added * (random.choice([-1, 1]) * (TIMES_S - random.uniform(4, LENGTH_S)) > 0)
        eeg_uv = eeg_uv + size_uv * (added + self._nuisance())
        if random.random() < 0.02:
            start, end = np.sort(random.integers(-SAMPLES // 2, 2 * SAMPLES, 2).clip(0))
            eeg_uv[start:end] = random.choice([0, 1000])
        return eeg_uv, (source, other)

    def steady_negative(self):
        """The artefacts that come closest to a seizure: they show best on a quiet background, or on none."""
        random, kind = self._random, self._random.random()
        eeg_uv, source = self.background()
        eeg_uv = eeg_uv * between(random, 1, 6) / _size_uv(eeg_uv)
        if kind < 0.4:
            return eeg_uv + synthetic.blunt_heartbeat(random) * between(random, 4, 22), (source, NOBODY)
        wave = synthetic.sine(random, 125) if kind < 0.85 else synthetic.machine(random)
        return wave * between(random, 3, 3000) + eeg_uv * random.choice([0, 0.1, 1]), (source, NOBODY)

    def breathing_negative(self):
        """A real respiration trace, from just visible to overwhelming."""
        random, other = self._random, self._random.integers(len(self._babies))
        eeg_uv, source = self.background()
        trace = unit(_tilted(random, _excerpt(random, self._babies[other].body[1])[0]))
        return eeg_uv + trace * _size_uv(eeg_uv) * between(random, 0.7, 30), (source, other)

    def positive(self):
        random = self._random
        eeg_uv, source = self.background()
        size_uv = _size_uv(eeg_uv)
        spiky = random.random() < 0.65
        discharge = synthetic.sharp_train(random) if spiky else synthetic.rhythm(random)
        if random.random() < 0.25:
            discharge *= np.clip(random.choice([-1, 1]) * (TIMES_S - 10) + random.uniform(3.5, 6), 0, 1)
        eeg_uv = eeg_uv + size_uv * (
            discharge * between(random, 0.6 if spiky else 1.1, 4 if random.random() < 0.85 else 30) + self._nuisance()
        )
        return eeg_uv * between(random, 4, 120 if random.random() < 0.8 else 600) / _size_uv(eeg_uv), (source, NOBODY)

    def bag(self, source):
        """Many channels of one baby at one time: with a seizure, only some of them show it."""
        random, baby = self._random, self._babies[source]
        rows = random.choice(len(baby.pairs_uv), BAG_CHANNELS, replace=False)
        while True:
            eeg_uv, (start_s, end_s) = _excerpt(random, baby.pairs_uv[rows])
            if baby.label == "none" or np.mean(baby.experts[round(start_s) : round(end_s)] >= 2) >= 0.8:
                break
        eeg_uv, other = _tilted(random, eeg_uv), NOBODY
        if random.random() < 0.5:
            added_uv, other = self.background()
            sizes_uv = np.array([[_size_uv(row)] for row in eeg_uv])
            eeg_uv = eeg_uv + sizes_uv * (added_uv / _size_uv(added_uv) * random.uniform(0.1, 0.8) + self._nuisance())
        return eeg_uv * between(random, 0.5, 2), (source, other)


def mixed_examples(random, count):
    mixer, parts = Mixer(random), []
    seizure = np.arange(1000) % 3 == 0
    for _ in range(count // len(seizure)):
        eeg_uv, sources = zip(*(mixer.positive() if each else mixer.negative() for each in seizure), strict=True)
        parts.append((_last_features(np.array(eeg_uv)), seizure, np.array(sources)))
    return joined(parts)


def negative_examples(random, make, count):
    """`make` is a method of Mixer."""
    mixer = Mixer(random)
    eeg_uv, sources = zip(*(make(mixer) for _ in range(count)), strict=True)
    return Examples(_last_features(np.array(eeg_uv, np.float32)), np.zeros(count, bool), np.array(sources))


def real_bags(random, count_per_baby):
    mixer, parts = Mixer(random), []
    for source, baby in enumerate(recordings.babies()):
        eeg_uv, sources = zip(*(mixer.bag(source) for _ in range(count_per_baby)), strict=True)
        features = _last_features(np.concatenate(eeg_uv)).reshape(count_per_baby, BAG_CHANNELS, -1)
        parts.append((features, np.full(count_per_baby, baby.label == "seizure"), np.array(sources)))
    return joined(parts)


def bedside_uv(scenario, start_s, end_s):
    eeg_uv = scenario.eeg_uv(round(start_s * EEG_RATE_HZ), round(end_s * EEG_RATE_HZ))
    return eeg_uv[[0, 1, 2]] - eeg_uv[[2, 3, 3]]


def _scenario_features(scenario, start_s, end_s, rows=slice(None)):
    band_uv = _band_uv(bedside_uv(scenario, start_s - 4, end_s)[rows])[:, EEG_RATE_HZ:]
    windows_uv = np.lib.stride_tricks.sliding_window_view(band_uv, WINDOW_SAMPLES, axis=1)[:, :: WINDOW_SAMPLES // 2]
    return _features(windows_uv.reshape(-1, WINDOW_SAMPLES))


def scenario_examples(random, seeds):
    parts = []
    for seed in range(_FIRST_TRAINING_SEED, _FIRST_TRAINING_SEED + seeds):
        for name in SEIZURE_FREE:
            start_s = 60 * random.integers(1, 120) + 4
            parts.append((_scenario_features(make_scenario(name, seed), start_s, start_s + 116), False))
        for offset in range(0, 4 * seeds, seeds):
            parts.append((_scenario_features(make_scenario("patting", seed + offset), 80, 180), False))
        scenario = make_scenario("seizures", seed)
        for start_s, end_s, focus in scenario.seizures(0, 2400):
            rows = [row for row, name in enumerate(recordings.BEDSIDE) if focus in name]
            parts.append((_scenario_features(scenario, start_s + 8, end_s - 3, rows), True))
    return joined([(each, np.full(len(each), seizure), np.full((len(each), 2), NOBODY)) for each, seizure in parts])


def joined(parts):
    return Examples(*(np.concatenate(column) for column in zip(*parts, strict=True)))
