"""The start screen's demo. Its headbox lives in the supervisor, so that it outlasts a window or a recorder."""

import logging
import tempfile
import threading
from contextlib import ExitStack
from pathlib import Path

from neocfm.app.monitoring.demo import demo_request, prepare_demo
from neocfm.app.monitoring.supervision import messages
from neocfm.device.simulation.scenarios.catalogue import make_scenario

_log = logging.getLogger(__name__)


class _Cancelled(BaseException):
    pass


class HostedDemo:
    """Writes the history in a thread, and then has an `outcome`."""

    def __init__(self, wish: messages.RecordDemo) -> None:
        self.share = 0.0
        self.outcome: messages.Record | messages.Failed | None = None
        self._cancelled = False
        self._stack = ExitStack()
        self._thread = threading.Thread(target=self._prepare, args=(wish,), name="demo", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Ends the simulator, and deletes the study."""
        self._cancelled = True
        self._thread.join()
        self._stack.close()

    def _prepare(self, wish: messages.RecordDemo) -> None:
        try:
            folder = tempfile.TemporaryDirectory(prefix="neocfm-demo-", ignore_cleanup_errors=True)
            path = Path(self._stack.enter_context(folder)) / "demo.cfm"
            simulator = prepare_demo(make_scenario(wish.scenario), path, on_progress=self._progress)
            self._stack.enter_context(simulator)
            self.outcome = messages.Record(demo_request(simulator, path), wish.limits)
        except _Cancelled:
            return
        except Exception as error:
            _log.exception("The demo could not be prepared")
            self.outcome = messages.Failed.of(error)

    def _progress(self, share: float) -> None:
        if self._cancelled:
            raise _Cancelled
        self.share = share
