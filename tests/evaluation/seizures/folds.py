"""Cross-validation by person: each fold's EEG is scored by a network that has seen none of its people."""

import json
from typing import NamedTuple

import numpy as np

from neocfm.dsp.seizure.model import SeizureModel, Thresholds
from tests.evaluation.seizures.figures import FALSE_RATES, false_counts, per_hour
from tests.evaluation.seizures.mixing import Recipe
from tests.evaluation.seizures.trials import trials_of

FOLD_COUNT = 3
END_SCORE = 0.25
# A few hours of infants cannot vouch for less than the lowest, and hold few of a ward's artefacts.
_THRESHOLDS = np.arange(7, 30, 0.5).tolist()
_LEAST_RATIO_ELSEWHERE = 1.5
# The false seizures an hour that a threshold may allow.
_ALLOWED_PER_HOUR = {"infants, bedside channels": 0.5, "infants, 18 channels": 1.5, "adults, one channel": 0.8}


class Fold(NamedTuple):
    people: set[str]
    model: SeizureModel
    trials: list


def _people_by_fold(material):
    """Each fold gets its share of every kind of person."""
    folds = [set() for _ in range(FOLD_COUNT)]
    for part in (material.seizure_babies, material.newborns, material.infants, material.adults):
        for index, person in enumerate(sorted({each.person for each in part})):
            folds[index % FOLD_COUNT].add(person)
    return folds


def _rounded(values):
    return [_rounded(row) for row in values] if values.ndim else float(f"{values:.4g}")


def fitted_layers(material, seed, kept_in=None):
    """As the model's file has them. With a folder, they are fitted only if they are not there yet."""
    path = kept_in and kept_in / f"network{seed}.json"
    if path and path.exists():
        return json.loads(path.read_text())
    from tests.evaluation.seizures.fitting import fit_network  # Only fitting needs PyTorch.

    network = fit_network(material, Recipe(), seed)
    layers = {name: [_rounded(values) for values in layer] for name, layer in network.items()}
    if path:
        kept_in.mkdir(exist_ok=True)
        path.write_text(json.dumps(layers))
    return layers


def description_of(layers, thresholds):
    return {"thresholds": thresholds._asdict(), "end_score": END_SCORE, "network": layers}


def with_thresholds(thresholds, layers=None):
    """Without layers, the model can find events in scores, but makes none."""
    return SeizureModel.from_description(description_of(layers or {}, thresholds), "")


def _lowest_within_limits(trials, candidates, titles):
    for thresholds in candidates:
        counts = {title: false_counts(trials, with_thresholds(thresholds), *FALSE_RATES[title]) for title in titles}
        if all(per_hour(counts[title]) <= _ALLOWED_PER_HOUR[title] for title in titles):
            return thresholds
    raise ValueError(f"No threshold keeps the false seizures an hour within {_ALLOWED_PER_HOUR}")


def pick_thresholds(trials):
    """The lowest that keep all false rates within what is allowed. It looks at no seizure."""
    alike = (Thresholds(each, each) for each in _THRESHOLDS)
    bedside, _ = _lowest_within_limits(trials, alike, ["infants, bedside channels"])
    stricter = (Thresholds(bedside, each) for each in _THRESHOLDS if each >= _LEAST_RATIO_ELSEWHERE * bedside)
    return _lowest_within_limits(trials, stricter, FALSE_RATES)


def cross_validate(material, kept_in=None):
    """Each fold's thresholds are picked on the people of the other folds."""
    all_people = _people_by_fold(material)
    all_layers = [fitted_layers(material.without(people), seed, kept_in) for seed, people in enumerate(all_people)]
    scored = []
    for people, layers in zip(all_people, all_layers, strict=True):
        network = with_thresholds(Thresholds(0, 0), layers).network
        scored.append([trial.scored_by(network) for trial in trials_of(people)])
    folds = []
    for people, layers, trials in zip(all_people, all_layers, scored, strict=True):
        thresholds = pick_thresholds([trial for others in scored if others is not trials for trial in others])
        folds.append(Fold(people, with_thresholds(thresholds, layers), trials))
    return folds
