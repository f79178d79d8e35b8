"""The course of real babies joined in a known order. The recordings start at 21:30."""

import csv
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from neocfm.app.chart.journal import open_journal
from neocfm.app.findings.age import Age
from neocfm.app.findings.course import TurnKind
from neocfm.app.findings.course_words import CourseWords
from neocfm.app.findings.seizures import Ruling, judge
from neocfm.app.findings.summary import Summary
from neocfm.app.findings.verdict import verdict_at
from neocfm.app.findings.verdict_words import label, sentence
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.opening import open_recording
from neocfm.dsp.states.kinds import Pattern, State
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
    assert words.story().endswith(f"flat since {words.time(summary.course.phases[-1].start_s)}.")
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
    assert span.split()[-2] in refusal("analyze", six_hours, *span.split())


def part_of(whole, start_min, end_min):
    return replace(whole, start_s=60 * start_min, end_s=60 * end_min)


def story(summary):
    return CourseWords(summary.course, summary.age).story()


@pytest.mark.parametrize(("start_min", "end_min"), [(240, 270), (168, 187), (0, 187), (244, 269)])
def test_time_that_was_not_assessed_stays_in_a_course_that_ends_just_after_it(whole, start_min, end_min):
    assert "not assessed" in story(part_of(whole, start_min, end_min))


def test_a_few_minutes_of_signal_do_not_speak_for_the_gaps_around_them(tmp_path):
    eeg_uv = joined_uv((NORMAL, 63))
    for start_min in (15, 33):
        eeg_uv[:, joined_babies.minutes(start_min, start_min + 15)] = 0
    summary = summary_of(write_babies(tmp_path / "a.edf", eeg_uv))
    assert "not assessed" in story(summary)


def test_a_fresh_worsening_is_dated_where_it_began(whole):
    summary = part_of(whole, 0, 209)
    turn = summary.course.turns[-1]
    assert (turn.kind, turn.time_s / 60) == (TurnKind.WORSENING, pytest.approx(205, abs=0.5))
    assert summary.course.asymmetries[-1].end_s == 209 * 60
    assert not summary.course.phases[-2].verdicts[0].mixed


def test_a_fresh_improvement_is_no_recovery_yet_and_does_not_soften_the_phase_before(whole):
    course = part_of(whole, 0, 152.5).course
    assert course.phases[-1].start_s / 60 == pytest.approx(150, abs=0.5)
    assert course.phases[-2].verdicts[0].voltage == "suppressed"
    assert TurnKind.RECOVERY not in [turn.kind for turn in course.turns]


def test_wherever_a_period_ends_its_course_ends_on_the_state_there(whole):
    for end_min in np.arange(57, 275, 0.7):
        course = part_of(whole, 50, round(30 * end_min) / 30).course
        for at_end, last in zip(course.at_end, course.phases[-1].patterns, strict=True):
            is_fresh = course.end_s - course.phases[-1].start_s < 120
            assert at_end.pattern in (Pattern.NONE, last) or (is_fresh and last > at_end.pattern), end_min
        assert not any(one.is_like(two) for one, two in pairwise(course.phases)), end_min


@pytest.mark.parametrize(
    ("start_min", "end_min", "left"),
    [(149, 153, "BS CNV"), (147, 153, "BS CNV"), (228, 233, "CLV CNV"), (55, 63, "FT BS"), (203, 207, "CNV CLV")],
)
def test_a_short_period_across_a_change_has_both_phases(whole, start_min, end_min, left):
    summary = part_of(whole, start_min, end_min)
    assert [phase.patterns[0].name for phase in summary.course.phases] == left.split()
    assert {pattern.name for pattern, _ in summary.verdicts[0].pattern_percent} == set(left.split())


def test_normal_since_does_not_run_on_into_a_gap(whole):
    summary = part_of(whole, 0, 171)
    assert story(summary).endswith("normal to 00:20, not assessed since 00:20.")
    assert label(summary.course.at_end[0]) == "Not assessed (no data)"


def test_hours_of_normal_do_not_hide_a_flat_end(tmp_path):
    summary = summary_of(write_babies(tmp_path / "a.edf", joined_uv((NORMAL, 95), (FLAT, 4))))
    assert sentence(summary.verdicts[0]).startswith("Mainly normal (CNV)")
    assert sentence(summary.verdicts[0]).endswith("flat at the end")


def test_a_rejected_rhythm_is_not_called_a_normal_background(tmp_path):
    path = joined_babies.write_status(tmp_path / "status.edf")
    (seizure,) = summary_of(path).seizures.seizures
    judge(open_journal(open_recording(path)), seizure, Ruling.REJECTED)
    summary = summary_of(path)
    assert not (summary.findings.states == State.NORMAL).any()
    assert label(summary.course.at_end[1]) == "Not assessed (rejected seizure)"


def test_a_side_is_never_normal_during_a_seizure_that_reaches_it(whole):
    findings = whole.findings
    for seizure in findings.seizures:
        rows = [index for index, channel in enumerate(findings.channels) if channel.name in seizure.channels]
        during = findings.states[rows, findings.steps_within(seizure.start_s, seizure.end_s)]
        assert not (during == State.NORMAL).any()
