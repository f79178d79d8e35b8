"""From one channel's score to seizures."""

import math
from typing import NamedTuple

import numpy as np

from neocfm.dsp.arrays import Array, true_runs
from neocfm.dsp.seizure.model import SeizureModel
from neocfm.dsp.steps import STEP_S

# What is found depends on the scores of so many steps before a run.
BEFORE_STEPS = 20

_SHORTEST_STEPS = 10 // STEP_S
# However sure the network is, it takes so many steps to confirm a seizure.
_FEWEST_STEPS = 3
# The score rises once a seizure fills most of the network's window, and falls when it has left a part of that.
_ONSET_LAG_STEPS, _END_LAG_STEPS = 5, 4
# A seizure's score sags once it is no longer larger than its own past. So it is held while its log odds stay this far
# above the lower quartile of those before it, and above a least value, until their shortfall adds up to the last.
_HOLDING_RISE, _LEAST_HOLDING, _ENDING_SHORTFALL = 1.3, -2.3, 5.0
_HOLDING_WITHOUT_PAST = -1.8


class _Hold(NamedTuple):
    """The step at which a seizure's score fell for good, and that by which this was known."""

    fall: int
    known: int


def _log_odds(score: Array) -> Array:
    inside = np.clip(score.astype(float), 1e-6, 1 - 1e-6)
    log_odds: Array = np.log(inside / (1 - inside))
    return log_odds


def _confirmed_rise(log_odds: Array, threshold: float) -> int | None:
    """Adds up a run's log odds, afresh when the sum falls below zero. Returns where the first sum to suffice began."""
    totals = np.concatenate([[0], np.cumsum(np.minimum(log_odds, threshold / (_FEWEST_STEPS - 0.5)))])
    enough = np.flatnonzero(totals - np.minimum.accumulate(totals) >= threshold)
    return int(np.argmin(totals[: enough[0]])) if len(enough) else None


def _holding_log_odds(before: Array, model: SeizureModel) -> float:
    known = np.sort(before[~np.isnan(before)])
    if len(known) < BEFORE_STEPS // 2:
        return _HOLDING_WITHOUT_PAST
    highest = math.log(model.end_score / (1 - model.end_score))
    return float(np.clip(known[len(known) // 4] + _HOLDING_RISE, _LEAST_HOLDING, highest))


def _held(log_odds: Array, fall: int, holding: float) -> _Hold:
    """Follows a seizure on from the end of a run. NaN ends it at once."""
    shortfall = 0.0
    for step in range(fall, len(log_odds)):
        shortfall += holding - log_odds.item(step)
        if shortfall <= 0:
            shortfall, fall = 0.0, step + 1
        elif not shortfall < _ENDING_SHORTFALL:
            return _Hold(fall, step + 1)
    return _Hold(len(log_odds), len(log_odds))


def _candidate_runs(score: Array, model: SeizureModel) -> list[list[int]]:
    likely_before = np.concatenate([[0], np.cumsum(score > 0.5)])
    runs = np.array(true_runs(score >= model.end_score), np.intp).reshape(-1, 2)
    candidates: list[list[int]] = runs[likely_before[runs[:, 1]] - likely_before[runs[:, 0]] >= _FEWEST_STEPS].tolist()
    return candidates


def find_seizures(score: Array, model: SeizureModel, bedside: bool) -> list[tuple[int, int]]:
    """The first step and the exclusive last one of each. NaN is no seizure.

    More score never removes an event or moves its onset. One that may still go on ends at `len(score)`.
    """
    threshold = model.thresholds.bedside if bedside else model.thresholds.elsewhere
    log_odds = _log_odds(score)
    events: list[tuple[int, int]] = []
    fall = 0
    for start, run_end in _candidate_runs(score, model):
        rise = _confirmed_rise(log_odds[start:run_end], threshold) if start >= fall else None
        if rise is None:
            continue
        holding = _holding_log_odds(log_odds[max(start - BEFORE_STEPS, 0) : start], model)
        fall = _held(log_odds, run_end, holding).fall
        first = max(start + rise - _ONSET_LAG_STEPS, events[-1][1] if events else 0)
        faded = fall < len(score) and not np.isnan(score[fall])
        end = max(fall - _END_LAG_STEPS * faded, first + _SHORTEST_STEPS)
        if end <= len(score):
            events.append((first, end))
    return events


def may_be_seizure(score: Array, model: SeizureModel) -> Array:
    """For each step of one channel: whether a seizure could be found or held there, whatever came before or follows."""
    log_odds = _log_odds(score)
    evidence = np.concatenate([[0], np.cumsum(np.fmax(log_odds, 0))])
    possible = np.zeros(len(score), bool)
    known = _held(log_odds, 0, _LEAST_HOLDING).known
    possible[:known] = True
    for start, run_end in true_runs(score >= model.end_score):
        is_enough = evidence[run_end] - evidence[start] >= min(model.thresholds)
        if is_enough or run_end == len(score):
            # A run that is this strong has made up any shortfall, so a hold that reaches past it needs no repeating.
            known = known if known > run_end else _held(log_odds, run_end, _LEAST_HOLDING).known
            possible[start:known] = True
    return possible
