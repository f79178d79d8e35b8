"""The course of real babies joined in a known order. The recordings start at 21:30."""

import csv

import pytest

from neocfm.app.findings.age import Age
from neocfm.app.findings.course import TurnKind
from neocfm.app.findings.course_words import CourseWords
from neocfm.app.findings.summary import Summary
from neocfm.app.findings.verdict import verdict_at
from neocfm.app.findings.verdict_words import label
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.opening import open_recording
from neocfm.dsp.states.kinds import Pattern
from tests.support import joined_babies
from tests.support.commands import cfm, cfm_json, refusal
from tests.support.joined_babies import BURST_SUPPRESSION, FLAT, NORMAL, joined_uv, write_babies
from tests.support.real_data import needs_real_data
from tests.support.recordings import findings_of

pytestmark = needs_real_data


def summary_of(path):
    recording = open_recording(path)
    findings = findings_of(recording)
    return Summary(findings, 0, findings.end_s, Age(Clock.of(recording)))


@pytest.fixture(scope="module")
def six_hours(tmp_path_factory):
    return joined_babies.write_course(tmp_path_factory.mktemp("course") / "course.edf")


@pytest.fixture(scope="module")
def whole(six_hours):
    return summary_of(six_hours)


def test_the_phases_are_those_that_were_joined(whole):
    phases = whole.course.phases
    assert [" ".join(pattern.name for pattern in phase.patterns) for phase in phases] == [
        "FT FT",
        "BS BS",
        "CNV CNV",
        "NONE NONE",
        "CNV CNV",
        "CLV CNV",
        "CNV CNV",
        "CNV NONE",
        "CNV CNV",
    ]
    starts_min = [phase.start_s / 60 for phase in phases]
    assert starts_min == pytest.approx([0, 60, 150, 170, 185, 205, 230, 245, 268], abs=1)


def test_recovery_and_asymmetry_are_events(whole):
    recovery = next(turn for turn in whole.course.turns if turn.kind is TurnKind.RECOVERY)
    assert (recovery.before, recovery.time_s) == (Pattern.BS, pytest.approx(150 * 60, abs=60))
    episode = next(each for each in whole.course.asymmetries if each.start_s > 185 * 60)
    assert episode.lower_side.lower() == "left"
    assert (episode.start_s / 60, episode.end_s / 60) == pytest.approx((205, 230), abs=2)


def test_each_seizure_is_counted_once(whole):
    for start_min, end_min in ((80, 82), (100, 101.5), (130, 134), (195, 197), (235, 236)):
        (found,) = (each for each in whole.seizures.seizures if each.end_s > 60 * start_min > each.start_s - 60)
        assert (found.start_s / 60, found.end_s / 60) == pytest.approx((start_min, end_min), abs=0.5)


def test_a_baby_who_has_gone_flat_is_told_as_flat(tmp_path):
    summary = summary_of(joined_babies.write_worse(tmp_path / "worse.edf"))
    words = CourseWords(summary.course, summary.age)
    assert [verdict.pattern for verdict in summary.course.at_end] == [Pattern.FT, Pattern.FT]
    assert words.story().endswith("flat since.")
    assert [label(verdict) for verdict in summary.verdicts] == ["Partly flat (FT)"] * 2
    assert any("read the course" in warning for warning in summary.warnings)


def test_a_short_collapse_is_seen_and_so_is_the_recovery_from_it(tmp_path):
    summary = summary_of(write_babies(tmp_path / "a.edf", joined_uv((NORMAL, 20), (FLAT, 8), (NORMAL, 20))))
    at_min = {minute: verdict_at(summary.findings, [0], 30 * minute).pattern for minute in (19, 21, 27, 33)}
    assert at_min[19] is at_min[33] is Pattern.CNV
    assert at_min[21] > Pattern.CNV
    assert at_min[27] >= Pattern.BS
    assert [turn.kind for turn in summary.course.turns] == [TurnKind.WORSENING, TurnKind.RECOVERY]


def test_a_bridged_side_is_not_assessed(tmp_path):
    summary = summary_of(joined_babies.write_bridged(tmp_path / "bridged.edf"))
    assert [verdict.pattern for verdict in summary.verdicts] == [Pattern.CNV, Pattern.NONE]
    assert summary.seizures.text == "none on the left; right not assessed"
    assert summary.asymmetry is None


def test_loose_electrodes_do_not_give_none_found(tmp_path):
    summary = summary_of(joined_babies.write_loose(tmp_path / "loose.edf"))
    assert summary.seizures.text == "not assessed"
    assert not any(verdict.pattern for verdict in summary.verdicts)


def test_one_long_seizure_leaves_the_background_unknown(tmp_path):
    summary = summary_of(joined_babies.write_status(tmp_path / "status.edf"))
    assert summary.seizures.count == 1
    assert not any(verdict.pattern for verdict in summary.verdicts)


def test_a_stretch_is_judged_alone(six_hours, tmp_path):
    plain = cfm_json("analyze", six_hours, "--start", 3600, "--end", 4500, "--csv", tmp_path / "trend.csv")
    alone = cfm_json("analyze", write_babies(tmp_path / "alone.edf", joined_uv((BURST_SUPPRESSION, 15))))
    for within, by_itself in zip(plain["channels"], alone["channels"], strict=True):
        assert within["pattern"] == by_itself["pattern"] == "BS"
        assert within["standard_upper_uv"] == pytest.approx(by_itself["standard_upper_uv"], abs=0.3)
    assert plain["seizures"]["count"] == alone["seizures"]["count"]
    times_s = [float(row["time_s"]) for row in csv.DictReader((tmp_path / "trend.csv").read_text().splitlines())]
    assert (min(times_s), max(times_s)) == (3600, 4499.5)


def test_a_seizure_that_crosses_the_edge_counts_only_what_is_inside(six_hours):
    seizures = cfm_json("analyze", six_hours, "--start", 131 * 60, "--end", 133 * 60)["seizures"]
    assert (seizures["count"], seizures["total_min"]) == (1, 2)


def test_a_stretch_in_a_gap_is_not_assessed(six_hours):
    printed = cfm("analyze", six_hours, "--start", 172 * 60, "--end", 180 * 60).stdout
    assert "Not assessed (no data)" in printed
    assert "none found" not in printed


@pytest.mark.parametrize("span", ["--start 50000", "--start 600 --end 300"])
def test_an_empty_stretch_is_refused(six_hours, span):
    assert "--start" in refusal("analyze", six_hours, *span.split())
