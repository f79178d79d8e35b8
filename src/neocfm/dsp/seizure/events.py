"""From one channel's score to seizures."""

import numpy as np

from neocfm.dsp.arrays import Array, true_runs
from neocfm.dsp.seizure.model import SeizureModel
from neocfm.dsp.steps import STEP_S

_SHORTEST_STEPS = 10 // STEP_S
# However sure the network is, it takes so many steps to confirm a seizure.
_FEWEST_STEPS = 3
# The score rises once a seizure fills most of the network's window, and falls when it has left a part of that.
_ONSET_LAG_STEPS, _END_LAG_STEPS = 5, 4


def _log_odds(score: Array) -> Array:
    inside = np.clip(score.astype(float), 1e-6, 1 - 1e-6)
    log_odds: Array = np.log(inside / (1 - inside))
    return log_odds


def _confirmed_rise(score: Array, threshold: float) -> int | None:
    """Adds up a run's log odds, afresh when the sum falls below zero. Returns where the first sum to suffice began."""
    log_odds = np.minimum(_log_odds(score), threshold / (_FEWEST_STEPS - 0.5))
    totals = np.concatenate([[0], np.cumsum(log_odds)])
    enough = np.flatnonzero(totals - np.minimum.accumulate(totals) >= threshold)
    return int(np.argmin(totals[: enough[0]])) if len(enough) else None


def find_seizures(score: Array, model: SeizureModel, bedside: bool) -> list[tuple[int, int]]:
    """The first step and the exclusive last one of each. NaN is no seizure.

    More score never removes an event or moves its onset. One that goes on ends at `len(score)`.
    """
    threshold = model.thresholds.bedside if bedside else model.thresholds.elsewhere
    likely_before = np.concatenate([[0], np.cumsum(score > 0.5)])
    runs = np.array(true_runs(score >= model.end_score), np.intp).reshape(-1, 2)
    candidates = runs[likely_before[runs[:, 1]] - likely_before[runs[:, 0]] >= _FEWEST_STEPS]
    events: list[tuple[int, int]] = []
    for start, fall in candidates.tolist():
        rise = _confirmed_rise(score[start:fall], threshold)
        if rise is None:
            continue
        first = max(start + rise - _ONSET_LAG_STEPS, events[-1][1] if events else 0)
        faded = fall < len(score) and not np.isnan(score[fall])
        end = max(fall - _END_LAG_STEPS * faded, first + _SHORTEST_STEPS)
        if end <= len(score):
            events.append((first, end))
    return events


def may_be_seizure(score: Array, model: SeizureModel) -> Array:
    """For each step of one channel: whether its run could hold a seizure, whatever came before and comes after."""
    evidence = np.concatenate([[0], np.cumsum(np.fmax(_log_odds(score), 0))])
    possible = np.zeros(len(score), bool)
    for start, fall in true_runs(score >= model.end_score):
        is_cut_off = start == 0 or fall == len(score)
        possible[start:fall] = is_cut_off or evidence[fall] - evidence[start] >= min(model.thresholds)
    return possible
