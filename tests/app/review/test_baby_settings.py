"""Limits and view belong to one baby, and the unit's defaults to the computer."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from neocfm.app.alarms.limits import Limits
from neocfm.app.chart.journal import Journal, open_journal
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review import baby_preferences
from neocfm.app.review.preferences import (
    EegView,
    Preferences,
    Settings,
    ThemeName,
    TrendView,
    View,
    load_preferences,
    preferences_path,
)
from neocfm.app.review.session import Session
from neocfm.app.review.trend_rows import Grouping
from neocfm.app.system.folders import user_folder
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.display_filter import DisplayFilter
from neocfm.dsp.states.limits import StateLimits
from neocfm.errors import CfmError
from tests.support.edf_files import write_edf
from tests.support.headbox import make_study
from tests.support.signals import sine

FIXTURES = Path(__file__).parents[2] / "fixtures"
LOWERED = Settings(Limits(StateLimits(lower_uv=3)))
RAISED = Settings(Limits(StateLimits(lower_uv=6)))
MEAN = Settings(view=View(TrendView(grouping=Grouping.MEAN), EegView(uv_per_mm=50)))


@pytest.fixture
def open_session():
    sessions = []

    def make(path, preferences=None, journal=None):
        sessions.append(Session(open_recording(path), preferences or load_preferences()[0], journal))
        return sessions[-1]

    yield make
    for session in sessions:
        session.close()


@pytest.fixture
def study(tmp_path):
    return make_study(tmp_path / "a.cfm", 10)


@pytest.fixture
def edf(tmp_path):
    write_edf(tmp_path / "a.edf", dict.fromkeys(("C3-P3", "C4-P4"), sine(10, 20, 10)[0]))
    return tmp_path / "a.edf"


def change(session, settings):
    session.preferences.use(settings)
    session.apply_view()
    session.preferences.save()
    session.keep_up()


def titles(session):
    return [badge.title for badge in session.badges()]


def listed(session, words):
    return [mark.text for mark, _ in session.marks.search(words)]


@pytest.mark.parametrize("kind", ["study", "edf"])
def test_settings_stay_with_their_baby_and_do_not_reach_the_next(kind, request, open_session, tmp_path):
    path = request.getfixturevalue(kind)
    unit = Preferences()
    changed = Settings(LOWERED.limits, MEAN.view)
    change(open_session(path, unit), changed)
    again = open_session(path)
    assert again.preferences.settings == changed
    assert again.findings.current.limits.lower_uv == 3
    assert titles(again) == ["Limits changed", "View changed"]
    assert unit == load_preferences()[0] == Preferences()
    assert open_session(make_study(tmp_path / "next.cfm", 5), again.preferences).badges() == []


def test_each_change_is_listed_with_its_old_and_new_value(study, open_session):
    session = open_session(study)
    for settings in (LOWERED, LOWERED, MEAN):
        change(session, settings)
    assert listed(session, "limit") == [
        "Limit: 5 µV → 3 µV (Normal lower margin from)",
        "Limit: 3 µV → 5 µV (Normal lower margin from)",
    ]
    assert listed(session, "view") == [
        "View: each channel → mean of all (Trends)",
        "View: 7 µV/mm → 50 µV/mm (EEG size)",
    ]


def test_the_handover_has_the_badge_and_tells_of_limits_that_were_put_back(study, open_session):
    session = open_session(study)
    change(session, LOWERED)
    (badge,) = session.handover(0, 10).page("Ada").badges
    assert "Normal lower margin from 3 µV (usually 5 µV). This was set for this baby." in badge.detail
    change(session, Settings())
    page = session.handover(0, 10).page("Ada")
    assert not page.badges
    assert "5 µV → 3 µV" in page.summary


def test_the_standard_view_leaves_the_limits(study, open_session):
    session = open_session(study)
    change(session, Settings(LOWERED.limits, MEAN.view))
    session.reset_view()
    session.preferences.save()
    assert len(session.trends.lanes) == 2
    assert titles(session) == titles(open_session(study)) == ["Limits changed"]


def test_a_montage_that_is_gone_has_no_badge(study, open_session):
    session = open_session(study)
    session.montages.save_own("Mine", ("C3-C4",), "")
    session.apply_view()
    session.preferences.save()
    assert "EEG montage: Mine" in open_session(study).badges()[0].detail
    assert open_session(study, Preferences()).badges() == []


def test_later_defaults_do_not_rewrite_a_baby(study, open_session):
    Preferences().save_defaults(LOWERED)
    session = open_session(study)
    change(session, replace(LOWERED, view=MEAN.view))
    session.preferences.save_defaults(RAISED)
    assert session.preferences.limits.lower_uv == open_session(study).preferences.limits.lower_uv == 3
    assert load_preferences()[0].settings == RAISED


def test_an_older_window_saves_the_theme_and_not_its_stale_defaults(study, open_session):
    session = open_session(study)
    Preferences().save_defaults(RAISED)
    session.preferences.theme = ThemeName.LIGHT
    session.preferences.save()
    stored, _ = load_preferences()
    assert (stored.theme, stored.settings) == (ThemeName.LIGHT, RAISED)


def test_another_window_follows_the_limits_and_keeps_its_view(study, open_session):
    bedside = open_session(study)
    change(open_session(study), Settings(LOWERED.limits, MEAN.view))
    bedside.keep_up()
    assert bedside.findings.current.limits.lower_uv == 3
    assert titles(bedside) == ["Limits changed"]


def test_a_change_that_cannot_be_saved_says_so_until_it_is(study, open_session, monkeypatch):
    refusals = [CfmError("The disk is full.")]

    def forward(_entry):
        if refusals:
            raise refusals.pop()
        return False

    monkeypatch.setattr(baby_preferences, "_RETRY_S", 0)
    session = open_session(study, journal=Journal(open_recording(study), forward))
    with pytest.raises(CfmError, match="disk is full"):
        change(session, LOWERED)
    assert "NOT SAVED" in session.cautions[0]
    session.keep_up()
    assert session.cautions == []
    assert open_session(study).preferences.settings == LOWERED


@pytest.mark.parametrize(
    "body", [None, {}, {"time_s": 1, "before": {}, "after": {"states": {"lower_uv": 0}}}, {"time_s": "noon"}]
)
def test_an_entry_that_cannot_be_read_is_told_and_not_used(study, open_session, body):
    open_journal(open_recording(study)).add("settings", "limits", body)
    session = open_session(study)
    assert session.preferences.settings == Settings()
    assert "settings cannot be read" in session.cautions[0]


def use_released_settings():
    preferences_path().parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(FIXTURES / "settings_released.json", preferences_path())


def test_a_released_settings_file_gives_the_unit_its_defaults(study, open_session):
    use_released_settings()
    preferences, complaint = load_preferences()
    limits = Limits(StateLimits(lower_uv=3), ImpedanceLimits(alarm_kohm=25))
    view = View(TrendView(impedance_as_line=True), EegView(DisplayFilter(notch_hz=50)))
    assert (preferences.settings, complaint) == (Settings(limits, view), "")
    badge, _ = open_session(study).badges()
    assert badge.title == "Limits changed"
    assert "comes from the unit's defaults" in badge.detail
    preferences.save()
    released = json.loads((FIXTURES / "settings_released.json").read_text())
    saved = json.loads(preferences_path().read_text())
    assert [key for key in released if saved[key] != released[key]] == ["trend", "eeg"]


def test_a_released_study_is_not_written_to_until_something_is_changed(tmp_path, open_session):
    use_released_settings()
    path = Path(shutil.copy(FIXTURES / "study_v1.cfm", tmp_path))
    session = open_session(path)
    session.preferences.save()
    assert session.preferences.limits.lower_uv == 3
    assert path.read_bytes() == (FIXTURES / "study_v1.cfm").read_bytes()
    change(session, RAISED)
    assert open_session(path).preferences.settings == RAISED
    assert ", changed on " in listed(session, "limit")[0]
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (1,)


def test_released_notes_on_an_edf_file_stay_whole(edf, open_session):
    notes = user_folder("data") / "notes" / f"{open_recording(edf).identity}.sqlite"
    notes.parent.mkdir(parents=True)
    body = json.dumps({"onset_s": 2.0, "kind": "drug", "text": "phenobarbital", "duration_s": 0.0})
    with closing(sqlite3.connect(notes)) as connection, connection:
        connection.execute("CREATE TABLE journal (unix_s REAL, kind TEXT, key TEXT, body TEXT)")
        connection.execute("INSERT INTO journal VALUES (1.7e9, 'mark', 'a', ?)", (body,))
    source = edf.read_bytes()
    change(open_session(edf), LOWERED)
    session = open_session(edf)
    assert [mark.label for mark in session.marks.all] == ["Drug: phenobarbital"]
    assert (session.preferences.settings, edf.read_bytes()) == (LOWERED, source)
