"""Groups channels into the rows of a trend display."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from neocfm.app.recordings.channels import Channel, side_text
from neocfm.dsp.arrays import Array
from neocfm.dsp.electrodes import Side
from neocfm.text import tr


class Grouping(StrEnum):
    """What each row of the trend stands for."""

    CHANNEL = "channel"
    ELECTRODE = "electrode"
    HEMISPHERE = "hemisphere"
    MEAN = "mean"


@dataclass(frozen=True)
class Row:
    """The mean of some channels' trends."""

    title: str
    subtitle: str
    indices: tuple[int, ...]
    electrodes: tuple[str, ...]

    def of(self, values: Array) -> Array:
        row: Array = values[self.indices[0]] if len(self.indices) == 1 else values[list(self.indices)].mean(axis=0)
        return row


def group_rows(channels: Sequence[Channel], grouping: Grouping, hide_cross: bool = False) -> list[Row]:
    """With `hide_cross`, channels that span both sides get no row, if there are others."""
    sided = [index for index, channel in enumerate(channels) if channel.side is not Side.NEITHER]
    if grouping is Grouping.MEAN:
        return [_row(tr("Mean"), channels, range(len(channels)))]
    if grouping is Grouping.HEMISPHERE and sided:
        sides = {side: [index for index in sided if channels[index].side is side] for side in (Side.LEFT, Side.RIGHT)}
        return [_row(side_text(side), channels, indices) for side, indices in sides.items() if indices]
    shown = sided if hide_cross and sided else range(len(channels))
    return [_row(side_text(channels[index].side), channels, [index]) for index in shown]


def _row(title: str, channels: Sequence[Channel], indices: Sequence[int]) -> Row:
    electrodes = tuple(dict.fromkeys(name for index in indices for name in channels[index].electrodes))
    names = channels[indices[0]].name if len(indices) == 1 else tr("{count} channels", count=len(indices))
    return Row(title or names, names if title else "", tuple(indices), electrodes)
