"""Trains the seizure detector and writes src/neocfm/resources/seizure_model.json.

Run as `python -m tests.evaluation.seizures.train [--cache FOLDER]`.
"""

import argparse
import json
from pathlib import Path

from tests.evaluation.seizures.folds import FOLD_COUNT, cross_validate, description_of, fitted_layers, pick_thresholds
from tests.evaluation.seizures.material import gather

ROOT = Path(__file__).resolve().parents[3]
MODEL = ROOT / "src" / "neocfm" / "resources" / "seizure_model.json"


def cache_parser(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--cache", type=Path, help="a folder that keeps the networks; empty it when training changes")
    return parser


def main():
    cache = cache_parser(__doc__).parse_args().cache
    material = gather()
    thresholds = pick_thresholds([trial for fold in cross_validate(material, cache) for trial in fold.trials])
    description = description_of(fitted_layers(material, FOLD_COUNT, cache), thresholds)
    MODEL.write_text(json.dumps(description, separators=(",", ":")) + "\n")
    print(f"Wrote {MODEL}, with {thresholds}")


if __name__ == "__main__":
    main()
