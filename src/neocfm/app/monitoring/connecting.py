"""Starts a monitor for a caller that shows progress. Raising from `progress` cancels."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from neocfm.app.monitoring.demo import prepare_demo
from neocfm.app.monitoring.pipeline import Monitor, MonitorRequest
from neocfm.device.link import ANSWER_TIMEOUT_S
from neocfm.device.simulation.source import SignalSource

_POLL_S = 0.1


def connect(request: MonitorRequest, progress: Callable[[float], None]) -> Monitor:
    monitor = Monitor(request)
    waited_s = 0.0
    try:
        while not monitor.started.wait(_POLL_S):
            waited_s += _POLL_S
            progress(min(waited_s / ANSWER_TIMEOUT_S, 1))
    except BaseException:
        monitor.stop()
        monitor.finished.wait()
        raise
    monitor.wait_until_started()
    return monitor


def connect_demo(source: SignalSource, progress: Callable[[float], None]) -> tuple[Monitor, ExitStack]:
    """Closing the stack ends the simulator and deletes the study."""
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="neocfm-demo-", ignore_cleanup_errors=True))
        path = Path(folder) / "demo.cfm"
        simulator = stack.enter_context(prepare_demo(source, path, on_progress=progress))
        return connect(MonitorRequest(simulator.port, path), lambda _share: progress(1)), stack.pop_all()
