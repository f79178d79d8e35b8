"""The alarm banner: red and fast for high priority, yellow and slow for medium, steady cyan for low."""

import math
import time

from PySide6.QtWidgets import QWidget

from neocfm.app.alarms.kinds import Priority
from neocfm.app.alarms.manager import Alarm
from neocfm.app.monitoring.watch import Watch
from neocfm.text import tr
from neocfm.ui.qt.common.controls import button, row, set_role, yielding_label

FLASH_HZ = {Priority.HIGH: 2.0, Priority.MEDIUM: 0.6, Priority.LOW: 0.0}


def banner_role(alarm: Alarm, now_s: float) -> str:
    """The text stays readable in both halves of a flash. An acknowledged alarm is steady."""
    lit = not alarm.acknowledged and now_s * FLASH_HZ[alarm.priority] % 1 < 0.55
    return f"{alarm.priority.name.lower()}{'' if lit else 'Dim'}"


class AlarmBar(QWidget):
    def __init__(self, watch: Watch) -> None:
        super().__init__()
        self._watch = watch
        self._shown: list[Alarm] = []
        self._paused = False
        self.banner = yielding_label(wrap=True)
        self.acknowledge_button = button(tr("Acknowledge"), lambda: watch.acknowledge(self._shown), "primary")
        self.pause_button = button("", lambda: watch.resume_audio() if self._paused else watch.pause_audio())
        self.pause_button.setMinimumWidth(190)
        self.setLayout(row((self.banner, 1), self.acknowledge_button, self.pause_button))

    def refresh(self) -> None:
        display = self._watch.display()
        self._shown, self._paused = display.alarms, display.pause_left_s > 0
        self.setVisible(wanted := bool(self._shown) or self._paused)
        if not wanted:
            self.banner.clear()
            return
        texts = [
            f"{'✓' if each.acknowledged else '!' * each.priority} {each.text}{tr(' (has ended)') * each.ended}"
            for each in self._shown
        ]
        self.banner.setText("     ".join(texts) or tr("No alarm"))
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
