"""The one alarm that the window raises and sounds itself: its recorder is gone."""

import time
from collections import deque
from collections.abc import Sequence

from neocfm.app.alarms.history import AlarmRecord
from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.manager import Alarm, AlarmDisplay, AlarmManager, Changes, Condition, first_that_fits
from neocfm.app.alarms.sounder import Sounder
from neocfm.text import tr


class LostRecorderAlarm:
    def __init__(self) -> None:
        # They go into the study once a recorder is back.
        self.records: deque[AlarmRecord] = deque()
        self._manager = AlarmManager()
        self._sounder: Sounder | None = None
        self._time_s = 0.0

    def update(self, detail: str, time_s: float) -> None:
        """An empty `detail` means that all is well. `time_s` is on the study's timeline."""
        self._time_s = time_s
        if detail:
            self._sounder = self._sounder or Sounder()
            brief = first_that_fits(AlarmKind.RECORDER_STOPPED, detail, tr("the recorder has failed"))
            conditions = {AlarmKind.RECORDER_STOPPED: Condition(detail, brief=brief)}
            self._record(self._manager.update(conditions, time.monotonic(), study_s=time_s))
        elif self._sounder:
            self._record(self._manager.update({}, time.monotonic()))
            self._manager.resume_audio()
            self.close()

    def display(self) -> AlarmDisplay:
        missing = self._sounder is not None and self._sounder.missing
        return AlarmDisplay(tuple(self._manager.alarms), self._manager.pause_left_s(time.monotonic()), missing)

    def acknowledge(self, seen: Sequence[Alarm]) -> None:
        self._record(self._manager.acknowledge(time.monotonic(), list(seen)))

    def pause_audio(self, paused: bool) -> None:
        if paused:
            self._record(self._manager.pause_audio(time.monotonic()))
        else:
            self._manager.resume_audio()

    def close(self) -> None:
        if self._sounder:
            self._sounder.close()
        self._sounder = None

    def _record(self, changes: Changes) -> None:
        self.records.extend(AlarmRecord.of(self._time_s, change, alarm) for change, alarm in changes)
        if self._sounder:
            self._sounder.priority = self._manager.sounding(time.monotonic())
