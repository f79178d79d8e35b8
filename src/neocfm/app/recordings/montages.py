"""Ordered lists of channels, and the choice of a default."""

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files

from neocfm.app.recordings.channels import AVERAGE, LINKED_EARS, Channel, ChannelFormer
from neocfm.app.recordings.recording import UNIT_ADVICE, Recording
from neocfm.dsp.electrodes import TEN_TWENTY, Side
from neocfm.dsp.spectral.welch import BANDS_HZ
from neocfm.errors import CfmError, UnitNeeded
from neocfm.text import tr

MOST_CHANNELS = 32
_USUAL_AT_BEDSIDE = ("Bedside", "Frontal-parietal")
_FALLBACK_CHANNELS = 4
_MOST_NAMED = 32
_MADE_UP_NAMES = ("Referential", "Average reference", "Linked ears", "As recorded", "First signals")


@dataclass(frozen=True)
class Montage:
    """`note` tells the user what is not as its name promises."""

    name: str
    channels: tuple[Channel, ...]
    note: str = ""
    bedside: bool = False


@cache
def _definitions(group: str) -> dict[str, list[str]]:
    text = files("neocfm.resources").joinpath("montages.toml").read_text(encoding="utf-8")
    return {name: channels.split() for name, channels in tomllib.loads(text)[group].items()}


def partial_montage(former: ChannelFormer, name: str, channel_names: Sequence[str], bedside: bool = False) -> Montage:
    found = {channel_name: former.find(channel_name) for channel_name in channel_names}
    missing = [channel_name for channel_name, channel in found.items() if channel is None]
    note = f"{name} montage without {', '.join(missing)}, which this recording cannot form." if missing else ""
    return Montage(name, tuple(filter(None, found.values())), note, bedside)


def standard_channels(former: ChannelFormer, name: str) -> tuple[Channel, ...]:
    """Those of a standard montage that can be formed."""
    return partial_montage(former, name, _definitions("standard")[name]).channels


def named_channels(recording: Recording, names: Iterable[str]) -> Montage:
    former = ChannelFormer(recording)
    return Montage("Chosen channels", tuple(dict.fromkeys(former.form(name) for name in names)))


def _bedside_montages(former: ChannelFormer) -> list[Montage]:
    return [partial_montage(former, name, names, bedside=True) for name, names in _definitions("bedside").items()]


def is_bedside(channel: Channel) -> bool:
    """Whether it is a channel of a usual bedside set-up, either way round."""
    pairs = (name.split("-") for montage in _USUAL_AT_BEDSIDE for name in _definitions("bedside")[montage])
    return any(set(pair) == set(channel.electrodes) for pair in pairs)


def default_montage(recording: Recording) -> Montage:
    former = ChannelFormer(recording)
    usual, *_ = candidates = _bedside_montages(former)
    best = max(candidates, key=lambda montage: len(montage.channels))
    if any(channel.side is not Side.NEITHER for channel in usual.channels) or (best is usual and usual.channels):
        return usual
    channels = best.channels or _first_signals(former)
    if not channels:
        raise no_eeg_error(recording)
    note = f"C3-P3 and C4-P4 cannot be formed; using {', '.join(channel.name for channel in channels)} instead."
    return Montage(best.name if best.channels else "First signals", channels, note, bool(best.channels))


def no_eeg_error(recording: Recording) -> CfmError:
    labels = ", ".join(repr(signal.label) for signal in recording.signals[:_MOST_NAMED])
    more = " and more" if len(recording.signals) > _MOST_NAMED else ""
    message = f"{recording.path} has no usable EEG among its signals ({labels}{more})."
    if recording.unit_doubt:
        return UnitNeeded(f"{message} {recording.unit_doubt} {UNIT_ADVICE}")
    return CfmError(" ".join([message, *recording.warnings[:_MOST_NAMED]]))


def _first_signals(former: ChannelFormer) -> tuple[Channel, ...]:
    """With both sides, where labels name them, however many signals of one side come first."""
    channels = former.as_recorded()
    leading = [next((each for each in channels if each.named_side is side), None) for side in (Side.LEFT, Side.RIGHT)]
    ordered = [each for each in channels if each.electrodes] + [each for each in leading if each] + channels
    return tuple(dict.fromkeys(ordered))[:_FALLBACK_CHANNELS]


def referential_montage(recording: Recording) -> Montage:
    """Each electrode against the physical reference, or the signals as they are if there is none."""
    former = ChannelFormer(recording)
    montage = partial_montage(former, "Referential", _main_electrodes(former))
    return Montage(montage.name, montage.channels) if montage.channels else _as_recorded(former)


def available_montages(recording: Recording, own: Mapping[str, Sequence[str]] | None = None) -> list[Montage]:
    """The default first, then every standard one of which at least half can be formed, then the user's own."""
    former = ChannelFormer(recording)
    electrodes = _main_electrodes(former)
    lists = _definitions("standard") | {
        "Average reference": [f"{name}-{AVERAGE}" for name in electrodes],
        "Linked ears": [f"{name}-{LINKED_EARS}" for name in electrodes],
    }
    standard = [partial_montage(former, name, names) for name, names in lists.items()]
    montages = [
        default_montage(recording),
        *(montage for montage in _bedside_montages(former) if len(montage.channels) >= 2),
        *(montage for montage in standard if 2 * len(montage.channels) >= len(lists[montage.name]) > 0),
        referential_montage(recording),
        _as_recorded(former),
    ]
    offered: list[Montage] = []
    for montage in montages:
        if not any(montage.name == each.name or montage.channels == each.channels for each in offered):
            offered.append(montage)
    offered += [partial_montage(former, name, names[:MOST_CHANNELS]) for name, names in (own or {}).items()]
    return [montage for montage in offered if montage.channels]


def split_into_bands(channel: Channel) -> Montage:
    bands = (replace(channel, name=tr(name), band_hz=band_hz) for name, band_hz in BANDS_HZ.items())
    return Montage(tr("{name} in bands", name=channel.name), (channel, *bands))


def find_montage(recording: Recording, own: Mapping[str, Sequence[str]], name: str) -> Montage:
    montages = available_montages(recording, own)
    for montage in montages:
        if montage.name.casefold() == name.replace("-", " ").casefold() or montage.name.casefold() == name.casefold():
            return montage
    raise CfmError(f"Unknown montage {name!r}; this recording has {', '.join(each.name for each in montages)}.")


def check_own_montage(name: str, channels: Sequence[str], taken: Iterable[str]) -> None:
    standard = [*_definitions("bedside"), *_definitions("standard"), *_MADE_UP_NAMES]
    if not name or not channels:
        raise CfmError(tr("A montage needs a name and at least one channel."))
    if name.casefold() in (each.casefold() for each in (*standard, *taken)):
        raise CfmError(tr("There is a montage called {name} already; choose another name.", name=name))


def _main_electrodes(former: ChannelFormer) -> list[str]:
    if len(former.scalp) <= MOST_CHANNELS:
        return list(former.scalp)
    return [name for name in TEN_TWENTY if name in former.scalp] or list(former.scalp[:MOST_CHANNELS])


def _as_recorded(former: ChannelFormer) -> Montage:
    channels = former.as_recorded()
    note = (
        f"Only the first {MOST_CHANNELS} of {len(channels)} signals are shown." if len(channels) > MOST_CHANNELS else ""
    )
    return Montage("As recorded", tuple(channels[:MOST_CHANNELS]), note)
