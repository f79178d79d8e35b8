"""From one channel's score to seizures."""

import numpy as np

from neocfm.dsp.arrays import Array, true_runs
from neocfm.dsp.seizure.model import SeizureModel
from neocfm.dsp.steps import STEP_S

_SHORTEST_STEPS = 10 // STEP_S
_CONFIRMING_STEPS = 3
# The score rises once a seizure fills most of the window, and falls when little of it is left there.
_ONSET_LAG_STEPS, _END_LAG_STEPS = 6, 5


def find_seizures(score: Array, model: SeizureModel) -> list[tuple[int, int]]:
    """The first step and the exclusive last one of each. NaN is no seizure.

    More score never removes an event or moves its onset. One that goes on ends at `len(score)`.
    """
    sure_before = np.concatenate([[0], np.cumsum(score >= model.onset_score)])
    runs = np.array(true_runs(score >= model.end_score), np.intp).reshape(-1, 2)
    confirmed = runs[sure_before[runs[:, 1]] - sure_before[runs[:, 0]] >= _CONFIRMING_STEPS]
    events: list[tuple[int, int]] = []
    for rise, fall in confirmed.tolist():
        first = max(rise - _ONSET_LAG_STEPS, events[-1][1] if events else 0)
        faded = fall < len(score) and not np.isnan(score[fall])
        end = max(fall - _END_LAG_STEPS * faded, first + _SHORTEST_STEPS)
        if end <= len(score):
            events.append((first, end))
    return events
