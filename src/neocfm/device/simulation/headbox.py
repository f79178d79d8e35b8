"""The headbox's side of the protocol, without I/O."""

from bisect import bisect_left
from collections import deque

import numpy as np

from neocfm.device.events import SIMULATED_SERIAL_PREFIX
from neocfm.device.headbox import wire
from neocfm.device.simulation.front_end import FrontEnd

HOLD_S = 120.0
_FRAMES_PER_S = 20


class SimulatedHeadbox:
    def __init__(self, front_end: FrontEnd, hold_s: float = HOLD_S, name: str = "0001") -> None:
        self.front_end = front_end
        self.samples_per_frame = front_end.stream.rate_hz // _FRAMES_PER_S
        self.frame_s = 1 / _FRAMES_PER_S
        self.run = 0
        self.frames_made = 0
        self.calibrating = False
        self.button_down = False
        self._serial = f"{SIMULATED_SERIAL_PREFIX}-{name}"
        self._held: deque[tuple[int, int, bytes]] = deque(maxlen=round(hold_s * _FRAMES_PER_S))
        self._send_from = 0
        self._answers = 0

    @property
    def info(self) -> wire.Info:
        stream = self.front_end.stream
        return wire.Info(
            self.run,
            stream.rate_hz,
            self.samples_per_frame,
            stream.carrier_hz,
            stream.current_pa,
            stream.series_ohm,
            stream.picovolts_per_count,
            self._serial,
            self.front_end.source.electrodes,
        )

    @property
    def oldest(self) -> int:
        return self._held[0][0] if self._held else self.frames_made

    @property
    def unsent_frames(self) -> int:
        return self.frames_made - max(self._send_from, self.oldest)

    def begin_run(self, run: int, first_seq: int = 0) -> None:
        """Run 0 is the idle state, as after a loss of power."""
        self.run, self.frames_made, self._send_from, self.calibrating = run, first_seq, first_seq, False
        self._held.clear()

    def handle(self, command: object) -> None:
        match command:
            case wire.Start(run) if run and run != self.run:
                self.begin_run(run)
            case wire.Stop(self.run):
                self.begin_run(0)
            case wire.Ack(self.run, next_seq):
                while self._held and self.oldest < next_seq:
                    self._held.popleft()
            case wire.Resend(self.run, from_seq):
                self._send_from = min(from_seq, self.frames_made)
            case wire.Calibrate(self.run, on):
                self.calibrating = on
        self._answers += isinstance(command, wire.Hello | wire.Start | wire.Stop)

    def make_frames(self, count: int) -> None:
        if not self.run or count <= 0:
            return
        first = self.frames_made * self.samples_per_frame
        counts = self.front_end.counts(first, first + count * self.samples_per_frame, self.calibrating)
        # A gap in a replayed file becomes frames that the headbox never held, and so a gap in the study.
        missing = np.isnan(counts.sum(axis=0).reshape(count, -1).sum(axis=1))
        samples = wire.pack_samples(np.nan_to_num(counts, copy=False))
        size = len(samples) // count
        flags = self.calibrating * wire.CALIBRATING_FLAG | self.button_down * wire.BUTTON_FLAG
        for index in np.flatnonzero(~missing).tolist():
            self._held.append((self.frames_made + index, flags, samples[index * size : (index + 1) * size]))
        self.frames_made += count

    def take_frames(self, most: int) -> list[bytes]:
        """Answers, and then up to `most` DATA frames, each ready for the wire."""
        frames = [wire.encode(self.info) for _ in range(self._answers)]
        self._answers = 0
        first = bisect_left(self._held, (self._send_from,))
        for index in range(first, min(first + most, len(self._held))):
            seq, flags, samples = self._held[index]
            frames.append(wire.encode(wire.Data(self.run, seq, self.oldest, flags, samples)))
            self._send_from = seq + 1
        return frames
