"""The colours of what the strip tells apart."""

from functools import cache

from PySide6.QtGui import QColor

from neocfm.dsp.states.kinds import State
from neocfm.ui.qt.common.theme import Theme

_TOWARDS_VIOLET_DEGREES = 45


@cache
def kind_inks(colours: Theme) -> tuple[str, ...]:
    """The states' own, and then that of a flat trace, which is akin to that of low voltage."""
    low = QColor(colours.states[State.DEPRESSION])
    flat = QColor.fromHsl(low.hslHue() + _TOWARDS_VIOLET_DEGREES, low.hslSaturation(), low.lightness())
    return (*colours.states, flat.name(), colours.past)
