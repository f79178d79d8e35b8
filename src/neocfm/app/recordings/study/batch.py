"""What goes into a study in one transaction."""

import json
from dataclasses import asdict, dataclass, field
from datetime import datetime

import numpy as np

from neocfm.app.recordings.study.schema import IntervalKind
from neocfm.device.events import DeviceInfo, Position
from neocfm.dsp.arrays import Array
from neocfm.dsp.carrier import StreamFormat
from neocfm.dsp.splitter import SplitterState


@dataclass(frozen=True)
class Interval:
    kind: IntervalKind
    first_sample: int
    end_sample: int


@dataclass(frozen=True)
class LogEntry:
    unix_s: float
    sample: int
    text: str


@dataclass(frozen=True)
class Checkpoint:
    """All that is needed to go on as if nothing had happened."""

    run: int
    device: DeviceInfo
    origin_sample: int
    # When sample 0 would have been taken, judged by the arrival of the newest samples.
    zero_unix_s: float
    splitter: SplitterState

    @property
    def position(self) -> Position:
        return Position(self.run, self.splitter.end)

    def to_row(self) -> tuple[str, bytes]:
        state = {
            "run": self.run,
            "device": asdict(self.device),
            "origin_sample": self.origin_sample,
            "zero_unix_s": self.zero_unix_s,
            "stretch_first": self.splitter.stretch_first,
            "held_first": self.splitter.held_first,
        }
        return json.dumps(state), self.splitter.held_counts.astype("<i4").tobytes()

    @classmethod
    def from_row(cls, text: str, held: bytes) -> "Checkpoint":
        state = json.loads(text)
        fields = state["device"]
        device = DeviceInfo(fields["serial"], tuple(fields["electrodes"]), StreamFormat(**fields["stream"]))
        counts = np.frombuffer(held, "<i4").reshape(len(device.electrodes), -1)
        splitter = SplitterState(state["stretch_first"], state["held_first"], counts)
        return cls(state["run"], device, state["origin_sample"], state["zero_unix_s"], splitter)


@dataclass
class Batch:
    """Arrays have the shape (electrodes, time), and come with their first sample or second."""

    start: datetime
    end_sample: int
    simulated: bool
    eeg_uv: list[tuple[int, Array]] = field(default_factory=list)
    impedance_kohm: list[tuple[int, Array]] = field(default_factory=list)
    intervals: list[Interval] = field(default_factory=list)
    log: list[LogEntry] = field(default_factory=list)
    # How many batches this process has committed before this one.
    number: int = 0

    def emptied(self) -> "Batch":
        return Batch(self.start, self.end_sample, self.simulated, number=self.number + 1)

    def copy(self) -> "Batch":
        lists = [*self.eeg_uv], [*self.impedance_kohm], [*self.intervals], [*self.log]
        return Batch(self.start, self.end_sample, self.simulated, *lists, self.number)

    @property
    def eeg_samples(self) -> int:
        return sum(block.shape[1] for _, block in self.eeg_uv)


def append_block(blocks: list[tuple[int, Array]], first: int, block: Array, longest: int) -> None:
    """Joins short blocks that follow one another, and cuts long ones."""
    if blocks and blocks[-1][0] + blocks[-1][1].shape[1] == first and blocks[-1][1].shape[1] < longest:
        first, before = blocks.pop()
        block = np.concatenate([before, block], axis=1)
    blocks += [(first + offset, block[:, offset : offset + longest]) for offset in range(0, block.shape[1], longest)]
