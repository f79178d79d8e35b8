"""Says where on the head an alarm is, in words that need no EEG training."""

from collections.abc import Mapping, Sequence

from neocfm.app.findings.channel_plan import Part
from neocfm.app.recordings.electrode_words import electrode_place, plain_electrode
from neocfm.dsp.electrodes import Side
from neocfm.text import tr


def on_sides(sides: set[Side]) -> str:
    """Empty for the middle of the head, and for a place that is not known."""
    if {Side.LEFT, Side.RIGHT} <= sides:
        return tr("on the left and right")
    if Side.LEFT in sides:
        return tr("on the left")
    return tr("on the right") if Side.RIGHT in sides else ""


def on_parts(parts: Sequence[Part]) -> str:
    unsided = [tr("on {channel}", channel=part.title) for part in parts if part.side is Side.NEITHER]
    return tr(" and ").join(filter(None, [on_sides({part.side for part in parts}), *unsided]))


def placed_words(words: Mapping[Part, str]) -> str:
    """Such as "flat on the left and right", or "flat on the left, low voltage on the right"."""
    alike: dict[str, list[Part]] = {}
    for part, word in words.items():
        alike.setdefault(word, []).append(part)
    return ", ".join(f"{word} {on_parts(parts)}" for word, parts in alike.items())


def briefer_words(words: Mapping[Part, str]) -> list[str]:
    """Other forms of `placed_words`, for where that has no room. The last has the places alone."""
    first, *others = dict.fromkeys(words.values())
    if not others and {part.side for part in words} == {Side.LEFT, Side.RIGHT}:
        return [tr("{word} on both sides", word=first), on_parts(list(words))]
    places = {part: part.title if part.side is Side.NEITHER else part.title.lower() for part in words}
    return [", ".join(f"{places[part]} {word}" for part, word in words.items()), on_parts(list(words))]


def electrodes_text(names: Sequence[str]) -> str:
    """Such as "right back electrode (P4)", or "right front (C4), right back (P4)"."""
    if len(names) == 1 and (place := electrode_place(names[0])):
        return tr("{place} electrode ({name})", place=place, name=names[0])
    return ", ".join(map(plain_electrode, names))
