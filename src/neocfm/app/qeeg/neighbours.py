"""Channels between neighbouring electrodes. Unlike single electrodes, they do not depend on the reference."""

from collections.abc import Sequence

import numpy as np

from neocfm.app.recordings.channels import Channel, ChannelFormer
from neocfm.dsp.electrodes import Side, side_of
from neocfm.dsp.head import position
from neocfm.dsp.qeeg.cordance import PAIRS

Pair = tuple[str, str]
# With two, a fault can be told from a neighbour's.
_FEWEST_NEIGHBOURS = 2


def neighbour_channels(former: ChannelFormer, electrodes: Sequence[str]) -> dict[Pair, Channel]:
    """The pairs of cordance, and the nearest others for an electrode that these leave with too few."""
    channels = {pair: channel for pair in PAIRS if (channel := former.find("-".join(pair)))}
    for name in electrodes:
        for other in _by_distance(name, electrodes):
            if sum(name in pair for pair in channels) >= _FEWEST_NEIGHBOURS:
                break
            if (other, name) not in channels and (channel := former.find(f"{name}-{other}")):
                channels[name, other] = channel
    return channels


def _by_distance(name: str, electrodes: Sequence[str]) -> list[str]:
    place = position(name)

    def distance(other: str) -> float:
        other_place = position(other)
        return np.inf if place is None or other_place is None else float(np.linalg.norm(place - other_place))

    return sorted((other for other in electrodes if other != name), key=distance)


def mirror_of(name: str) -> str:
    """The electrode opposite. One on the midline is its own."""
    if side_of(name) is Side.NEITHER:
        return name
    letters = name.rstrip("0123456789")
    number = int(name.removeprefix(letters))
    return f"{letters}{number + 1 if number % 2 else number - 1}"


def mirrored_pairs(pairs: Sequence[Pair]) -> dict[Pair, Pair]:
    """Each pair whose mirror image is there too, with that image."""
    by_members = {frozenset(pair): pair for pair in pairs}
    images = {pair: frozenset(map(mirror_of, pair)) for pair in pairs}
    return {pair: by_members[image] for pair, image in images.items() if image in by_members}


def hemisphere_of(pair: Pair) -> Side:
    """NEITHER if the pair touches the midline, or crosses it."""
    first, second = map(side_of, pair)
    return first if first is second else Side.NEITHER
