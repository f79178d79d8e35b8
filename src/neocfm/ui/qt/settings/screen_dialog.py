"""Calibrates the screen with a ruler, since screens often report their size wrongly."""

from collections.abc import Callable

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter, QPaintEvent, QScreen
from PySide6.QtWidgets import QWidget

from neocfm.app.review.preferences import PIXELS_PER_CM_LIMITS, Preferences
from neocfm.errors import require_within
from neocfm.text import tr
from neocfm.ui.qt.common import drawing
from neocfm.ui.qt.common.controls import column, label, number_box
from neocfm.ui.qt.common.dialog import Dialog, form
from neocfm.ui.qt.common.theme import theme

_RULER_CM = 10
_PLAUSIBLE_DOTS_PER_INCH = (40, 300)


def screen_key(screen: QScreen) -> str:
    return f"{screen.name()} {screen.size().width()}x{screen.size().height()}".strip()


def pixels_per_cm(screen: QScreen, preferences: Preferences) -> float:
    reported = screen.physicalDotsPerInchX()
    plausible = _PLAUSIBLE_DOTS_PER_INCH[0] <= reported <= _PLAUSIBLE_DOTS_PER_INCH[1]
    return preferences.pixels_per_cm.get(screen_key(screen), (reported if plausible else 96) / 2.54)


class _Ruler(QWidget):
    """Draws a line that should be 10 cm long."""

    def __init__(self, px_per_cm: float) -> None:
        super().__init__()
        self._px_per_cm = px_per_cm
        self.setMinimumSize(round(px_per_cm * _RULER_CM) + 40, 56)

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            drawing.draw_line(painter, QLineF(20, 30, 20 + _RULER_CM * self._px_per_cm, 30), theme().text, 2)
            for cm in range(_RULER_CM + 1):
                x = 20 + cm * self._px_per_cm
                drawing.draw_line(painter, QLineF(x, 18 if cm % _RULER_CM else 4, x, 30), theme().text)
                drawing.draw_text(painter, QRectF(x - 15, 34, 30, 18), str(cm), theme().muted, 13, drawing.CENTRE)


class ScreenDialog(Dialog):
    """Asks how long a line really is, and gives the pixels in a centimetre."""

    def __init__(self, parent: QWidget, px_per_cm: float) -> None:
        super().__init__(parent, tr("Calibrate the screen"))
        self._px_per_cm = px_per_cm
        self.measured = number_box(_RULER_CM * 10, (20, 500), "mm", 1, 1)
        advice = tr("Hold a ruler to this line and enter its true length. Then 6 cm/h and 30 mm/s are real sizes.")
        self.lay_out(column(label(advice, wrap=True), _Ruler(px_per_cm), form((tr("Measured length"), self.measured))))

    def value(self) -> float:
        value = self._px_per_cm * _RULER_CM * 10 / self.measured.value()
        require_within("screen calibration", value, PIXELS_PER_CM_LIMITS, "pixels a centimetre")
        return value


def calibrate_screen(parent: QWidget, window: QWidget, preferences: Preferences, on_done: Callable[[], None]) -> None:
    """Calibrates the screen that `window` is on."""
    dialog = ScreenDialog(parent, pixels_per_cm(window.screen(), preferences))

    def keep() -> None:
        preferences.pixels_per_cm[screen_key(window.screen())] = dialog.value()
        on_done()

    dialog.ask(keep)
