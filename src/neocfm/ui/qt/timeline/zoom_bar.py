"""The buttons that set the trend's speed."""

from PySide6.QtWidgets import QWidget

from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, fix_width, row
from neocfm.ui.qt.timeline.navigator import STANDARD_CM_PER_H, Navigator


class ZoomBar(QWidget):
    """Shows the trend's speed, between the buttons that change it."""

    def __init__(self, navigator: Navigator) -> None:
        super().__init__()
        self._navigator = navigator
        self.out_button = button("−", lambda: navigator.step_speed(-1), name=tr("Show more hours"))
        self.in_button = button("+", lambda: navigator.step_speed(1), name=tr("Show fewer hours"))
        self.speed_button = button("", lambda: navigator.set_speed(STANDARD_CM_PER_H), name=tr("Back to 6 cm/h"))
        fix_width(self.speed_button, 104)
        self.fit_button = button(tr("All"), navigator.fit_all, name=tr("Show the whole recording"))
        self.setLayout(row(self.out_button, self.speed_button, self.in_button, self.fit_button, spacing=2))

    def refresh(self) -> None:
        cm_per_h = self._navigator.cm_per_h
        self.speed_button.setText(f"{round(cm_per_h, 0 if cm_per_h >= 10 else 2):g} cm/h")
