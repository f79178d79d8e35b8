"""Simulated headboxes and studies for tests."""

from dataclasses import replace

import numpy as np

from neocfm.app.monitoring.demo import write_history
from neocfm.app.monitoring.pipeline import Pipeline
from neocfm.app.monitoring.request import MonitorRequest
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.recordings.study.writer import StudyWriter
from neocfm.device.simulation.endpoints import default_endpoint
from neocfm.device.simulation.faults import FaultPlan
from neocfm.device.simulation.front_end import USUAL_STREAM, FrontEnd
from neocfm.device.simulation.headbox import SimulatedHeadbox
from neocfm.device.simulation.simulator import Simulator
from neocfm.dsp.electrodes import BEDSIDE


class SineSource:
    """10 Hz on every electrode. By default C3-P3 is 50 µV peak-to-peak and C4-P4 is 8."""

    def __init__(self, electrodes=BEDSIDE, peaks_uv=(30, 6, 5, 2), kohm=(2, 4, 8, 15)):
        self.electrodes = tuple(electrodes)
        self.peaks_uv = np.resize(np.array(peaks_uv, float), len(electrodes))
        self.kohm = np.resize(np.array(kohm, float), len(electrodes))

    def eeg_uv(self, first, end):
        return np.outer(self.peaks_uv, np.sin(2 * np.pi * (np.arange(first, end) % 25) / 25))

    def impedance_kohm(self, times_s):
        return np.repeat(self.kohm[:, np.newaxis], len(times_s), axis=1)


def make_headbox(source=None, hold_s=120, **stream):
    return SimulatedHeadbox(FrontEnd(source or SineSource(), replace(USUAL_STREAM, **stream)), hold_s)


def simulator(source=None, speed=50, endpoint=None, hold_s=3600, rate_hz=500, **faults):
    headbox = make_headbox(source, hold_s, rate_hz=rate_hz)
    return Simulator(headbox, endpoint or default_endpoint(), speed, FaultPlan(**faults))


def record(port, path, duration_s, report=lambda _text: None):
    pipeline = Pipeline(MonitorRequest(port, path, duration_s=duration_s), report)
    assert pipeline.finished.wait(120)
    if pipeline.error:
        raise pipeline.error
    return pipeline


def all_eeg(path):
    study = StudyRecording(path)
    return study.read_uv(range(len(study.signals)), 0, study.timeline().end_sample)


def make_study(path, duration_s, source=None, closed=True):
    headbox, writer = make_headbox(source), StudyWriter(path)
    headbox.begin_run(7)
    writer.commit(*write_history(headbox, writer, duration_s), closed=closed)
    writer.close()
    return path
