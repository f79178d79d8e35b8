"""How long a recording is by now, where it holds no EEG, and what the ward's clock read."""

from neocfm.app.engine.worker import Worker
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.recording import Recording, Timeline
from neocfm.text import tr


class TimeBase:
    """The timeline and the clock that every view of a recording shares."""

    def __init__(self, recording: Recording, worker: Worker) -> None:
        self._recording = recording
        self._worker = worker
        self._clock_start = recording.start
        self._clock = Clock.of(recording)

    @property
    def timeline(self) -> Timeline:
        return self._worker.timeline

    @property
    def span_s(self) -> float:
        return self.timeline.span_s

    @property
    def clock(self) -> Clock:
        # The start of a live study can still be corrected.
        if self._clock_start is not self._recording.start:
            self._clock_start = self._recording.start
            self._clock = Clock.of(self._recording)
        return self._clock

    def in_gap(self, time_s: float) -> bool:
        return any(gap.start_s <= time_s < gap.end_s for gap in self.timeline.gaps)

    def in_test_signal(self, time_s: float) -> bool:
        timeline = self.timeline
        # The timeline can be a moment older than the newest sample.
        time_s = min(time_s, timeline.span_s)
        return any(test.start_s <= time_s <= test.end_s for test in timeline.test_signals)

    def why_no_eeg(self, time_s: float) -> str:
        """Empty where there is EEG."""
        if self.in_gap(time_s):
            return tr("No data here")
        if self.in_test_signal(time_s):
            return tr("Test signal, not EEG")
        return ""
