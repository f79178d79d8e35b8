"""Studies that hold one baby after another, made without a device."""

from contextlib import contextmanager

import numpy as np

from neocfm.app.chart.journal import open_journal
from neocfm.app.monitoring.babies.questions import Questions
from neocfm.app.monitoring.batcher import Batcher
from neocfm.app.recordings.study.batch import Interval, append_block
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.recordings.study.schema import LONGEST_BLOCK_SAMPLES, IntervalKind
from neocfm.app.recordings.study.writer import StudyWriter
from neocfm.device.events import DeviceInfo
from neocfm.device.simulation.front_end import USUAL_STREAM
from neocfm.dsp.electrodes import BEDSIDE

OFF_KOHM = 200.0
_START_UNIX_S = 1_700_000_000.0


class Story:
    """Each sample is its own number in the study, so that any that is lost, doubled or misplaced shows."""

    def __init__(self):
        self.batcher = Batcher.for_new_study(1, DeviceInfo("SIM-1", BEDSIDE, USUAL_STREAM), _START_UNIX_S, None)
        self._batch = self.batcher.batch

    def signal(self, duration_s, kohm=(3, 3, 3, 3)):
        first = self._batch.end_sample
        self._batch.end_sample += duration_s * 250
        eeg_uv = np.tile(np.arange(first, self._batch.end_sample, dtype=np.float32), (4, 1))
        append_block(self._batch.eeg_uv, first, eeg_uv, LONGEST_BLOCK_SAMPLES)
        self._batch.impedance_kohm.append((first // 250, np.repeat(np.array([kohm], float).T, duration_s, axis=1)))
        return self

    def off(self, duration_s):
        return self.signal(duration_s, (np.inf, 500, np.inf, 500))

    def gap(self, duration_s, kind=IntervalKind.GAP):
        first = self._batch.end_sample
        self._batch.end_sample += duration_s * 250
        self._batch.add_interval(Interval(kind, first, self._batch.end_sample))
        return self

    def restart(self, duration_s=4):
        return self.gap(duration_s, IntervalKind.ESTIMATED_GAP)

    def write(self, path):
        writer = StudyWriter(path)
        writer.commit(self._batch, self.batcher.checkpoint)
        writer.close()
        return path


@contextmanager
def asking(path, resumed_at_s=0.0):
    """The questions that a recorder would ask, which are stored afterwards."""
    study = StudyRecording(path)
    questions = Questions(study, open_journal(study), resumed_at_s)
    questions.look_for_breaks(OFF_KOHM, lambda _question: None)
    yield questions
    questions.store()
