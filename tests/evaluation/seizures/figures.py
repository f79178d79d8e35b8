"""What scored trials say of the detector."""

import numpy as np

from tests.evaluation.seizures.recordings import BANANA, BEDSIDE, FRONTAL
from tests.evaluation.seizures.trials import CLIP_S, OVERLAY_START_S, events_s

# The kind of trial and the channels, for each rate of false seizures.
FALSE_RATES = {
    "infants, bedside channels": ("infant", BEDSIDE),
    "infants, 18 channels": ("infant", BANANA),
    "adults, one channel": ("adult", FRONTAL),
}


def of_kind(trials, kind):
    return [trial for trial in trials if trial.kind == kind]


def false_counts(trials, model, kind, names):
    """For each person, the events and the hours."""
    counts = {}
    for trial in of_kind(trials, kind):
        count, hours = counts.get(trial.person, (0, 0))
        counts[trial.person] = (count + len(events_s(trial.score_on(names), model, names)), hours + trial.hours)
    return counts


def per_hour(counts):
    count, hours = np.sum(list(counts.values()), axis=0)
    return count / hours


def _has_event(trial, model, names):
    events = events_s(trial.score_on(names), model, names)
    if trial.kind.startswith("overlaid"):
        return any(start_s < OVERLAY_START_S + CLIP_S and end_s > OVERLAY_START_S for start_s, end_s in events)
    return bool(events)


def found_shares(trials, model, kind, names):
    """For each baby, the share of its trials with an event."""
    found = {}
    for trial in of_kind(trials, kind):
        found.setdefault(trial.person, []).append(_has_event(trial, model, names))
    return {person: np.mean(flags) for person, flags in found.items()}


def clip_scores(trials, kind, names):
    """The mean over time of the highest score of any channel."""
    return np.array([np.nanmean(np.fmax.reduce(trial.score_on(names), axis=0)) for trial in of_kind(trials, kind)])


def area_under_curve(positives, negatives):
    return np.mean(np.sign(positives[:, np.newaxis] - negatives) + 1) / 2
