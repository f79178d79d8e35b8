"""The thread that watches over a recording, with or without a window: analysis, alarms and calibration."""

import logging
import shutil
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from neocfm.app.alarms.conditions import HYSTERESIS
from neocfm.app.alarms.history import AlarmRecord, unanswered
from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.manager import Alarm, AlarmManager, Changes, Condition
from neocfm.app.alarms.signal_watch import SignalWatch
from neocfm.app.alarms.sounder import Sounder
from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark, user_marks
from neocfm.app.monitoring.awake import kept_awake
from neocfm.app.monitoring.calibration import CALIBRATION_S, calibration_text
from neocfm.app.monitoring.pipeline import Monitor
from neocfm.app.review.preferences import Preferences
from neocfm.device.events import LinkState
from neocfm.device.link import Request
from neocfm.errors import CfmError, describe
from neocfm.text import tr

_log = logging.getLogger(__name__)
_TICK_S = 0.2
_ANALYSIS_LATE_S = 60.0
_LOW_DISK_BYTES = 500e6


@dataclass(frozen=True)
class AlarmDisplay:
    alarms: list[Alarm]
    pause_left_s: float
    sound_missing: bool


class Watch:
    """Alarms always come from the default montage, whatever is on screen. Any thread may call in."""

    def __init__(
        self,
        monitor: Monitor,
        preferences: Preferences,
        sounder: Sounder | None = None,
        report: Callable[[str], None] = lambda _text: None,
    ) -> None:
        assert monitor.recording
        self._monitor, self._recording, self._preferences = monitor, monitor.recording, preferences
        self._sounder, self._report = sounder, report
        self._journal, self._manager = Journal(self._recording), AlarmManager()
        self._lock, self._closing = threading.RLock(), threading.Event()
        self._unstored: deque[AlarmRecord] = deque()
        self._signal = SignalWatch(self._recording, self._journal, monitor.resumed_at_s)
        self._span_s, self._low_disk = monitor.span_s, False
        self._analysed: tuple[float, float] = (0.0, time.monotonic())
        self._thread = threading.Thread(target=self._run, name="watch", daemon=True)
        self._thread.start()

    def display(self) -> AlarmDisplay:
        with self._lock:
            missing = self._sounder is not None and not self._sounder.working
            return AlarmDisplay(self._manager.alarms, self._manager.pause_left_s(time.monotonic()), missing)

    def acknowledge(self, seen: list[Alarm]) -> None:
        with self._lock:
            self._record(self._manager.acknowledge(time.monotonic(), seen))

    def pause_audio(self) -> None:
        with self._lock:
            self._record(self._manager.pause_audio(time.monotonic()))

    def resume_audio(self) -> None:
        with self._lock:
            self._manager.resume_audio()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._signal.close()

    def _run(self) -> None:
        with kept_awake(screen_too=self._sounder is not None) as awake:
            if not awake and not self._recording.simulated:
                self._monitor.tell(tr("The computer could not be kept awake; make sure that it never sleeps."))
            self._guarded(self._relatch)
            while not self._closing.wait(_TICK_S):
                self._tick()
            self._finish()
        if self._sounder:
            self._sounder.close()

    def _relatch(self) -> None:
        self._journal.reload()
        with self._lock:
            for record in unanswered(self._journal):
                self._manager.relatch(record.kind, record.detail)

    def _finish(self) -> None:
        """What the last seconds of the recording hold is still reported and stored."""
        deadline_s = time.monotonic() + 5
        while (
            not self._signal.error
            and self._signal.analysed_s < self._monitor.span_s - 4
            and time.monotonic() < deadline_s
        ):
            time.sleep(_TICK_S / 4)
        self._tick()
        if self._unstored:
            self._monitor.tell(tr("{count} alarm records could not be stored.", count=len(self._unstored)))

    def _tick(self) -> None:
        # The technical alarms come first and on their own, so that a failing analysis cannot take them along.
        conditions = self._technical_conditions()
        failure = (
            self._guarded(lambda: conditions.update(self._signal_conditions()))
            or self._signal.error
            or self._lateness()
        )
        if failure:
            conditions[AlarmKind.ANALYSIS_FAILED] = Condition(failure)
        span_s, passed_s = self._monitor.span_s, self._monitor.span_s - self._span_s
        with self._lock:
            self._span_s = span_s
            self._record(self._manager.update(conditions, time.monotonic(), passed_s))
        if self._sounder:
            self._sounder.keep_open()
        self._guarded(self._store)
        self._guarded(self._calibrate)

    def _guarded(self, work: Callable[[], object]) -> str:
        try:
            work()
        except Exception as error:
            if not isinstance(error, CfmError):
                _log.exception("The watch failed")
            return describe(error)
        return ""

    def _record(self, changes: Changes) -> None:
        for change, alarm in changes:
            self._unstored.append(record := AlarmRecord.of(self._monitor.span_s, change, alarm))
            self._report(f"{time.strftime('%H:%M:%S')} {record.text}")
        if self._sounder:
            self._sounder.priority = self._manager.sounding(time.monotonic())

    def _store(self) -> None:
        """While the disk fails the records wait, and the alarm for that is already up."""
        while self._unstored:
            self._unstored[0].store(self._journal)
            self._unstored.popleft()

    def _technical_conditions(self) -> dict[AlarmKind, Condition]:
        monitor, link, conditions = self._monitor, self._monitor.link, {}
        if problem := str(monitor.error or monitor.storage_problem):
            conditions[AlarmKind.RECORDING_FAILED] = Condition(problem)
        if monitor.silent:
            conditions[AlarmKind.NO_DATA] = Condition(
                link.detail if link.state is LinkState.REFUSED else tr("check its cable and power")
            )
        try:
            free_bytes = shutil.disk_usage(self._recording.path.parent).free
        except OSError as error:
            return conditions | {
                AlarmKind.RECORDING_FAILED: Condition(tr("the study's folder is gone: {cause}", cause=describe(error)))
            }
        self._low_disk = free_bytes < _LOW_DISK_BYTES / (HYSTERESIS if self._low_disk else 1)
        if self._low_disk:
            conditions[AlarmKind.DISK_NEARLY_FULL] = Condition(
                tr("{megabytes:.0f} MB left", megabytes=free_bytes / 1e6)
            )
        return conditions

    def _signal_conditions(self) -> dict[AlarmKind, Condition]:
        self._journal.keep_up()
        return self._signal.conditions(self._preferences.limits, self._preferences.impedance, self._monitor.receiving)

    def _lateness(self) -> str:
        """An analysis that hangs is as bad as one that fails."""
        end_s = self._signal.analysed_s
        if end_s != self._analysed[0] or self._monitor.span_s - end_s < _ANALYSIS_LATE_S:
            self._analysed = end_s, time.monotonic()
        return tr("it has stopped advancing") if time.monotonic() - self._analysed[1] > _ANALYSIS_LATE_S else ""

    def _calibrate(self) -> None:
        """Ends a calibration after its time, even one that a crash left on, and marks the result."""
        timeline = self._recording.timeline()
        for span in timeline.calibrations[-1:]:
            key = f"calibration {span.start_s:.3f}"
            if span.end_s > timeline.span_s - 0.5 and not self._monitor.finished.is_set():
                if span.end_s - span.start_s >= CALIBRATION_S:
                    self._monitor.ask(Request.CALIBRATION_OFF)
            elif all(mark.key != key for mark in user_marks(self._journal)):
                text = calibration_text(self._recording, span)
                save_mark(self._journal, Mark(span.start_s, MarkKind.CALIBRATION, text, key=key))
                self._monitor.tell(text)
