"""A recorder in the test's own process, reached over its real connection. Faults can thus be planted directly."""

import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from neocfm.app.alarms.limits import Limits
from neocfm.app.monitoring.demo import demo_request, prepare_demo
from neocfm.app.monitoring.recorder import Recorder
from neocfm.app.monitoring.remote.host import Ongoing
from neocfm.app.monitoring.request import MonitorRequest
from neocfm.device.simulation.scenarios.catalogue import make_scenario


class LocalHost:
    """A RecorderHost without a supervisor."""

    def __init__(self):
        self.ongoing = self.recorder = None
        self._stack = ExitStack()

    def start(self, request, limits=None, progress=lambda _share: None, kept=True):
        self.recorder = Recorder(request, limits or Limits(), with_window=True)
        try:
            while not self.recorder.pipeline.started.wait(0.05):
                progress(0.5)
            self.recorder.begin_watching()
        except BaseException:
            self.release()
            raise
        self.ongoing = Ongoing(request, self.recorder.ticket, kept)
        return self

    def start_demo(self, scenario, limits, progress):
        path = Path(self._stack.enter_context(tempfile.TemporaryDirectory())) / "demo.cfm"
        simulator = self._stack.enter_context(prepare_demo(make_scenario(scenario), path, on_progress=progress))
        self.start(demo_request(simulator, path), limits, progress, kept=False)

    def stop(self):
        self.recorder.pipeline.stop()

    def finish(self):
        self.stop()
        assert self.recorder.pipeline.finished.wait(30)

    def release(self):
        if self.recorder:
            self.finish()
            self.recorder.close()
        self.ongoing = self.recorder = None
        self._stack.close()


@contextmanager
def hosted(port, path, **request):
    host = LocalHost().start(MonitorRequest(port, path, **request))
    try:
        yield host
    finally:
        host.release()


def alarm_kinds(recorder):
    return {alarm.kind for alarm in recorder.watch.display().alarms}
