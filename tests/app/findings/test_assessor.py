from functools import cache

import numpy as np
import pytest

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark
from neocfm.app.engine.method import compute
from neocfm.app.findings import assessor as assessor_module
from neocfm.app.findings.assessor import Assessor, assess
from neocfm.app.findings.events import EventMarks
from neocfm.app.findings.measurements import Field, MeasurementMethod, by_field
from neocfm.app.findings.seizures import Verdict, judge
from neocfm.app.recordings.montages import default_montage
from tests.support.recordings import USUAL_LIMITS, scenario_recording

HOUR = 1800


def method_for(name):
    recording = scenario_recording(name, 240)
    return MeasurementMethod(recording, default_montage(recording).channels, *USUAL_LIMITS)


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


def assert_same(grown, whole):
    for name in ("states", "background", "artefact", "bursts"):
        np.testing.assert_array_equal(getattr(grown, name), getattr(whole, name))
    assert grown.seizures == whole.seizures


@pytest.mark.parametrize("seed", range(3))
def test_findings_that_grew_equal_those_made_at_once(seed):
    values, method = long_values(seed), method_for("term")
    journal, chance = open_journal(method.recording), np.random.default_rng(seed)
    assessor, marks = Assessor(method, journal), EventMarks()
    for turn, end in enumerate(np.sort(chance.integers(HOUR, values.shape[1], 24))):
        if turn % 6 == 5:
            save_mark(journal, Mark(float(chance.integers(2 * end)), MarkKind.CARE, duration_s=600))
        grown, whole = assessor.assess(values[:, :end], only_grown=True), assess(method, values[:, :end], journal)
        assert_same(grown, whole)
        assert marks.of(grown, assessor.unchanged_steps) == EventMarks().of(whole, 0)
        if turn % 8 == 7 and grown.seizures:
            judge(journal, grown.seizures[-1], Verdict.REJECTED)
    assert len(whole.seizures) >= 3


def test_an_interval_of_hours_keeps_its_length():
    method = method_for("flat")
    values, journal = np.tile(measured("flat"), 120), open_journal(method.recording)
    assessor = Assessor(method, journal)
    assessor.assess(values[:, :-1])
    grown = assessor.assess(values, only_grown=True)
    assert_same(grown, assess(method, values, journal))
    assert grown.bursts[0].longest_interval_s[-1] > 5 * 3600


def test_a_new_step_costs_an_hour_of_work_however_long_the_study(monkeypatch):
    method = method_for("term")
    values, lengths = np.tile(measured("term"), 200), []
    assessor, background = Assessor(method, open_journal(method.recording)), assessor_module._background
    assessor.assess(values[:, :-1])
    monkeypatch.setattr(
        assessor_module, "_background", lambda own, *rest: lengths.append(own.shape[1]) or background(own, *rest)
    )
    assessor.assess(values, only_grown=True)
    assert HOUR < max(lengths) < 1.1 * HOUR
