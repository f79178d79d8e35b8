"""The alarm banner: red and fast for high priority, yellow and slow for medium, steady cyan for low."""

import math
import time
from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from neocfm.app.alarms.kinds import Priority
from neocfm.app.alarms.manager import Alarm, AlarmDisplay
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, row, set_role, yielding_label

FLASH_HZ = {Priority.HIGH: 2.0, Priority.MEDIUM: 0.6, Priority.LOW: 0.0}


def banner_role(alarm: Alarm, now_s: float) -> str:
    """The text stays readable in both halves of a flash. An acknowledged alarm is steady."""
    lit = not alarm.acknowledged and now_s * FLASH_HZ[alarm.priority] % 1 < 0.55
    return f"{alarm.priority.name.lower()}{'' if lit else 'Dim'}"


class AlarmBar(QWidget):
    """Shows the alarms that it is given. `acknowledge` gets those that were on screen at the press."""

    def __init__(self, acknowledge: Callable[[Sequence[Alarm]], None], pause_audio: Callable[[bool], None]) -> None:
        super().__init__()
        self._shown: Sequence[Alarm] = ()
        self._paused = False
        self.banner = yielding_label(wrap=True)
        self.acknowledge_button = button(tr("Acknowledge"), lambda: acknowledge(self._shown), "primary")
        self.pause_button = button("", lambda: pause_audio(not self._paused))
        self.pause_button.setMinimumWidth(190)
        self.setLayout(row((self.banner, 1), self.acknowledge_button, self.pause_button))

    def show_alarms(self, display: AlarmDisplay) -> None:
        self._shown = display.alarms
        self._paused = display.pause_left_s > 0
        self.setVisible(bool(self._shown) or self._paused)
        if self.isHidden():
            self.banner.clear()
            return
        self.banner.setText("     ".join(map(_alarm_text, self._shown)) or tr("No alarm"))
        set_role(self.banner, banner_role(self._shown[0], time.monotonic()) if self._shown else "notice")
        waiting = any(not alarm.acknowledged for alarm in self._shown)
        self.acknowledge_button.setEnabled(waiting)
        self.pause_button.setEnabled(waiting or self._paused)
        minutes, seconds = divmod(math.ceil(display.pause_left_s), 60)
        self.pause_button.setText(
            tr("Audio paused {minutes}:{seconds:02}", minutes=minutes, seconds=seconds)
            if self._paused
            else tr("Pause audio")
        )


def _alarm_text(alarm: Alarm) -> str:
    sign = "✓" if alarm.acknowledged else "!" * alarm.priority
    ending = tr(" (has ended)") if alarm.ended else ""
    return f"{sign} {alarm.text}{ending}"
