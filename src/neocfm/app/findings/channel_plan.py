"""Which channels are judged for their background, and which are searched for seizures."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from neocfm.app.recordings.channels import Channel, ChannelFormer, side_text
from neocfm.app.recordings.montages import default_montage, standard_channels
from neocfm.app.recordings.recording import Recording
from neocfm.dsp.electrodes import Side
from neocfm.dsp.head import position

MOST_SEARCHED = 64
_MOST_UNSIDED_PARTS = 4


@dataclass(frozen=True)
class Part:
    """A part of the head that gets a verdict of its own: a side, or where there are no sides, one channel."""

    title: str
    side: Side
    indices: tuple[int, ...]


@dataclass(frozen=True)
class ChannelPlan:
    """The first `judged_count` of `channels` get a background. The other fields are indices into `channels`.

    `standard` and `searched` depend on the recording alone, so no view changes a summary or a count.
    """

    channels: tuple[Channel, ...]
    judged_count: int
    standard: tuple[int, ...]
    searched: tuple[int, ...]
    # Signals that are beyond the most that can be searched.
    unsearched: tuple[str, ...] = ()

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        sides = {side: self.on_side(side, self.standard) for side in (Side.LEFT, Side.RIGHT)}
        if any(sides.values()):
            return tuple(Part(side_text(side), side, indices) for side, indices in sides.items() if indices)
        first_few = self.standard[:_MOST_UNSIDED_PARTS]
        return tuple(Part(self.channels[index].name, Side.NEITHER, (index,)) for index in first_few)

    @property
    def searched_names(self) -> tuple[str, ...]:
        return tuple(self.channels[index].name for index in self.searched)

    def on_side(self, side: Side, among: Sequence[int]) -> tuple[int, ...]:
        return tuple(index for index in among if self.channels[index].side is side)


def chosen_plan(channels: Sequence[Channel]) -> ChannelPlan:
    """Exactly these channels, for everything."""
    indices = tuple(range(len(channels)))
    return ChannelPlan(tuple(channels), len(channels), indices, indices)


def standard_plan(recording: Recording, shown: Sequence[Channel] = ()) -> ChannelPlan:
    """Judges the default montage, and searches every electrode. `shown` are judged too, and come first."""
    standard = default_montage(recording).channels
    wanted = _channels_to_search(ChannelFormer(recording), standard)
    searched = wanted[:MOST_SEARCHED]
    judged = [*shown, *(each for each in standard if each not in shown)]
    channels = (*judged, *(each for each in searched if each not in judged))
    return ChannelPlan(
        channels,
        len(judged),
        standard=tuple(map(channels.index, standard)),
        searched=tuple(map(channels.index, searched)),
        unsearched=tuple(each.name for each in wanted[MOST_SEARCHED:]),
    )


def _channels_to_search(former: ChannelFormer, standard: Sequence[Channel]) -> list[Channel]:
    """Bipolar where possible, since the detector was trained on such channels."""
    searched = list(dict.fromkeys([*standard, *standard_channels(former, "Double banana")]))
    for electrode in former.scalp:
        covered = {name for channel in searched for name in channel.electrodes}
        if electrode not in covered and (channel := _with_nearest_neighbour(former, electrode)):
            searched.append(channel)
    used = {index for channel in searched for index, _ in channel.weights}
    # With any electrode placed, a signal whose label names none is as likely to be something else.
    unplaced = [] if former.scalp else former.as_recorded()
    return searched + [channel for channel in unplaced if not {index for index, _ in channel.weights} <= used]


def _with_nearest_neighbour(former: ChannelFormer, electrode: str) -> Channel | None:
    place = position(electrode)

    def distance(other: str) -> float:
        other_place = position(other)
        return np.inf if place is None or other_place is None else float(np.linalg.norm(place - other_place))

    neighbours = sorted((name for name in former.scalp if name != electrode), key=distance)
    names = [*(f"{electrode}-{other}" for other in neighbours), electrode]
    return next(filter(None, map(former.find, names)), None)
