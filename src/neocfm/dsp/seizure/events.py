"""From one channel's score to seizures."""

import numpy as np

from neocfm.dsp.arrays import Array, true_runs
from neocfm.dsp.seizure.model import SeizureModel


def find_seizures(score: Array, model: SeizureModel) -> list[tuple[int, int]]:
    return [
        (max(first - 4, 0), end)
        for first, end in true_runs(score >= model.end_score)
        if end >= 5 and np.sum(score[first:end] >= model.onset_score) >= 3
    ]
