"""Days of measurements, put together from a few minutes of each scenario."""

from functools import cache

import numpy as np

from neocfm.app.engine.method import compute
from neocfm.app.findings.channel_plan import standard_plan
from neocfm.app.findings.measurements import Field, MeasurementMethod, by_field
from tests.support.recordings import USUAL_LIMITS, scenario_recording

HOUR = 1800


def method_for(name):
    recording = scenario_recording(name, 240)
    return MeasurementMethod(recording, standard_plan(recording), *USUAL_LIMITS)


@cache
def measured(name):
    return compute(method_for(name))[:, 30:]


def long_values(seed, names=("term", "preterm", "burst-suppression", "flat", "heartbeat")):
    """Hours of changing patterns, with gaps, and with seizures of up to an hour and a half."""
    chance = np.random.default_rng(seed)
    values = np.hstack([np.tile(measured(chance.choice(names)), chance.integers(1, 9)) for _ in range(24)])
    for length in (8, 12, 40, 90, 300, 2700):
        first = chance.integers(values.shape[1] - length)
        by_field(values)[Field.SCORE, chance.integers(3), first : first + length] = 0.99
        values[:, (first := chance.integers(values.shape[1])) : first + length // 20] = np.nan
    return values
