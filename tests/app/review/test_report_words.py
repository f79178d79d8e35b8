"""The handover and the report on recordings joined from real babies."""

import math
from datetime import timedelta

import numpy as np
import pytest

from neocfm.app.alarms.history import AlarmRecord
from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.manager import Alarm, Change, Condition
from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark
from neocfm.app.chart.patient import Patient, save_patient
from neocfm.app.findings.seizures import Ruling, Seizure, Span, judge
from neocfm.app.recordings.opening import open_recording
from neocfm.app.recordings.study.baby_question import UNCONFIRMED_TEXT
from neocfm.app.review import report_contents, report_eeg, strip_kinds
from neocfm.app.review.first_page import first_page
from neocfm.app.review.handover import Present
from neocfm.app.review.hours import hour_table
from neocfm.app.review.preferences import EegView
from neocfm.app.review.report_plan import Asked, ReportPlan
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.dsp.electrodes import BEDSIDE, Side, side_of
from neocfm.dsp.states.kinds import State
from tests.support import joined_babies as babies
from tests.support.periods import analysed
from tests.support.real_data import needs_real_data

pytestmark = needs_real_data
END_S = 9000
NO_PLAN = ReportPlan()


def write_short_course(path):
    """From 21:30: flat to 21:45, burst-suppression to 22:00, then normal to 00:00.

    Seizures at 22:10 and 22:25, a gap from 22:40 to 22:50.
    The left is low from 23:00 to 23:20, and C4 loose from 23:35 to 23:50.
    """
    eeg_uv = babies.joined_uv((babies.FLAT, 15), (babies.BURST_SUPPRESSION, 15), (babies.NORMAL, 120))
    eeg_uv[:, babies.minutes(40, 44)] = babies.mirrored_uv(babies.SEIZURE, 240)
    eeg_uv[:, babies.minutes(55, 56)] = babies.mirrored_uv(babies.SEIZURE, 60)
    eeg_uv[[side_of(name) is Side.LEFT for name in BEDSIDE], babies.minutes(90, 110)] *= 0.35
    times_s = np.arange(900 * babies.RATE_HZ) / babies.RATE_HZ
    eeg_uv[BEDSIDE.index("C4"), babies.minutes(125, 140)] += 400 * np.sin(2 * np.pi * 50 * times_s)
    return babies.write_babies(path, eeg_uv, gap_min=(70, 80), notes={2700: "Phenobarbital", 3600: "Levetiracetam"})


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NEOCFM_HOME", str(folder))
        recording = open_recording(write_short_course(folder / "course.edf"))
        journal = open_journal(recording)
        save_patient(journal, Patient("Ada", born=recording.start - timedelta(hours=2), gestation_days=39 * 7 + 5))
        save_mark(journal, Mark(1740, MarkKind.COOLING))
        save_mark(journal, Mark(7000, MarkKind.CLINICAL_SEIZURE))
        for time_s, kind in ((2420, AlarmKind.SEIZURE), (3320, AlarmKind.SEIZURE), (7510, AlarmKind.LEAD_OFF)):
            AlarmRecord(time_s, kind, Change.RAISED, "").store(journal)
        return analysed(recording)


def findings_in(session, start_s=0, end_s=math.inf):
    return dict(first_page(session.period(start_s, end_s)).findings)


def excerpts_in(session, start_s=0, end_s=math.inf, plan=NO_PLAN):
    return report_eeg.excerpts(session.period(start_s, end_s), plan, Asked(), session.eeg.montage.channels, EegView())


def test_the_first_page_keeps_its_order(course):
    text = first_page(course.period(0, END_S)).text
    titles = ("Patient", "Period", "At the end", "Course", "Phase", "Turning", "Seizures", "Drugs", "Signal", "Clinic")
    starts = [text.index(f"\n{title}") for title in titles]
    assert starts == sorted(starts)
    assert text.endswith("Name  Date  Signature")


def test_a_baby_who_has_gone_flat_is_flat_before_anything_else(tmp_path):
    eeg_uv = babies.joined_uv((babies.NORMAL, 25), (babies.FLAT, 6))
    session = analysed(open_recording(babies.write_babies(tmp_path / "worse.edf", eeg_uv)))
    _, at_end = first_page(session.period(0, math.inf)).at_end
    assert at_end.count("Flat (FT)") == 2
    assert session.handover(0, math.inf).page("Ada").state == f"At the end:  {at_end}"


def test_a_seizure_that_goes_on_at_the_end_is_said_there(course):
    assert "Suspected seizure going on since 22:" in first_page(course.period(0, 2520)).at_end[1]
    assert "going on" not in first_page(course.period(0, END_S)).at_end[1]


def test_the_course_does_not_end_on_normal_over_a_seizure(course):
    during = dict(course.handover(0, 2520).summary_rows())["Course"]
    assert during.split(". ")[-1].startswith("Suspected seizure going on since 22:")
    assert dict(course.handover(0, 3000).summary_rows())["Course"].endswith("see Seizures.")
    assert "eizure" not in dict(course.handover(0, 1500).summary_rows())["Course"]


def test_an_hour_names_a_short_seizure_on_both_sides(course):
    for side in hour_table(course.period(0, 2520)).hours[-1].sides:
        assert side.title[-1].words == "Seizure"


def test_the_time_in_seizure_is_told_apart_from_the_time_not_searched(course):
    _, length, missed = dict(course.handover(2400, 5000).summary_rows())["Seizures"].split(". ")
    assert length.startswith("Time in seizure: ")
    assert missed.startswith("Others could have been missed (not assessed for 10 min")


def test_a_doubt_about_the_baby_is_not_listed_among_the_drugs(tmp_path):
    path = babies.write_babies(tmp_path / "a.edf", babies.joined_uv((babies.NORMAL, 12)), notes={120: UNCONFIRMED_TEXT})
    rows = dict(analysed(open_recording(path)).handover(0, math.inf).summary_rows())
    assert (rows["Drugs, cooling"], rows["Same baby"]) == ("none marked in neocfm", "Not confirmed from 21:32 on.")


def test_each_phase_has_its_numbers_by_side(course):
    flat, bursts, *_ = first_page(course.period(0, END_S)).phases
    assert flat[0].times in ("21:30–21:44", "21:30–21:45")
    assert flat[0][1:4] == ("2 h of life", "Left", "Flat (FT)")
    assert (flat[1].side, flat[1].voltage_class, flat[1].margins[-2:]) == ("Right", "suppressed", "µV")
    assert int(bursts[0].bursts_per_hour) > 50
    assert bursts[0].longest_interval.endswith("(usual: up to 6 s)")


def test_the_handover_and_the_report_say_the_same(course):
    page = first_page(course.period(0, END_S))
    handover = dict(course.handover(0, END_S).summary_rows())
    for title, text in [page.story, *page.findings]:
        shared, *_ = text.partition("Channels searched")
        assert handover.get(title, shared).split() == shared.split()


def test_an_episode_of_asymmetry_is_told_after_it_has_passed(course):
    assert findings_in(course)["Asymmetry"].startswith("23:0")
    assert "Left lower" in findings_in(course)["Asymmetry"]


def test_gaps_and_artefacts_are_named_by_side(course):
    left, right = findings_in(course)["Signal quality"].splitlines()
    assert "22:40–22:50" in left
    assert ("mains hum" in left, "23:35–23:50 mains hum" in right) == (False, True)
    assert any("Artefact: mains hum, Right" in text for _, text in report_contents.mark_rows(course.period(0, END_S)))


@pytest.mark.parametrize(
    ("write", "seizures"), [(babies.write_loose, "not assessed"), (babies.write_bridged, "none on the left; right not")]
)
def test_what_was_not_searched_is_not_called_free_of_seizures(tmp_path, write, seizures):
    session = analysed(open_recording(write(tmp_path / "a.edf")))
    assert findings_in(session)["Seizures"].startswith(seizures)
    assert findings_in(session)["Asymmetry"] == "not assessed"
    assert set(hour_table(session.period(0, math.inf)).figures[0].texts) == {"?"}


def test_an_hour_is_in_time_order_and_names_its_long_abnormal_part(course):
    left, right = hour_table(course.period(0, END_S)).hours[-1].sides
    assert [spell.words for spell in left.title] == ["Low voltage", "Normal"]
    assert [spell.words for spell in right.title] == ["Normal", "Not assessed"]
    assert (left.kinds[300], left.kinds[-1]) == (State.DEPRESSION, State.NORMAL)
    assert hour_table(course.period(0, END_S)).hours[0].sides[0].kinds[200] == strip_kinds.FLAT
    assert (right.kinds[300], right.kinds[1300]) == (State.NORMAL, State.ARTEFACT)


def test_the_hours_add_up_and_count_seizures_seen_at_the_bedside(course):
    period = course.period(0, END_S)
    rows = {row.title: row.texts for row in hour_table(period).figures}
    assert sum(int(text) for text in rows["Seizures in the EEG"] if text.isdigit()) == period.summary.seizures.count
    assert (rows["Seen at the bedside"], rows["Notes in the file"]) == (("–", "–", "1"), ("–", "2", "–"))
    assert "1 seen at the bedside" in findings_in(course)["Seizures"]


def test_a_part_period_counts_only_its_own_seizure_time(course):
    text = findings_in(course, 2520, 3000)["Seizures"]
    assert text.startswith("1 suspected, at 22:")
    assert ("4 min" in text, "worst" in text) == (False, False)


def test_cooling_from_before_the_period_and_the_files_annotations_are_told(course):
    assert findings_in(course, 7200)["Drugs, cooling"] == (
        "cooling since 21:59; notes in the file from other times may name drugs"
    )
    assert findings_in(course)["Drugs, cooling"] == (
        "21:59 Cooling begins; notes in the file, which may name drugs: 22:15 Phenobarbital; 22:30 Levetiracetam"
    )
    assert findings_in(course, 0, 1500)["Drugs, cooling"].startswith("none marked in neocfm")


def test_what_was_stored_for_other_times_is_left_out_or_noted(course):
    plan = ReportPlan("Recovered.", eeg_times_s=(600, 8000))
    part = course.period(0, 1500)
    assert "may speak of times outside this period" in first_page(part, plan=plan).text
    assert "may speak" not in first_page(course.period(0, END_S), plan=plan).text
    assert first_page(part, plan=plan, asked=Asked("Flat.")).conclusion[0][1] == "Flat."
    assert [each.time_s for each in excerpts_in(course, 0, 1500, plan) if "Chosen" in each.title] == [600]
    assert "23:43:20" in report_eeg.left_out_notes(part, plan, Asked())[0]


def test_each_seizure_has_its_onset_and_each_pattern_a_page(course):
    excerpts = excerpts_in(course)
    for seizure in course.findings.current.seizures:
        [excerpt] = [each for each in excerpts if course.time_base.clock.full_text(seizure.start_s) in each.title]
        assert (excerpt.time_s, excerpt.lead_s > 0) == (seizure.start_s, True)
        assert set(seizure.channels) <= {channel.name for channel in excerpt.channels}
    backgrounds = [each.title for each in excerpts if each.title.startswith("Background")]
    assert [sum(f"({code}" in title for title in backgrounds) for code in ("FT", "BS", "CLV", "CNV")] == [1] * 4


def test_many_seizures_get_a_bounded_number_of_pages(tmp_path):
    recording = open_recording(babies.write_babies(tmp_path / "a.edf", babies.joined_uv((babies.NORMAL, 15))))
    for minute in range(14):
        judge(open_journal(recording), Seizure((Span("", 60 * minute + 20, 60 * minute + 40),)), Ruling.CONFIRMED)
    session = analysed(recording)
    assert sum("seizure" in each.title for each in excerpts_in(session)) == report_eeg.MOST_SEIZURES
    assert "Of 14 seizures, 4 have no page" in report_eeg.left_out_notes(session.period(0, 900), NO_PLAN, Asked())[0]


@pytest.mark.parametrize(("swing_uv", "uv_per_mm"), [(2, 7), (240, 50), (np.nan, 7), (1e6, 1000)])
def test_the_gain_fits_but_never_magnifies_a_flat_trace(swing_uv, uv_per_mm):
    assert report_eeg.fitting_gain_uv_per_mm(np.full((2, 100), swing_uv), 5, 7) == uv_per_mm


def test_the_handover_starts_with_now_and_the_open_alarms(course):
    present = Present(END_S, True, (Alarm(AlarmKind.SEIZURE, Condition(), ended=True),))
    now, alarms = course.handover(0, END_S, present).page("Ada").state.splitlines()
    assert now.startswith("Now, 00:00:00:  Left: Normal (CNV)")
    assert alarms == "Open alarms:  Suspected seizure (over, not acknowledged)"


@pytest.mark.parametrize("receiving", [True, False])
@pytest.mark.parametrize("alarms", [(), (Alarm(AlarmKind.SEIZURE, Condition()),)])
def test_the_handover_tells_what_lasts_after_its_alarm(course, receiving, alarms):
    present = Present(END_S, receiving, alarms, ("Flat on the left",))
    assert dict(course.handover(0, END_S, present).state_rows())["Open alarms"].endswith("watching: Flat on the left")


def test_the_handover_says_that_the_signal_is_lost_now(course):
    present = Present(END_S + 130, False, (Alarm(AlarmKind.NO_DATA, Condition()),))
    now, alarms, _ = course.handover(0, END_S, present).page("Ada").state.splitlines()
    assert now == "Now, 00:02:10:  NO SIGNAL since 00:00:00 (2 min 10 s). The state is not known."
    assert "No data from the headbox" in alarms


def test_the_handover_lists_the_periods_alarms(course):
    assert dict(course.handover(0, END_S).summary_rows())["Alarms"] == "Suspected seizure 22:10, 22:25; Lead off 23:35"
    assert dict(course.handover(3600, END_S).summary_rows())["Alarms"] == "Lead off 23:35"


def test_an_unfinished_analysis_is_said_at_the_top(course, monkeypatch):
    monkeypatch.setattr(ShownFindings, "unfinished_text", "Not finished.")
    monkeypatch.setattr(ShownFindings, "verdict_at", lambda *_: None)
    page = course.handover(0, END_S).page("Ada")
    assert page.state == "At the end:  Not analysed yet.\nNot finished."
    assert "Seizures:  so far" in page.summary


@pytest.mark.parametrize("span_s", [(0, 0), (0, 1), (4300, 4400), (8999, 9000)])
def test_a_period_with_little_or_nothing_in_it_still_has_a_handover(course, span_s):
    assert "Seizures:  not assessed" in course.handover(*span_s).page("Ada").text
