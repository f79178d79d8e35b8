"""The colours of what the strip tells apart."""

from neocfm.ui.qt.common.theme import Theme


def kind_inks(colours: Theme) -> tuple[str, ...]:
    """In the order of the strip's kinds."""
    return (*colours.states, colours.flat, colours.very_high)
