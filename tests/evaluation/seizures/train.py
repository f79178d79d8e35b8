"""Trains the seizure detector and writes src/neocfm/resources/seizure_model.json.

Run as `python -m tests.evaluation.seizures.train [--cache FILE]`.
"""

import argparse
import json
from pathlib import Path

import numpy as np

from tests.evaluation.seizures import examples
from tests.evaluation.seizures.fitting import Recipe, TrainingSet, fit_network

MODEL = Path(__file__).resolve().parents[3] / "src" / "neocfm" / "resources" / "seizure_model.json"
NETWORKS = 5
ONSET_SCORE, END_SCORE = 0.7, 0.4


def training_set(cache=None):
    if cache and cache.exists():
        with np.load(cache) as arrays:
            columns = list(arrays.values())
        return TrainingSet(*(examples.Examples(*columns[first : first + 3]) for first in range(0, len(columns), 3)))
    mixed = examples.mixed_examples(np.random.default_rng(1), 80_000)
    steady = examples.negative_examples(np.random.default_rng(4), examples.Mixer.steady_negative, 7000)
    breathing = examples.negative_examples(np.random.default_rng(5), examples.Mixer.breathing_negative, 5000)
    data = TrainingSet(
        examples.joined([mixed, steady, breathing]),
        examples.scenario_examples(np.random.default_rng(2), 25),
        examples.real_bags(np.random.default_rng(3), 50),
    )
    if cache:
        with cache.open("wb") as file:
            np.savez(file, *(column for part in data for column in part))
    return data


def _rounded(values):
    return [_rounded(row) for row in values] if values.ndim else float(f"{values:.4g}")


def describe_model(data, count=NETWORKS):
    networks = [fit_network(np.random.default_rng(seed), data, Recipe()) for seed in range(count)]
    return {
        "onset_score": ONSET_SCORE,
        "end_score": END_SCORE,
        "features": examples.feature_names(),
        "limits": _rounded(np.quantile(data.mixed.features, [0, 1], axis=0)),
        "networks": [[[_rounded(values) for values in layer] for layer in layers] for layers in networks],
    }


def cache_parser(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--cache", type=Path, help="keeps the examples; delete it when they or the features change")
    return parser


def main():
    description = describe_model(training_set(cache_parser(__doc__).parse_args().cache))
    MODEL.write_text(json.dumps(description, separators=(",", ":")) + "\n")
    print(f"Wrote {MODEL}")


if __name__ == "__main__":
    main()
