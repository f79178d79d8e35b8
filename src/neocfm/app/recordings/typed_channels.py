"""Channel names as they are typed, or pasted from a document."""

import re

from neocfm.app.system.typed_values import parse_list, plain_text
from neocfm.dsp.electrodes import electrode_name


def parse_channel_names(text: str) -> list[str]:
    """`c3 – p3; C4−P4` gives `c3-p3` and `C4-P4`."""
    return [name for item in parse_list(text) for name in _split_at_spaces(item)]


def plain_channel_name(name: str) -> str:
    """What does not begin with an electrode may be a signal's own label, and stays as it is."""
    plain = re.sub(" ?- ?", "-", plain_text(name))
    return plain if _is_pair(plain) and " " not in plain else name


def _split_at_spaces(item: str) -> list[str]:
    names = re.sub(" ?- ?", "-", plain_text(item)).split()
    return names if names and all(map(_is_pair, names)) else [item]


def _is_pair(name: str) -> bool:
    active, _, reference = name.partition("-")
    return bool(electrode_name(active) and reference)
