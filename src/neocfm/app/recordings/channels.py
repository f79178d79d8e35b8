"""Forms a named channel from the signals that a recording has."""

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from neocfm.app.recordings.labels import REFERENCE, Lead
from neocfm.app.recordings.recording import UNIT_ADVICE, Recording
from neocfm.dsp.arrays import Array
from neocfm.dsp.electrodes import EARS, Side, electrode_name, side_of
from neocfm.errors import CfmError, UnitNeeded
from neocfm.text import tr

AVERAGE = "avg"
LINKED_EARS = "ears"

# Signals by index, each with its sign.
Route = list[tuple[int, int]]


@dataclass(frozen=True)
class Channel:
    """A weighted sum of signals, which are given by their index in the recording."""

    name: str
    weights: tuple[tuple[int, float], ...]
    electrodes: tuple[str, ...] = ()
    # Only for display: the page shows just this band of the channel.
    band_hz: tuple[float, float] | None = None
    # For a signal whose label gives its side and no electrode.
    named_side: Side = Side.NEITHER

    @property
    def side(self) -> Side:
        return side_of(*self.electrodes) if self.electrodes else self.named_side

    @property
    def title(self) -> str:
        if str(self.side).lower() in self.name.lower():
            return self.name
        return f"{self.side} {self.name}"


class ChannelFormer:
    """Electrodes are the nodes of a graph and signals its edges, so any route between two gives their channel.

    That covers referential files, ready-made bipolar channels and chains of them alike.
    """

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._leads = {index: signal.lead for index, signal in enumerate(recording.signals) if signal.lead}
        placed = [lead for lead in self._leads.values() if lead.placed]
        nodes = dict.fromkeys(node for lead in placed for node in (lead.active, lead.reference))
        self.electrodes = tuple(node for node in nodes if electrode_name(node))
        self.scalp = tuple(name for name in self.electrodes if name not in EARS)
        references = Counter(lead.reference for lead in placed if lead.reference not in self.scalp)
        self._reference = references.most_common(1)[0][0] if references else REFERENCE
        self._routes_by_start: dict[str, dict[str, Route]] = {}

    def as_recorded(self) -> list[Channel]:
        """Every EEG signal as it is, those with known places first, then those with a known side."""
        channels = [self._recorded(index, lead) for index, lead in self._leads.items()]
        return sorted(channels, key=lambda channel: (not channel.electrodes, channel.named_side is Side.NEITHER))

    def form(self, name: str) -> Channel:
        channel = self.find(name)
        if channel:
            return channel
        wanted = [electrode_name(part) for part in name.split("-")]
        missing = [electrode for electrode in wanted if electrode and electrode not in self.electrodes]
        cause = f"there is no usable {' or '.join(missing)}" if missing else "it cannot be formed"
        have = ", ".join(channel.name for channel in self.as_recorded()) or "no EEG"
        message = f"Unknown channel {name!r}: {cause}. The recording has {have}."
        if self._recording.unit_doubt and not self._leads:
            raise UnitNeeded(f"{message} {self._recording.unit_doubt} {UNIT_ADVICE}")
        raise CfmError(message)

    def find(self, name: str) -> Channel | None:
        """`C3-P3`, `C3` or `C3-Ref`, `C3-avg`, `C3-ears`, or the label of an EEG signal."""
        first, _, second = (part.strip() for part in name.strip().partition("-"))
        if (active := electrode_name(first)) and (channel := self._derive(active, second)):
            return channel
        for index, lead in self._leads.items():
            if name.strip().lower() in (lead.name.lower(), self._recording.signals[index].label.lower()):
                return self._recorded(index, lead)
        return None

    def _recorded(self, index: int, lead: Lead) -> Channel:
        electrodes = tuple(filter(electrode_name, (lead.active, lead.reference))) if lead.placed else ()
        return Channel(lead.name, ((index, 1.0),), electrodes, named_side=lead.side)

    def _derive(self, active: str, reference: str) -> Channel | None:
        if other := electrode_name(reference):
            return self._against(f"{active}-{other}", active, [other], (active, other))
        if reference.lower() in ("", REFERENCE.lower()):
            own = next((lead.reference for lead in self._leads.values() if lead.active == active), None)
            physical = own if own and own not in self.scalp else self._reference
            return self._against(active, active, [physical], (active,))
        if reference.lower() == AVERAGE:
            reachable = [name for name in self.scalp if self._route(active, name) is not None]
            return self._against(f"{active}-{AVERAGE}", active, reachable, (active,))
        ears = next((pair for pair in (EARS[:2], EARS[2:]) if set(pair) <= set(self.electrodes)), None)
        if reference.lower() == LINKED_EARS and ears:
            return self._against(f"{active}-{LINKED_EARS}", active, ears, (active,))
        return None

    def _against(
        self, name: str, active: str, references: Sequence[str], electrodes: tuple[str, ...]
    ) -> Channel | None:
        weights: dict[int, float] = {}
        for reference in references:
            route = self._route(active, reference)
            if route is None:
                return None
            for index, sign in route:
                weights[index] = weights.get(index, 0.0) + sign / len(references)
        used = tuple(sorted((index, weight) for index, weight in weights.items() if abs(weight) > 1e-9))
        return Channel(name, used, electrodes) if used else None

    def _route(self, start: str, goal: str) -> Route | None:
        """The fewest signals, with their signs, that add up to `start` minus `goal`."""
        if start not in self._routes_by_start:
            self._routes_by_start[start] = self._routes_from(start)
        return self._routes_by_start[start].get(goal)

    def _routes_from(self, start: str) -> dict[str, Route]:
        routes: dict[str, Route] = {start: []}
        waiting = deque([start])
        while waiting:
            node = waiting.popleft()
            for there, index, sign in self._edges.get(node, ()):
                if there not in routes:
                    routes[there] = [*routes[node], (index, sign)]
                    waiting.append(there)
        return routes

    @cached_property
    def _edges(self) -> dict[str, list[tuple[str, int, int]]]:
        """For each node its neighbours, each with the signal that leads there and that signal's sign."""
        edges: dict[str, list[tuple[str, int, int]]] = {}
        for index, lead in self._leads.items():
            if lead.placed:
                edges.setdefault(lead.active, []).append((lead.reference, index, 1))
                edges.setdefault(lead.reference, []).append((lead.active, index, -1))
        return edges


def signals_of(channels: Sequence[Channel]) -> list[int]:
    return sorted({index for channel in channels for index, _ in channel.weights})


def read_channels_uv(recording: Recording, channels: Sequence[Channel], first: int, end: int) -> Array:
    """At 250 Hz, shape (channels, end - first), with NaN in gaps."""
    return combine(channels, recording.read_uv(signals_of(channels), first, end))


def combine(channels: Sequence[Channel], signals_uv: Array) -> Array:
    """From the signals that `signals_of` names."""
    signals = dict(zip(signals_of(channels), signals_uv, strict=True))
    eeg_uv = np.zeros((len(channels), signals_uv.shape[1]))
    for row, channel in zip(eeg_uv, channels, strict=True):
        for index, weight in channel.weights:
            if weight == 1:
                row += signals[index]
            elif weight == -1:
                row -= signals[index]
            else:
                row += np.float64(weight) * signals[index]
    return eeg_uv


def caveats_of(recording: Recording, channels: Sequence[Channel]) -> list[str]:
    return list(dict.fromkeys(text for index in signals_of(channels) for text in recording.signals[index].caveats))


def side_text(side: Side) -> str:
    return {Side.LEFT: tr("Left"), Side.RIGHT: tr("Right")}.get(side, "")
