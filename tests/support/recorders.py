"""A recorder in the test's own process, reached over its real connection. Faults can thus be planted directly."""

import tempfile
import threading
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from neocfm.app.alarms.limits import Limits
from neocfm.app.monitoring.babies.unit_limits import unit_limits
from neocfm.app.monitoring.demo import demo_request, prepare_demo
from neocfm.app.monitoring.recorder import Recorder
from neocfm.app.monitoring.request import MonitorRequest
from neocfm.app.recordings.study.naming import new_study_path
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.errors import CfmError


class LocalHost:
    """A RecorderHost without a supervisor."""

    def __init__(self):
        self.recorder = self._former = self._changing = None
        self.next_baby_refusal = ""
        self._kept = True
        self._stack = ExitStack()

    @property
    def ongoing(self):
        ongoing = self.recorder and self.recorder.ongoing
        return replace(ongoing, kept=self._kept) if ongoing else self._former

    def start(self, request, limits=None, progress=lambda _share: None, kept=True):
        self._kept = kept
        self.recorder = Recorder(request, limits or Limits(), with_window=True)
        try:
            while not self.recorder.pipeline.started.wait(0.05):
                progress(0.5)
            self.recorder.begin_watching()
        except BaseException:
            self._close_recorder()
            raise
        return self

    def start_demo(self, scenario, limits, progress):
        path = Path(self._stack.enter_context(tempfile.TemporaryDirectory())) / "demo.cfm"
        simulator = self._stack.enter_context(prepare_demo(make_scenario(scenario), path, on_progress=progress))
        self.start(demo_request(simulator, path), limits, progress, kept=False)

    def stop(self):
        if self.recorder:
            self.recorder.pipeline.stop()

    def finish(self):
        self.stop()
        assert self.recorder.pipeline.finished.wait(30)

    def start_next_baby(self):
        self.next_baby_refusal = ""
        self._changing = threading.Thread(target=self._change_baby, args=(self.ongoing,))
        self._changing.start()

    def release(self):
        if self._changing:
            self._changing.join()
        self._close_recorder()
        self._former = None
        self._stack.close()

    def _close_recorder(self):
        if self.recorder:
            self.finish()
            self.recorder.close()
        self.recorder = None

    def _change_baby(self, former):
        self._former = replace(former, over=True)
        self._close_recorder()
        path = new_study_path(str(former.request.study_path.parent))
        try:
            self.start(former.request.for_next_baby(path), unit_limits(print), kept=self._kept)
        except CfmError as error:
            self.next_baby_refusal = str(error)


@contextmanager
def hosted(port, path, **request):
    host = LocalHost().start(MonitorRequest(port, path, **request))
    try:
        yield host
    finally:
        host.release()


def alarm_kinds(recorder):
    return {alarm.kind for alarm in recorder.watch.display().alarms}
