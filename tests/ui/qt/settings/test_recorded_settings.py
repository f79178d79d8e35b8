"""The recorder keeps a baby's settings in the study, and its alarms go by them."""

from dataclasses import replace

import pytest

from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.limits import Limits
from neocfm.app.monitoring.demo import prepare_demo
from neocfm.app.monitoring.recorder import Recorder
from neocfm.app.monitoring.request import MonitorRequest
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.baby_preferences import settings_in_use
from neocfm.app.review.preferences import EegView, Preferences, Settings, View
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.states.limits import StateLimits
from tests.support.headbox import SineSource, make_study
from tests.support.periods import analysed
from tests.support.recorders import hosted
from tests.support.windows import choose, until

STRICT = Settings(Limits(StateLimits(lower_uv=6), ImpedanceLimits(alarm_kohm=12)), View(eeg=EegView(uv_per_mm=10)))


@pytest.fixture
def study(tmp_path):
    return tmp_path / "study.cfm"


@pytest.fixture
def headbox(study):
    with prepare_demo(SineSource(), study, history_s=120) as simulator:
        yield simulator


def change(session, settings):
    session.preferences.use(settings)
    session.preferences.save()


def test_a_headless_recording_gets_a_copy_of_the_defaults(headbox, study):
    Preferences().save_defaults(STRICT)
    said = []
    recorder = Recorder(MonitorRequest(headbox.port, study), STRICT.limits, said.append)
    recorder.begin_watching()
    recorder.pipeline.stop()
    assert recorder.pipeline.finished.wait(30)
    recorder.close()
    assert any("Limits changed" in line for line in said)
    assert settings_in_use(open_recording(study), Preferences()) == STRICT


def test_a_resumed_study_goes_on_with_its_own_settings(headbox, study, monitor_window, preferences, qtbot):
    change(analysed(open_recording(study)), STRICT)
    window = monitor_window(headbox.port)
    assert window.recorder.limits == STRICT.limits
    assert window.session.preferences.settings == STRICT
    until(qtbot, lambda: AlarmKind.HIGH_IMPEDANCE in {alarm.kind for alarm in window.recorder.display().alarms})
    assert preferences == Preferences()


def test_limits_from_a_second_window_reach_the_alarms(headbox, study, review_window):
    with hosted(headbox.port, study) as host:
        session = review_window(study, wait=False).session
        change(session, replace(session.preferences.settings, limits=STRICT.limits))
        assert host.recorder.limits == STRICT.limits


def test_the_eeg_controls_follow_a_reset_view(review_window, study):
    window = review_window(make_study(study, 10), wait=False)
    choose(window.eeg.sensitivity, "50 µV/mm")
    window.session.reset_view()
    window.apply_view()
    assert window.eeg.sensitivity.currentText() == "7 µV/mm"
