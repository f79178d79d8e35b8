from concurrent.futures import Future
from types import SimpleNamespace

from neocfm.app.alarms.limits import Limits
from neocfm.app.chart.journal import open_journal
from neocfm.app.monitoring.recorder_journal import RecorderJournal
from neocfm.app.recordings.opening import open_recording
from neocfm.app.review.extra_trends import Extra
from neocfm.app.review.preferences import Settings, TrendView, View
from neocfm.app.review.settings_log import DefaultsCopy, log_change, read_log
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.trend_settings import Algorithm
from tests.support.headbox import make_study


def not_taken(_row):
    stored = Future()
    stored.set_result(False)
    return stored


def test_the_recorder_reads_the_settings_that_it_holds_in_memory_as_a_window_does(tmp_path):
    recording = open_recording(make_study(tmp_path / "a.cfm", 10))
    journal = RecorderJournal(recording, SimpleNamespace(add_to_journal=not_taken))
    defaults = Settings(Limits(StateLimits(lower_uv=4)))
    view = View(TrendView(algorithms=tuple(Algorithm), extras=tuple(Extra)))
    DefaultsCopy(defaults).store(journal)
    log_change(journal, 5, defaults.view, view)
    log = read_log(journal, Settings())
    assert (log.problem, log.current) == ("", Settings(defaults.limits, view))
    assert log == read_log(open_journal(recording), Settings())
