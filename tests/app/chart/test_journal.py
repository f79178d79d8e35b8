import shutil
import sqlite3
import time
from contextlib import closing
from dataclasses import replace

import pytest

from neocfm.app.chart import journal as journal_module
from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark, user_marks, withdraw_mark
from neocfm.app.recordings.opening import open_recording
from neocfm.errors import CfmError
from tests.support.edf_files import sines, write_edf
from tests.support.headbox import make_study

NOTE = Mark(2, MarkKind.NOTE, "'); DROP TABLE eeg; -- <b>żółty</b>")


def texts(path):
    return [mark.text for mark in user_marks(open_journal(open_recording(path)))]


def test_notes_travel_inside_a_study(tmp_path, monkeypatch):
    path = make_study(tmp_path / "study.cfm", 5)
    save_mark(open_journal(open_recording(path)), NOTE)
    monkeypatch.setenv("NEOCFM_HOME", str(tmp_path / "another computer"))
    assert (texts(path), list(tmp_path.iterdir())) == ([NOTE.text], [path])


def test_notes_on_a_source_file_follow_it_and_never_touch_it(tmp_path):
    path = write_edf(tmp_path / "a.edf", sines(["C3", "P3"]))
    before = path.read_bytes()
    save_mark(open_journal(open_recording(path)), NOTE)
    moved = shutil.move(path, tmp_path / "b.edf")
    write_edf(path, {"C3": sines(["C3"])["C3"] * 2, "P3": sines(["P3"])["P3"]})
    assert (texts(moved), texts(path), moved.read_bytes()) == ([NOTE.text], [], before)


def test_a_read_only_study_takes_notes_too(tmp_path, monkeypatch):
    path, append = make_study(tmp_path / "study.cfm", 5), journal_module._append
    before = path.read_bytes()
    monkeypatch.setattr(
        journal_module, "_append", lambda file, mode, row: append(file, "ro" if file == path else mode, row)
    )
    save_mark(open_journal(open_recording(path)), NOTE)
    assert (texts(path), path.read_bytes()) == ([NOTE.text], before)


def test_corrections_keep_their_history_even_if_the_clock_goes_back(tmp_path, monkeypatch):
    path = make_study(tmp_path / "study.cfm", 5)
    journal = open_journal(open_recording(path))
    note = replace(NOTE, key=save_mark(journal, NOTE))
    monkeypatch.setattr(time, "time", lambda: 5.0)
    save_mark(journal, replace(note, text="better"))
    assert texts(path) == ["better"]
    withdraw_mark(journal, note)
    assert (texts(path), len(journal.history("mark"))) == ([], 3)


def test_a_note_that_cannot_be_saved_says_so(tmp_path, monkeypatch):
    def disk_full(*_arguments):
        raise sqlite3.DatabaseError("database or disk is full")

    journal = open_journal(open_recording(make_study(tmp_path / "study.cfm", 5)))
    monkeypatch.setattr(journal_module, "_append", disk_full)
    with pytest.raises(CfmError, match=r"could not be saved.*disk is full"):
        save_mark(journal, NOTE)


def test_keeping_up_sees_this_process_at_once_and_another_within_a_second(tmp_path, monkeypatch):
    path, now_s = make_study(tmp_path / "study.cfm", 5), 100.0
    monkeypatch.setattr(time, "monotonic", lambda: now_s)
    journal = open_journal(open_recording(path))
    save_mark(open_journal(open_recording(path)), NOTE)
    journal.keep_up()
    assert len(journal.entries) == 1
    with closing(sqlite3.connect(path)) as other, other:
        other.execute("INSERT INTO journal SELECT * FROM journal")
    now_s += 1
    journal.keep_up()
    assert len(journal.entries) == 2
