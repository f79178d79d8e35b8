"""A simulated baby who has been monitored for hours already."""

import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from neocfm.app.monitoring.request import MonitorRequest
from neocfm.app.monitoring.trend_keeper import TrendKeeper
from neocfm.app.recordings.study.batch import Batch, Checkpoint, append_block
from neocfm.app.recordings.study.schema import LONGEST_BLOCK_SAMPLES
from neocfm.app.recordings.study.writer import StudyWriter
from neocfm.device.headbox.limits import supported_device
from neocfm.device.headbox.wire import DEFAULT_BAUD
from neocfm.device.link import new_run_number
from neocfm.device.simulation.endpoints import default_endpoint
from neocfm.device.simulation.front_end import FrontEnd
from neocfm.device.simulation.headbox import SimulatedHeadbox
from neocfm.device.simulation.simulator import Simulator
from neocfm.device.simulation.source import SignalSource
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.dsp.splitter import Splitter, SplitterState
from neocfm.errors import CfmError

HISTORY_S = 3 * 3600
_BLOCK_S = 600


def prepare_demo(
    source: SignalSource,
    path: Path,
    history_s: int = HISTORY_S,
    on_progress: Callable[[float], None] = lambda _share: None,
) -> Simulator:
    """Write an interrupted study, and return a headbox that is still in its run. A monitor then resumes it."""
    headbox = SimulatedHeadbox(FrontEnd(source), name="DEMO")
    headbox.begin_run(new_run_number(), round(history_s / headbox.frame_s))
    writer = StudyWriter(path)
    try:
        if writer.interrupted:
            raise CfmError(f"{path} already exists, and is never overwritten; choose a new name.")
        batch, checkpoint = write_history(headbox, writer, history_s, on_progress)
        # The history ends now, however long it took to write. Otherwise marks would be ahead of the signal.
        zero_unix_s = time.time() - history_s
        batch.start = datetime.fromtimestamp(zero_unix_s).astimezone()
        writer.commit(batch, replace(checkpoint, zero_unix_s=zero_unix_s))
    finally:
        writer.close()
    return Simulator(headbox, default_endpoint())


def demo_request(simulator: Simulator, path: Path, live_s: float | None = None) -> MonitorRequest:
    duration_s = None if live_s is None else HISTORY_S + live_s
    return MonitorRequest(simulator.port, path, duration_s=duration_s, expects_resume=True)


def write_history(
    headbox: SimulatedHeadbox,
    writer: StudyWriter,
    history_s: int,
    on_progress: Callable[[float], None] = lambda _share: None,
) -> tuple[Batch, Checkpoint]:
    """The history is stored directly: adding the carrier and removing it again would take most of the time."""
    front_end, device = headbox.front_end, supported_device(headbox.info, DEFAULT_BAUD)
    end = history_s * device.stream.rate_hz
    held_first = end - device.stream.rate_hz
    splitter = Splitter(device.stream, SplitterState(0, held_first, front_end.counts(held_first, end).astype(np.int32)))
    checkpoint = Checkpoint(headbox.run, device, 0, time.time() - history_s, splitter.state)
    batch = Batch(datetime.fromtimestamp(checkpoint.zero_unix_s).astimezone(), 0, simulated=True)
    writer.commit(batch, checkpoint)
    for first_s in range(0, history_s, _BLOCK_S):
        end_s = min(first_s + _BLOCK_S, history_s)
        first, batch.end_sample = batch.end_sample, min(end_s * EEG_RATE_HZ, splitter.output_end)
        eeg_uv = front_end.source.eeg_uv(first, batch.end_sample) + front_end.offsets_uv
        append_block(batch.eeg_uv, first, eeg_uv, LONGEST_BLOCK_SAMPLES)
        batch.impedance_kohm.append((first_s, front_end.source.impedance_kohm(np.arange(first_s, end_s) + 0.5)))
        writer.commit(batch, checkpoint)
        batch = batch.emptied()
        on_progress(end_s / history_s)
    TrendKeeper(writer).update(batch.end_sample, final=True)
    return batch, checkpoint
