"""All that training draws from, in the detector's band. Real signals remember whose they are."""

from typing import NamedTuple

import numpy as np

from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.seizure.band import BandStage
from tests.evaluation.seizures import recordings, synthetic
from tests.evaluation.seizures.simulated import SEIZURE_FREE, bedside_uv
from tests.evaluation.seizures.synthetic import LENGTH_S, TIMES_S, between

NOBODY = ""
BURST_SUPPRESSED = "burst_suppression"
# Evaluation and tests use seeds below this.
_FIRST_TRAINING_SEED = 1000
_SCENARIO_SEEDS = 20
# A maker, how often it is drawn, and its least and greatest size against the background.
_MIMICS = (
    (synthetic.scattered_waves, 4, 0.6, 8),
    (synthetic.brief_run, 2, 1, 12),
    (synthetic.narrow_noise, 2, 0.5, 4),
    (synthetic.heartbeat, 3, 0.3, 30),
    (synthetic.blunt_heartbeat, 3.5, 2, 10),
    (synthetic.pulse, 1, 0.3, 5),
    (synthetic.breathing, 2, 0.4, 5),
    (synthetic.patting, 0.5, 0.5, 4),
    (synthetic.sine, 2, 0.5, 20),
    (synthetic.machine, 2, 0.5, 12),
    (synthetic.calibration, 0.6, 0.5, 5),
    (synthetic.oscillator, 3, 0.3, 12),
    (synthetic.pops, 1, 1, 30),
    (synthetic.muscle, 0.5, 0.5, 10),
    (synthetic.movement, 2, 1, 30),
    (synthetic.wild_noise, 1, 5, 3000),
)
# What may lie on seizures and on backgrounds alike.
_NUISANCES = (
    (synthetic.muscle, 1, 0.1, 1.5),
    (synthetic.movement, 1, 0.1, 1.5),
    (synthetic.pops, 1, 0.1, 1.5),
    (synthetic.heartbeat, 1.5, 0.1, 1),
    (synthetic.oscillator, 1, 0.1, 1),
    (synthetic.breathing, 1, 0.1, 0.5),
)
_DISCHARGES = (
    (synthetic.sharp_train, 5.5, 0.65, 4),
    (synthetic.sharp_train, 0.6, 4, 30),
    (synthetic.rhythm, 3, 1.1, 4),
    (synthetic.rhythm, 0.4, 4, 30),
)


class Traces(NamedTuple):
    """`band_uv` is (rows, steps, samples). `marked` is the share of each step that experts called a seizure."""

    person: str
    band_uv: np.ndarray
    marked: np.ndarray | None = None


class Material(NamedTuple):
    """Each is a list of Traces. Synthetic ones, but for the backgrounds, are sized for a background of 1 µV."""

    seizure_babies: list
    newborns: list
    infants: list
    adults: list
    heartbeats: list
    breaths: list
    scenarios: list
    patting: list
    scenario_seizures: list
    backgrounds: list
    discharges: list
    mimics: list
    nuisances: list

    def without(self, people):
        return Material(*([each for each in part if each.person not in people] for part in self))


def band_of(eeg_uv):
    return BandStage(0, eeg_uv[:, 0]).push(eeg_uv)


def _drawn(random, makers):
    shares = np.array([share for _, share, _, _ in makers])
    maker, _, least, most = makers[random.choice(len(makers), p=shares / shares.sum())]
    return maker(random) * between(random, least, most)


def _discharge(random):
    """Some have only just begun, or have just ended."""
    discharge, kind = _drawn(random, _DISCHARGES), random.random()
    if kind < 0.15:
        return discharge * np.clip(TIMES_S - LENGTH_S + random.uniform(11, 17), 0, 1)
    if kind < 0.22:
        return discharge * np.clip(LENGTH_S - random.uniform(0, 3) - TIMES_S, 0, 1)
    return discharge


def _mimic(random):
    """Some begin or end on the way."""
    mimic = _drawn(random, _MIMICS)
    if random.random() < 0.15:
        return mimic * (random.choice([-1, 1]) * (TIMES_S - random.uniform(8, LENGTH_S)) > 0)
    return mimic


def _synthetic(make, thousands):
    # The band is rounded to a thousandth of a microvolt, which would be coarse at this size.
    gain = 100
    batches = (np.array([make() for _ in range(1000)]) for _ in range(thousands))
    return [Traces(NOBODY, band_of(gain * batch) / gain) for batch in batches]


def _scenarios(random):
    for seed in range(_FIRST_TRAINING_SEED, _FIRST_TRAINING_SEED + _SCENARIO_SEEDS):
        for name in SEIZURE_FREE:
            start_s = 60 * random.integers(1, 120)
            yield Traces(NOBODY, band_of(bedside_uv(make_scenario(name, seed), start_s, start_s + 120)))


def _patting():
    for seed in range(_FIRST_TRAINING_SEED, _FIRST_TRAINING_SEED + 6 * _SCENARIO_SEEDS):
        yield Traces(NOBODY, band_of(bedside_uv(make_scenario("patting", seed), 70, 150)))


def _scenario_seizures():
    for seed in range(_FIRST_TRAINING_SEED, _FIRST_TRAINING_SEED + _SCENARIO_SEEDS):
        scenario = make_scenario("seizures", seed)
        for start_s, end_s, focus in scenario.seizures(0, 2400):
            rows = [row for row, name in enumerate(recordings.BEDSIDE) if focus in name]
            yield Traces(NOBODY, band_of(bedside_uv(scenario, start_s + 2, end_s)[rows]))


def _marked(baby):
    return (baby.experts >= 2).reshape(-1, 2).mean(axis=1)


def _body(babies, row):
    traces = [(baby.name, synthetic.unit(baby.body[row : row + 1])) for baby in babies]
    return [Traces(name, band_of(100 * trace)) for name, trace in traces]


def gather():
    random, babies = np.random.default_rng(1), recordings.babies()
    newborns = [Traces(baby.name, band_of(baby.pairs_uv)) for baby in babies if baby.label == "none"]
    free = [(each.is_infant, Traces(each.person, band_of(each.eeg_uv))) for each in recordings.seizure_free()]
    return Material(
        seizure_babies=[
            Traces(baby.name, band_of(baby.pairs_uv), _marked(baby)) for baby in babies if baby.label == "seizure"
        ],
        newborns=[*newborns, Traces(BURST_SUPPRESSED, band_of(recordings.clear_burst_suppression_uv()))],
        infants=[traces for is_infant, traces in free if is_infant],
        adults=[traces for is_infant, traces in free if not is_infant],
        heartbeats=_body(babies, 0),
        breaths=_body(babies, 1),
        scenarios=list(_scenarios(random)),
        patting=list(_patting()),
        scenario_seizures=list(_scenario_seizures()),
        backgrounds=_synthetic(lambda: synthetic.background(random) * between(random, 1.5, 70), 3),
        discharges=_synthetic(lambda: _discharge(random), 16),
        mimics=_synthetic(lambda: _mimic(random), 12),
        nuisances=_synthetic(lambda: _drawn(random, _NUISANCES), 2),
    )
