import numpy as np
import pytest

from neocfm.app.engine.series_job import SeriesJob
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.preferences import Preferences, TrendView
from neocfm.app.review.session import Session
from neocfm.app.review.trend_cards import NoReading
from neocfm.app.system.folders import user_folder
from neocfm.app.trends.amplitude import compute_trend
from neocfm.app.trends.impedance import ImpedanceJob
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.states import artefacts
from neocfm.dsp.trend_settings import Algorithm
from tests.support.edf_files import BEDSIDE_LABELS, sines, write_edf
from tests.support.headbox import SineSource, make_study
from tests.support.waiting import wait_for


@pytest.fixture
def session_of():
    sessions = []

    def make(recording, **view):
        sessions.append(Session(recording, Preferences(trend=TrendView(**view))))
        wait_for(lambda: sessions[-1].worker.progress == 1)
        return sessions[-1]

    yield make
    for session in sessions:
        session.close()


def test_history_computed_in_pieces_equals_one_pass(tmp_path, session_of):
    study = open_recording(make_study(tmp_path / "study.cfm", 1500, make_scenario("preterm")))
    session = session_of(study, algorithms=tuple(Algorithm), sample_ms=330, epoch_ms=1700)
    for job in {lane.job for lane in session.trends.lanes}:
        np.testing.assert_allclose(
            job.series.values, compute_trend(study, job.method.channels, job.method.settings), rtol=1e-5
        )


def test_margins_are_unknown_in_a_gap(tmp_path, session_of, monkeypatch):
    # Otherwise a steady sine is taken for a ventilator.
    monkeypatch.setattr(artefacts, "_PERIODIC_SHARE", 2)
    path = write_edf(tmp_path / "gap.edf", sines(BEDSIDE_LABELS, 140), onsets_s=[*range(120), *range(600, 620)])
    session = session_of(open_recording(path))
    lane = session.trends.lanes[0]
    assert session.findings.verdict_at(lane.row.indices, 119).margins_uv == pytest.approx((60, 60), rel=0.03)
    assert session.cards.describe(lane, 400, "") == NoReading("No data")


def test_a_failure_is_kept_for_the_user_to_see(tmp_path, session_of):
    path = write_edf(tmp_path / "file.edf", sines(BEDSIDE_LABELS))
    recording = open_recording(path)
    path.write_bytes(b"")
    assert "has become shorter" in session_of(recording).worker.error


def test_a_trend_is_cached_until_its_file_changes(tmp_path, session_of, monkeypatch):
    path = write_edf(tmp_path / "file.edf", sines(BEDSIDE_LABELS, 1200))
    first = session_of(open_recording(path)).trends.lanes[0].job.series.values
    with monkeypatch.context() as patch:
        patch.setattr(SeriesJob, "catch_up", lambda _job: False)
        np.testing.assert_array_equal(session_of(open_recording(path)).trends.lanes[0].job.series.values, first)
    write_edf(path, {label: 2 * values for label, values in sines(BEDSIDE_LABELS, 1200).items()})
    np.testing.assert_allclose(session_of(open_recording(path)).trends.lanes[0].job.series.values, 2 * first, rtol=0.01)


def test_a_damaged_cache_is_computed_anew(tmp_path, session_of):
    recording = open_recording(write_edf(tmp_path / "file.edf", sines(BEDSIDE_LABELS, 1200)))
    first = session_of(recording).trends.lanes[0].job.series.values
    for cached in list(user_folder("cache").rglob("*.npz")) or pytest.fail("nothing was cached"):
        raw = cached.read_bytes()
        cached.write_bytes(raw[:1000] + bytes(500) + raw[1500:])
    np.testing.assert_array_equal(session_of(recording).trends.lanes[0].job.series.values, first)


def test_a_view_of_days_sees_the_highest_impedance_of_each_ten_seconds(tmp_path):
    class Spike(SineSource):
        def impedance_kohm(self, times_s):
            return super().impedance_kohm(times_s) + 40 * (times_s.astype(int) == 25)

    recording = open_recording(make_study(tmp_path / "a.cfm", 50, Spike()))
    job = ImpedanceJob(recording)
    job.follow(recording.timeline())
    worst_kohm = job.worst_kohm(["C3", "P3"], -1, 6, job.step_for(600))
    np.testing.assert_array_equal(worst_kohm, [np.nan, 8, 8, 48, 8, 8, np.nan])
