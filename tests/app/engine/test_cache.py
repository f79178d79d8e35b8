import os
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from neocfm.app.engine import cache
from neocfm.app.engine.cache import ResultCache
from neocfm.app.engine.method import Method, compute
from neocfm.app.engine.series_job import SeriesJob
from neocfm.app.recordings.montages import default_montage
from neocfm.app.recordings.opening import open_recording
from neocfm.app.recordings.recording import Timeline
from neocfm.app.system.folders import user_folder
from tests.support.headbox import make_study
from tests.support.recordings import ArrayRecording

HOUR_S = 3600


class Seconds(Method):
    """Each value is its own second."""

    step_ms, warm_up_samples, recipe = 1000, 0, "seconds"

    def __init__(self, recording):
        super().__init__(recording, default_montage(recording).channels[:1])
        self.computed_s = 0

    def begin_stretch(self, first_sample):
        def push(first, end):
            self.computed_s += (end - first) // 250
            return first // 250, np.arange(first // 250, end // 250)[np.newaxis]

        return push


def recording_of(span_s, can_grow=False):
    recording = ArrayRecording(np.zeros(1))
    recording.can_grow = can_grow
    recording.span_s = span_s
    recording.timeline = lambda: Timeline(recording.span_s)
    return recording


def finished(job):
    while job.follow(job.method.recording.timeline()) or job.catch_up():
        pass
    np.testing.assert_array_equal(job.series.values, compute(Seconds(job.method.recording)))
    return job


def cached_files():
    return sorted(user_folder("cache").rglob("*.npz"))


def test_a_growing_study_saves_only_its_last_hour_and_a_restart_finds_it_all(monkeypatch):
    lengths = []
    save = ResultCache.save
    monkeypatch.setattr(
        ResultCache,
        "save",
        lambda self, first, values: save(self, first, values) or lengths.append(values.shape[1]),
    )
    recording = recording_of(0, can_grow=True)
    job = SeriesJob(Seconds(recording))
    for recording.span_s in range(0, 5 * HOUR_S + 400, 100):
        job.follow(recording.timeline())
    assert (max(lengths), len(cached_files())) == (HOUR_S, 5)
    assert finished(SeriesJob(Seconds(recording))).method.computed_s == 300


def test_only_an_hour_that_is_lost_is_computed_anew():
    recording = recording_of(4 * HOUR_S)
    finished(SeriesJob(Seconds(recording)))
    cached_files()[0].unlink()
    cached_files()[0].write_bytes(b"damaged")
    assert finished(SeriesJob(Seconds(recording))).method.computed_s == 2 * HOUR_S
    assert finished(SeriesJob(Seconds(recording))).method.computed_s == 0


def test_an_hour_with_a_hole_is_not_cached():
    recording = recording_of(2 * HOUR_S)
    job = SeriesJob(Seconds(recording))
    job.follow(recording.timeline())
    job.catch_up()
    finished(SeriesJob(Seconds(recording)))


@pytest.mark.parametrize(("noted_at_s", "is_valid"), [(20, True), (19, False)])
def test_the_cache_outlasts_a_longer_log_but_not_a_copy_that_went_on_differently(tmp_path, noted_at_s, is_valid):
    path = make_study(tmp_path / "a.cfm", 30)
    ResultCache(Seconds(open_recording(path))).save(0, np.ones((1, 20)))
    copy = shutil.copy(path, tmp_path / "b.cfm")
    with closing(sqlite3.connect(copy)) as connection, connection:
        connection.execute("INSERT INTO log VALUES (1e9, ?, 'Resumed')", (noted_at_s * 250,))
    assert bool(list(ResultCache(Seconds(open_recording(copy))).load(0, 30))) is is_valid


def test_a_cache_that_cannot_be_written_loses_nothing():
    user_folder("cache").write_text("A file is in the way.")
    finished(SeriesJob(Seconds(recording_of(6 * HOUR_S))))


def test_the_oldest_results_and_abandoned_drafts_are_dropped(monkeypatch):
    monkeypatch.setattr(cache, "_LARGEST_BYTES", 100_000)
    monkeypatch.setattr(cache, "_TIDY_EVERY_BYTES", 0)
    folder = user_folder("cache") / "results"
    folder.mkdir(parents=True)
    for used_unix_s, (name, size_bytes) in enumerate([("old.npz", 60_000), ("new.npz", 60_000), (".1.part.npz", 1)]):
        (folder / name).write_bytes(bytes(size_bytes))
        os.utime(folder / name, (used_unix_s, used_unix_s))
    finished(SeriesJob(Seconds(recording_of(HOUR_S))))
    assert len(cached_files()) == 2
    assert folder / "new.npz" in cached_files()
