"""Times the 100 µV calibration signal, and measures what was recorded of it."""

import numpy as np

from neocfm.app.chart.journal import Journal
from neocfm.app.chart.marks import Mark, MarkKind, user_marks
from neocfm.app.monitoring.clerk import Clerk
from neocfm.app.monitoring.pipeline import Pipeline
from neocfm.app.recordings.recording import Recording, TimeGap, to_sample
from neocfm.device.link import Request
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.text import tr

CALIBRATION_S = 10
NOMINAL_UV = 100.0
_TOLERANCE_UV = 5.0
_AVERAGED_PERIODS = 8
_STILL_ON_S = 0.5


def measure_calibration_uv(recording: Recording, span: TimeGap) -> Array | None:
    """The height of the averaged wave for every signal, or None with less than two whole periods."""
    first = to_sample(span.start_s + 0.2)
    periods = min(int(span.end_s - span.start_s - 0.4), _AVERAGED_PERIODS)
    if periods < 2:
        return None
    signals = [index for index, signal in enumerate(recording.signals) if signal.lead]
    wave_uv = recording.read_uv(signals, first, first + periods * EEG_RATE_HZ).astype(float)
    # The quartiles lie in the middle of the two levels, clear of the filter's overshoot.
    low_uv, high_uv = np.percentile(wave_uv.reshape(len(signals), periods, -1).mean(axis=1), [25, 75], axis=1)
    height_uv: Array = high_uv - low_uv
    return height_uv


def calibration_text(recording: Recording, span: TimeGap) -> str:
    heights_uv = measure_calibration_uv(recording, span)
    if heights_uv is None:
        return tr("Calibration too short to measure")
    names = [signal.lead.name for signal in recording.signals if signal.lead]
    good = np.abs(heights_uv - NOMINAL_UV) <= _TOLERANCE_UV
    values = ", ".join(
        f"{name} {height:.1f}{'' if ok else ' ✕'}" for name, height, ok in zip(names, heights_uv, good, strict=True)
    )
    return (
        tr("Calibration passed, µV: {values}", values=values)
        if good.all()
        else tr("Calibration FAILED, µV: {values}", values=values)
    )


class CalibrationWatch:
    """Ends a calibration after its time, even one that a crash left on, and marks the result."""

    def __init__(self, pipeline: Pipeline, journal: Journal, clerk: Clerk) -> None:
        self._pipeline = pipeline
        self._clerk = clerk
        self._marked = {mark.key for mark in user_marks(journal) if mark.kind is MarkKind.CALIBRATION}

    def check(self) -> None:
        recording = self._pipeline.recording
        assert recording
        timeline = recording.timeline()
        if not timeline.calibrations:
            return
        span = timeline.calibrations[-1]
        key = f"calibration {span.start_s:.3f}"
        if span.end_s > timeline.span_s - _STILL_ON_S and not self._pipeline.finished.is_set():
            if span.end_s - span.start_s >= CALIBRATION_S:
                self._pipeline.ask(Request.CALIBRATION_OFF)
        elif key not in self._marked:
            text = calibration_text(recording, span)
            self._marked.add(key)
            self._clerk.file(Mark(span.start_s, MarkKind.CALIBRATION, text, key=key))
            self._pipeline.tell(text)
