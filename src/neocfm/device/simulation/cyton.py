"""A simulated OpenBCI Cyton."""

import random
import re
import time

import numpy as np

from neocfm.device.cyton import packets
from neocfm.device.cyton.link import SIMULATED_WORD
from neocfm.device.simulation.endpoints import Endpoint
from neocfm.device.simulation.faults import NO_FAULTS, FaultPlan
from neocfm.device.simulation.simulator import DeviceThread
from neocfm.device.simulation.source import SignalSource
from neocfm.dsp.arrays import Array
from neocfm.errors import CfmError

_GREETING = SIMULATED_WORD + b" OpenBCI V3 8-16 channel\nADS1299 Device ID: 0x3E\nFirmware: v3.1.1\n$$$"
_COMMAND = re.compile(rb"z[1-8][01][01]Z|x.{7}X|[^zx]", re.DOTALL)
_STEP_S = 0.02
_MOST_PACKETS = 500
# A driven input leaks this much of its test signal into the others.
_CROSSTALK = 0.1


class CytonSimulator(DeviceThread):
    """The source's electrodes are on the first inputs."""

    def __init__(
        self, source: SignalSource, endpoint: Endpoint, speed: float = 1.0, faults: FaultPlan = NO_FAULTS
    ) -> None:
        if len(source.electrodes) > packets.INPUT_COUNT:
            raise CfmError(f"The Cyton has {packets.INPUT_COUNT} inputs; choose no more than that with --electrodes.")
        super().__init__(endpoint)
        self.source, self.faults, self._speed = source, faults, speed
        self.streaming, self.sample = False, 0
        self.driven: set[int] = set()
        self._offsets_uv = np.random.default_rng(faults.seed).uniform(-20_000, 20_000, (packets.INPUT_COUNT, 1))
        self._random = random.Random(faults.seed)
        self._commands = self._unwritten = b""
        self._due, self._clock_at_s = 0.0, time.monotonic()

    def step(self) -> None:
        received = self._endpoint.read(_STEP_S, until_writable=False)
        if not self.faults.cable_is_out(self.sample / packets.STREAM.rate_hz):
            self._obey(received)
        now_s = time.monotonic()
        self._due += (now_s - self._clock_at_s) * self._speed * packets.STREAM.rate_hz * self.streaming
        count, self._clock_at_s = min(int(self._due), _MOST_PACKETS), now_s
        self._due -= count
        if count:
            self._stream(count)
        # The board has no buffer to speak of: what the line does not take soon is lost.
        self._unwritten = self._unwritten[self._endpoint.write(self._unwritten) if self._unwritten else 0 :][-65_536:]

    def _obey(self, received: bytes) -> None:
        self._commands += received
        while match := _COMMAND.match(self._commands):
            command, self._commands = match[0], self._commands[match.end() :]
            if command in (b"b", b"s", b"v"):
                self.streaming = command == b"b"
            if command == b"v":
                self.driven, self._unwritten = set(), _GREETING
            elif command.startswith(b"z"):
                (self.driven.add if b"1" in command[2:4] else self.driven.discard)(int(command[1:2]) - 1)
            if not self.streaming and command[:1] in (b"z", b"x", b"d"):
                self._unwritten += b"Success$$$"
        if len(self._commands) >= len(b"x1060110X"):
            self._commands = b""

    def _stream(self, count: int) -> None:
        samples = np.arange(self.sample, self.sample + count)
        signal_uv, times_s = self._signal_uv(samples), samples / packets.STREAM.rate_hz
        limit = packets.STREAM.full_scale_counts
        counts = np.rint(np.nan_to_num(signal_uv / packets.STREAM.microvolts_per_count).clip(-limit, limit - 1))
        for packet, time_s, missing in zip(
            packets.encode(samples, counts), times_s, np.isnan(signal_uv[0]), strict=True
        ):
            if not missing and not self.faults.cable_is_out(time_s):
                damaged = self._random.random() < self.faults.damaged_share
                self._unwritten += (
                    packet[: self._random.choice([0, self._random.randrange(len(packet))])] if damaged else packet
                )
        self.sample += count
        if (
            self.faults.restart_at_s is not None
            and times_s[0] <= self.faults.restart_at_s < self.sample / packets.STREAM.rate_hz
        ):
            self.streaming = False

    def _signal_uv(self, samples: Array) -> Array:
        used = len(self.source.electrodes)
        kohm = self.source.impedance_kohm(samples[:1] / packets.STREAM.rate_hz)[:, 0]
        signal_uv = np.zeros((packets.INPUT_COUNT, len(samples))) + self._offsets_uv
        signal_uv[:used] += self.source.eeg_uv(self.sample, self.sample + len(samples))
        for index in self.driven & set(np.flatnonzero(np.isfinite(kohm)).tolist()):
            test_uv = packets.STREAM.carrier_uv(kohm[index]) * np.sin(
                2 * np.pi * packets.TEST_HZ * samples / packets.STREAM.rate_hz
            )
            signal_uv += np.where(np.arange(packets.INPUT_COUNT) == index, 1, _CROSSTALK)[:, np.newaxis] * test_uv
        signal_uv[:used][np.isinf(kohm)] = 1e9
        return signal_uv
