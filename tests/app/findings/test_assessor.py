import numpy as np
import pytest

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark
from neocfm.app.findings import backgrounds
from neocfm.app.findings.assessor import Assessor, assess
from neocfm.app.findings.events import EventMarks
from neocfm.app.findings.measurements import Field, by_field
from neocfm.app.findings.seizures import Ruling, judge
from tests.support.measurements import HOUR, long_values, measured, method_for


def assert_same(grown, whole):
    for name in ("states", "patterns", "usable", "artefact", "bursts"):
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
        assert grown.latest_burden_min_per_h == whole.burden_min_per_h[-1]
        assert grown.worst_burden_min_per_h == whole.burden_min_per_h.max()
        if turn % 8 == 7 and grown.seizures:
            judge(journal, grown.seizures[-1], Ruling.REJECTED)
    assert len(whole.seizures) >= 3


def test_the_longest_interval_of_ten_minutes_is_at_most_ten_minutes():
    method = method_for("flat")
    values, journal = np.tile(measured("flat"), 120), open_journal(method.recording)
    assessor = Assessor(method, journal)
    assessor.assess(values[:, :-1])
    grown = assessor.assess(values, only_grown=True)
    assert_same(grown, assess(method, values, journal))
    assert grown.bursts[0].longest_interval_s[-1] == 600


def test_findings_that_grew_in_small_steps_equal_those_of_one_pass(monkeypatch):
    values, method = long_values(3)[:, : 6 * HOUR], method_for("term")
    chance = np.random.default_rng(3)
    # Brief seizures, many of them close enough to join.
    by_field(values)[Field.SCORE, :, HOUR : 3 * HOUR] = np.repeat(chance.random((3, HOUR // 2)) < 0.08, 4, axis=1)
    journal = open_journal(method.recording)
    assessor, marks = Assessor(method, journal), EventMarks()
    for end in [*range(1, values.shape[1], 37), values.shape[1]]:
        grown = assessor.assess(values[:, :end], only_grown=True)
        listed = marks.of(grown, assessor.unchanged_steps)
    monkeypatch.setattr(backgrounds, "_MINUTES_AT_ONCE", values.shape[1])
    whole = assess(method, values, journal)
    assert_same(grown, whole)
    assert listed == EventMarks().of(whole, 0)


def test_the_same_signal_gets_the_same_pattern_whatever_came_a_quarter_of_an_hour_before():
    method, later = method_for("term"), long_values(4)[:, :HOUR]
    results = []
    for name in ("flat", "term", "burst-suppression"):
        before = np.tile(measured(name), 20)
        by_field(before)[Field.SCORE, :, ::7] = 0.6
        results.append(assess(method, np.hstack([before, later]), open_journal(method.recording)))
    for other in results[1:]:
        np.testing.assert_array_equal(other.states[:, -3 * HOUR // 4 :], results[0].states[:, -3 * HOUR // 4 :])


@pytest.mark.parametrize("name", ["term", "flat"])
def test_a_new_step_reads_only_the_last_minutes_however_long_the_study(name):
    values, method = np.tile(measured(name), 200), method_for(name)
    journal = open_journal(method.recording)
    whole = assess(method, values, journal)
    assessor = Assessor(method, journal)
    assessor.assess(values[:, :-1])
    values[:, : -HOUR // 3] = 1
    assert_same(assessor.assess(values, only_grown=True), whole)
