"""Marks the text that people read on screen, so that it can be translated with gettext."""

import gettext
from pathlib import Path

_catalogue = gettext.translation("neocfm", Path(__file__).parent / "resources" / "locale", fallback=True)


def tr(text: str, /, **values: object) -> str:
    translated = _catalogue.gettext(text)
    return translated.format(**values) if values else translated


def disclaimer() -> str:
    return tr("Not a certified medical device")
