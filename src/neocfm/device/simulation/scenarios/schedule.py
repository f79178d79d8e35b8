"""Things that happen again and again, at uneven intervals."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from neocfm.device.simulation.scenarios.chance import Chance


class Episode(NamedTuple):
    start_s: float
    end_s: float
    number: int
    chance: Chance


@dataclass(frozen=True)
class Schedule:
    """Episode 0 starts at `anchor_s` exactly, and `earlier_count` episodes come before it."""

    chance: Chance
    anchor_s: float
    every_s: float
    jitter_s: float
    length_limits_s: tuple[float, float]
    earlier_count: int = 0

    def between(self, start_s: float, end_s: float) -> list[Episode]:
        """The episodes that overlap this span, whole and in order."""
        earliest_s = start_s - self.length_limits_s[1] - self.jitter_s
        first = max(math.ceil((earliest_s - self.anchor_s) / self.every_s), -self.earlier_count)
        last = math.floor((end_s + self.jitter_s - self.anchor_s) / self.every_s)
        episodes = map(self._episode, range(first, last + 1))
        return [episode for episode in episodes if episode.start_s < end_s and episode.end_s > start_s]

    def _episode(self, number: int) -> Episode:
        chance = self.chance.of(number)
        random = chance.generator()
        shift_s = random.uniform(-self.jitter_s, self.jitter_s) if number else 0.0
        start_s = self.anchor_s + number * self.every_s + shift_s
        return Episode(start_s, start_s + random.uniform(*self.length_limits_s), number, chance)
