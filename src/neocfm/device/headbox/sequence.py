"""Puts one run's DATA frames in order, and knows when to ask for them again."""

from itertools import groupby

from neocfm.device.events import Event, Gap, LinkCounters, Samples
from neocfm.device.headbox import wire

RETRY_S = 0.25


class Sequence:
    def __init__(self, info: wire.Info, next_seq: int, counters: LinkCounters, now_s: float) -> None:
        self.info = info
        self.next_seq = next_seq
        self.progress_at_s = now_s
        self.data_at_s = now_s
        self._counters = counters
        self._seen_end = next_seq
        self._end: int | None = None
        self._asked: tuple[int, float] | None = None
        self._in_gap = False
        self._taken: list[wire.Data] = []
        self._events: list[Event] = []

    @property
    def complete(self) -> bool:
        return self._end is not None and self.next_seq >= self._end

    def choose_end(self, now_s: float) -> None:
        """End with the newest frame that the headbox is known to have made."""
        self._end = self._seen_end
        self.progress_at_s = now_s

    def abandon(self) -> None:
        self._end = self.next_seq

    def receive(self, data: wire.Data, now_s: float) -> None:
        if len(data.samples) != self.info.sample_bytes_per_frame:
            self._counters.malformed += 1
            return
        self.data_at_s = now_s
        self._seen_end = max(self._seen_end, data.seq + 1)
        if self.complete:
            return
        if (held_from := min(data.oldest, data.seq, self._end or data.seq)) > self.next_seq:
            self._give_up_until(held_from, now_s)
        if data.seq < self.next_seq:
            self._counters.duplicates += 1
        elif data.seq == self.next_seq and not self.complete:
            self._taken.append(data)
            self._counters.frames += 1
            self.next_seq, self.progress_at_s, self._in_gap = data.seq + 1, now_s, False
            # Frames are now flowing in order, so the next one out of order is a new hole.
            self._asked = (-1, now_s)

    def hole_needs_resend(self, arrived_seq: int | None, now_s: float) -> bool:
        """At once for a new hole, and again only after a wait without progress."""
        if self.complete or self._seen_end <= self.next_seq:
            return False
        asked_seq, asked_at_s = self._asked or (-1, -RETRY_S)
        is_new = arrived_seq is not None and arrived_seq > self.next_seq != asked_seq
        return is_new or now_s - asked_at_s >= RETRY_S

    def resend(self, now_s: float) -> wire.Resend:
        self._asked = (self.next_seq, now_s)
        self._counters.resends += 1
        return wire.Resend(self.info.run, self.next_seq)

    def take_events(self) -> list[Event]:
        self._collect_samples()
        events, self._events = self._events, []
        return events

    def _give_up_until(self, seq: int, now_s: float) -> None:
        self._collect_samples()
        length = self.info.samples_per_frame
        self._events.append(Gap(self.next_seq * length, seq * length))
        if self._in_gap and self._asked:
            # A full headbox moves the hole on with every frame. That is still the hole we asked about.
            self._asked = (seq, self._asked[1])
        self._counters.gaps += not self._in_gap
        self.next_seq, self.progress_at_s, self._in_gap = seq, now_s, True

    def _collect_samples(self) -> None:
        for flags, group in groupby(self._taken, lambda data: data.flags):
            frames = list(group)
            counts = wire.unpack_samples(b"".join(data.samples for data in frames), len(self.info.labels))
            first = frames[0].seq * self.info.samples_per_frame
            self._events.append(
                Samples(first, counts, bool(flags & wire.CALIBRATING_FLAG), bool(flags & wire.BUTTON_FLAG))
            )
        self._taken = []
