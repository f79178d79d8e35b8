"""Parting a stored study between two babies, with a failure at each step."""

import shutil
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from neocfm.app.alarms.history import AlarmRecord, alarm_history, open_alarms
from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.limits import Limits
from neocfm.app.alarms.manager import Change
from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark, user_marks
from neocfm.app.chart.patient import Patient, current_patient, save_patient
from neocfm.app.chart.video import VideoLibrary
from neocfm.app.findings.seizures import Ruling, Seizure, Span, judge
from neocfm.app.monitoring.babies import move
from neocfm.app.monitoring.babies.move import finish_moves
from neocfm.app.monitoring.interrupted import close_interrupted, find_interrupted
from neocfm.app.recordings.opening import open_recording
from neocfm.app.recordings.study import tail_copy, tail_cut
from neocfm.app.recordings.study.baby_question import BabyAnswer
from neocfm.app.recordings.study.writer import StudyClosedError, StudyWriter
from neocfm.app.review.file_facts import summarise
from neocfm.app.review.preferences import Settings
from neocfm.app.review.settings_log import log_change, read_log
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.errors import CfmError
from tests.support.headbox import all_eeg
from tests.support.two_babies import Story, asking


@pytest.fixture
def path(tmp_path):
    return Story().signal(20).restart().signal(30, (7, 7, 7, 7)).write(tmp_path / "a.cfm")


def journal(path):
    return open_journal(open_recording(path))


def answer_new_baby(path):
    with asking(path) as questions:
        questions.answer(np.inf, BabyAnswer.NEW)


def part(path):
    answer_new_baby(path)
    finish_moves(path)
    return open_recording(path).continued_in


def assert_holds(path, start_s, end_s):
    np.testing.assert_array_equal(all_eeg(path), np.tile(np.arange(start_s * 250, end_s * 250), (4, 1)))


def disk_full(*_arguments, **_facts):
    raise sqlite3.OperationalError("database or disk is full")


def test_each_baby_has_its_own_signal_and_the_first_study_says_where_the_rest_went(path):
    second = part(path)
    assert_holds(path, 0, 20)
    assert_holds(second, 24, 54)
    first_facts, second_facts = (summarise(open_recording(each)) for each in (path, second))
    assert (first_facts["closed"], first_facts["gaps"], first_facts["impedance_kohm"]["C3"]) == (True, [], 3)
    assert (second_facts["closed"], second_facts["gaps"], second_facts["warnings"]) == (False, [], [])
    assert (open_recording(second).impedance_kohm(0, 30) == 7).all()
    assert (open_recording(second).start - open_recording(path).start).total_seconds() == 24
    assert second.name in first_facts["warnings"][0]
    assert open_recording(second).identity != open_recording(path).identity
    with pytest.raises(StudyClosedError, match=second.name):
        StudyWriter(path, reopen=True)
    # An earlier release knows nothing of the question, and must see one baby too.
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("SELECT max(first_sample) < 5000 FROM eeg").fetchone() == (1,)
        assert connection.execute("PRAGMA user_version").fetchone() == (1,)


def test_a_spell_with_the_electrodes_off_is_parted_inside_a_block(tmp_path):
    path = Story().signal(23).off(300).signal(600).write(tmp_path / "a.cfm")
    second = part(path)
    assert_holds(path, 0, 23)
    assert_holds(second, 23, 923)
    assert not np.isnan(open_recording(second).impedance_kohm(0, 900)).any()
    with asking(second) as questions:
        assert BabyAnswer.NONE not in [each.answer for each in questions.all]


def test_marks_rulings_and_video_go_to_their_baby(path):
    save_mark(journal(path), Mark(10, MarkKind.DRUG, "first"))
    key = save_mark(journal(path), Mark(12, MarkKind.CARE, "corrected"))
    save_mark(journal(path), Mark(30, MarkKind.CARE, "corrected", key=key))
    judge(journal(path), Seizure((Span("C3-P3", 34, 50),), exact_s=(34, 50)), Ruling.CONFIRMED)
    videos = VideoLibrary(open_recording(path), journal(path))
    videos.folder.mkdir()
    for start_s in (0, 30):
        (videos.folder / "draft").touch()
        videos.complete_segment(videos.folder / "draft", start_s, 10, simulated=True)
    second = part(path)
    assert [(mark.onset_s, mark.text) for mark in user_marks(journal(path))] == [(10, "first")]
    assert [(mark.onset_s, mark.text) for mark in user_marks(journal(second))] == [(6, "corrected")]
    assert journal(path).current("seizure") == {}
    (ruling,) = journal(second).current("seizure").values()
    assert (ruling["spans"], ruling["ruled_s"]) == ([["C3-P3", 10, 26]], [10, 26])
    for study, start_s in ((path, 0), (second, 6)):
        videos = VideoLibrary(open_recording(study), journal(study))
        videos.reload()
        assert [clip.start_s for clip in videos.clips] == [start_s]


def test_a_mark_in_the_gap_keeps_its_time_in_the_new_study(path):
    save_mark(journal(path), Mark(22, MarkKind.DRUG))
    second = open_recording(part(path))
    assert [mark.onset_s for mark in user_marks(journal(second.path))] == [0]
    assert [(gap.start_s, gap.end_s) for gap in second.timeline().gaps] == [(0, 2)]
    assert second.read_uv([0], 500, 501) == 24 * 250


def test_the_first_babys_alarm_does_not_sound_for_the_second(path):
    AlarmRecord(15, AlarmKind.SEIZURE, Change.RAISED, "").store(journal(path))
    AlarmRecord(30, AlarmKind.SEIZURE, Change.REMINDED, "").store(journal(path))
    AlarmRecord(40, AlarmKind.LEAD_OFF, Change.RAISED, "").store(journal(path))
    second = part(path)
    assert [(each.time_s, each.kind) for each in alarm_history(journal(second))] == [(16, AlarmKind.LEAD_OFF)]
    assert [each.kind for each in open_alarms(journal(path), 0)] == [AlarmKind.SEIZURE]


def test_a_name_that_was_typed_since_the_gap_names_neither_baby(path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("time.time", lambda: open_recording(path).start.timestamp())
        save_patient(journal(path), Patient("A", gestation_days=200))
    save_patient(journal(path), Patient("B", gestation_days=200))
    second = part(path)
    assert current_patient(journal(path)) == Patient("A", gestation_days=200)
    assert current_patient(journal(second)) == Patient()


def test_limits_that_were_set_since_the_gap_judge_neither_baby(path):
    log_change(journal(path), 30, Limits(), Limits(impedance=ImpedanceLimits(alarm_kohm=50)))
    second = part(path)
    assert [read_log(journal(study), Settings()).current for study in (path, second)] == [Settings(), Settings()]


def test_what_lies_between_unanswered_gaps_goes_to_neither_baby(tmp_path):
    path = Story().signal(20).restart().signal(20).restart().signal(20).restart().signal(20).write(tmp_path / "a.cfm")
    between = open_recording(part(path))
    assert_holds(path, 0, 20)
    assert between.timeline().span_s == 44
    assert "may mix two babies" in between.warnings[0]
    assert_holds(between.continued_in, 72, 92)
    assert open_recording(between.continued_in).warnings == ()


@pytest.mark.parametrize(
    ("where", "name", "fault"),
    [
        (shutil, "disk_usage", lambda _folder: SimpleNamespace(free=1e6)),
        (tail_copy.TailCopy, "_copy_some_impedance", disk_full),
        (tail_copy, "set_facts", disk_full),
    ],
)
def test_a_copy_that_fails_leaves_the_study_whole_with_a_warning_and_is_done_later(
    path, monkeypatch, where, name, fault
):
    whole_uv = all_eeg(path)
    answer_new_baby(path)
    with monkeypatch.context() as patch, pytest.raises(CfmError, match="full"):
        patch.setattr(where, name, fault)
        finish_moves(path)
    np.testing.assert_array_equal(all_eeg(path), whole_uv)
    assert "ANOTHER BABY" in open_recording(path).warnings[0]
    assert list(path.parent.glob("2*")) == []
    close_interrupted(path)
    assert_holds(path, 0, 20)
    assert_holds(open_recording(path).continued_in, 24, 54)
    assert find_interrupted([str(path)]) is None


@pytest.mark.parametrize(("where", "name"), [(tail_copy, "sync_folder"), (tail_cut, "set_facts")])
def test_once_the_copy_is_there_the_rest_is_left_out_and_the_new_study_is_resumed(path, monkeypatch, where, name):
    answer_new_baby(path)
    with monkeypatch.context() as patch, pytest.raises(CfmError, match="full"):
        patch.setattr(where, name, disk_full)
        finish_moves(path)
    assert_holds(path, 0, 20)
    assert np.isnan(open_recording(path).read_uv([0], 5000, 9000)).all()
    assert_holds(find_interrupted([str(path)]).path, 24, 54)
    assert open_recording(path).is_closed()


def test_nothing_is_removed_that_the_new_study_lacks(path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(sqlite3.Error):
        patch.setattr(move, "end_first_study", disk_full)
        part(path)
    with closing(sqlite3.connect(open_recording(path).continued_in)) as connection, connection:
        connection.execute("DELETE FROM eeg WHERE first_sample = 0")
    with pytest.raises(CfmError, match="none is removed"):
        move.end_first_study(path)
    open_recording(path).continued_in.unlink()
    assert open_recording(path).timeline().duration_s == 50
