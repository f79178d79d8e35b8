"""Generated, time-stamped pictures go through the real recorder and the real player."""

import shutil
import sys
from types import SimpleNamespace

import pytest
from PySide6.QtWidgets import QDoubleSpinBox

from neocfm.app.chart import video
from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.video import VideoLibrary
from neocfm.app.monitoring.demo import prepare_demo
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.opening import open_recording
from neocfm.ui.qt.common.dialog import Dialog
from neocfm.ui.qt.common.menu_dialog import MenuDialog
from neocfm.ui.qt.common.theme import theme
from tests.support.headbox import SineSource, make_study
from tests.support.windows import (
    answer_file_dialogs,
    choose,
    click,
    inked,
    open_dialog,
    press,
    retype,
    stop_recording,
    until,
)

QtMultimedia = pytest.importorskip("PySide6.QtMultimedia", reason="the video extra is missing", exc_type=ImportError)

from neocfm.ui.qt.video.recorder import VideoRecorder  # noqa: E402
from neocfm.ui.qt.video.sources import STAMP_BITS, STAMP_HEIGHT, Source, stamped_picture  # noqa: E402


class Feed(Source):
    simulated = True

    def stop(self):
        pass


def stamp_s(image):
    if image.isNull():
        return None
    xs = (int((bit + 0.5) * image.width() / STAMP_BITS) for bit in range(STAMP_BITS))
    return sum((image.pixelColor(x, STAMP_HEIGHT // 2).lightness() > 128) << bit for bit, x in enumerate(xs)) / 100


def library_of(path):
    recording = open_recording(path)
    library = VideoLibrary(recording, open_journal(recording))
    library.reload()
    return library


def film(qtbot, path, times_s, finish=True):
    feed = Feed()
    recorder = VideoRecorder(library_of(path), feed)
    for time_s in times_s:
        feed.frame.emit(QtMultimedia.QVideoFrame(stamped_picture(Clock(None), time_s)), time_s)
        qtbot.waitUntil(lambda: len(recorder._segment._waiting) < 20)
    if finish:
        recorder.stop()
        recorder.wait()
    return recorder


def open_video(window):
    click(window.more_button)
    press(open_dialog(MenuDialog), "Video")
    return window.video.controls


def picture_at(qtbot, window, time_s):
    screen = window.video.controls.screen_view
    window.navigator.look_at(time_s)
    until(qtbot, lambda: screen.text != "Seeking…")
    return stamp_s(screen.image)


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setattr(video, "SEGMENT_S", 5)
    return make_study(tmp_path / "a.cfm", 60)


def test_the_picture_follows_the_cursor_across_segments_and_holes(study, review_window, qtbot):
    uneven_s = [10 + 0.1 * index + 0.03 * (index % 2) for index in range(120)]
    film(qtbot, study, uneven_s + [40 + 0.1 * index for index in range(30)])
    window = review_window(study)
    screen = open_video(window).screen_view
    for time_s in (10.05, 21.7, 14.99, 15.2, 12.34, 42.5, 20.1):
        assert picture_at(qtbot, window, time_s) == pytest.approx(time_s, abs=0.2)
    assert (picture_at(qtbot, window, 30), screen.text) == (None, "No video at this moment.")
    shown = inked(window.trends.mark_strip, theme().past, theme().plot)[-4]
    assert [shown[int(window.navigator.scale.x(time_s))] for time_s in (5, 15, 35, 41)] == [False, True, False, True]
    picture_at(qtbot, window, 14)
    click(window.eeg.player.play_button)
    until(qtbot, lambda: 15.5 < (stamp_s(screen.image) or 0) < 22)


def test_a_crash_loses_only_the_segment_being_written(study, qtbot):
    recorder = film(qtbot, study, [0.1 * index for index in range(125)], finish=False)
    until(qtbot, lambda: len(library_of(study).clips) == 2)
    assert library_of(study).spans_s == (pytest.approx((0, 10), abs=0.11),)
    recorder.stop()
    recorder.wait()


def test_a_moment_in_the_open_segment_is_being_saved(study, qtbot):
    recorder = film(qtbot, study, [10 + 0.1 * index for index in range(10)], finish=False)
    assert recorder.is_saving(10.5) and not recorder.is_saving(9)
    recorder.stop()
    recorder.wait()
    assert not recorder.is_saving(10.5)


def test_a_file_is_attached_with_an_offset(study, review_window, qtbot, tmp_path, monkeypatch):
    film(qtbot, study, [0.1 * index for index in range(40)])
    clip = shutil.move(library_of(study).clips[0].path, tmp_path / "phone.mp4")
    window = review_window(study)
    controls = open_video(window)
    answer_file_dialogs(monkeypatch, study)
    click(controls.attach_button)
    until(qtbot, lambda: "is no video" in window.notices.text.text())
    answer_file_dialogs(monkeypatch, clip)
    click(controls.attach_button)
    until(qtbot, lambda: open_dialog(Dialog))
    retype(open_dialog(Dialog).findChild(QDoubleSpinBox), "31.5")
    press(open_dialog(Dialog), "Attach")
    assert picture_at(qtbot, window, 33.5) == pytest.approx(2, abs=0.2)
    assert library_of(study).clips[0].attached


@pytest.mark.parametrize("fault", ["disk", "camera"])
def test_live_video_is_indicated_and_its_failure_leaves_the_eeg_going(
    monitor_window, qtbot, tmp_path, monkeypatch, fault
):
    monkeypatch.setattr(video, "SEGMENT_S", 1)
    with prepare_demo(SineSource(), tmp_path / "study.cfm", history_s=20) as headbox:
        window = monitor_window(headbox.port, tools=True)
        controls = open_video(window)
        assert window.status.video_badge.isHidden() and not window.session.videos.folder.exists()
        choose(controls.camera, "Simulated camera")
        click(controls.record_button)
        until(qtbot, lambda: window.status.video_badge.isVisible() and window.session.videos.clips)
        until(qtbot, lambda: stamp_s(controls.screen_view.image) == pytest.approx(window.recorder.span_s, abs=0.4))
        if fault == "disk":
            monkeypatch.setattr(shutil, "disk_usage", lambda _path: SimpleNamespace(free=1.5e9))
        else:
            controls.recorder._source.failed.emit("unplugged")
        until(qtbot, lambda: "Video has stopped" in window.notices.text.text() and window.status.video_badge.isHidden())
        span_s = window.recorder.span_s
        until(qtbot, lambda: window.recorder.span_s > span_s + 0.5)
        stop_recording(window)


def test_without_the_extra_the_control_says_what_to_install(study, review_window, monkeypatch):
    monkeypatch.delitem(sys.modules, "neocfm.ui.qt.video.controls", raising=False)
    monkeypatch.setitem(sys.modules, "PySide6.QtMultimedia", None)
    window = review_window(study)
    assert open_video(window) is None
    assert "pipx inject neocfm PySide6-Addons" in window.video.advice.text()
