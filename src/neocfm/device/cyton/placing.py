"""Gives each packet its sample number. The counter wraps in about a second, so the clock counts the wraps."""

from dataclasses import dataclass

from neocfm.device.cyton.packets import COUNTER_PERIOD, STREAM, Packet

# After a shorter silence, the counter cannot have wrapped.
_SUSPECT_SILENCE_S = 0.5
# After a longer one the packets may be only late and not lost, which shows once the backlog has arrived.
_SETTLE_S = 0.3
_CLOCK_DRIFT = 0.01


@dataclass
class Run:
    first: int
    packets: list[Packet]

    @property
    def end(self) -> int:
        return self.first + len(self.packets)


class Placer:
    def __init__(self, now_s: float) -> None:
        self.data_at_s = now_s
        self._zero_s: float | None = None
        self._runs: list[Run] = []
        self._end = 0
        self._counter_offset: int | None = None
        self._held_until_s: float | None = None

    def add(self, packets: list[Packet], now_s: float) -> None:
        if not packets:
            return
        if self._zero_s is not None and self._held_until_s is None and now_s - self.data_at_s >= _SUSPECT_SILENCE_S:
            self._held_until_s = now_s + _SETTLE_S
        self.data_at_s = now_s
        if self._counter_offset is None:
            self._counter_offset = packets[0].counter
        for packet in packets:
            lost = (packet.counter - self._counter_offset - self._end) % COUNTER_PERIOD
            if lost or not self._runs:
                self._runs.append(Run(self._end + lost, []))
            self._runs[-1].packets.append(packet)
            self._end += lost + 1

    def take(self, now_s: float) -> list[Run]:
        """The packets whose place is now certain."""
        if not self._runs or (self._held_until_s is not None and now_s < self._held_until_s):
            return []
        if self._held_until_s is not None and self._zero_s is not None:
            behind = (self.data_at_s - self._zero_s) * STREAM.rate_hz - self._end
            wrapped = max(round(behind / COUNTER_PERIOD), 0) * COUNTER_PERIOD
            # A backlog comes first, so what is lost lies at the last jump of the counter.
            self._runs[-1].first += wrapped
            self._end += wrapped
        runs, self._runs, self._held_until_s = self._runs, [], None
        zero_s = self.data_at_s - self._end / STREAM.rate_hz
        drift_s = _CLOCK_DRIFT * (self._end - runs[0].first) / STREAM.rate_hz
        self._zero_s = zero_s if self._zero_s is None else min(zero_s, self._zero_s + drift_s)
        return runs
