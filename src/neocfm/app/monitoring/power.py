"""What can stop a laptop from monitoring: its lid and its battery."""

import logging
import threading
from dataclasses import dataclass

import psutil

from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.manager import Condition
from neocfm.text import tr

_log = logging.getLogger(__name__)
_EVERY_S = 5.0
# The alarm comes at the first, and anew at each of the others.
_LOW_PERCENTS = (25, 15, 8)
# A worn battery is nearly empty at a high percentage.
_LOW_LEFT_S = 20 * 60


@dataclass(frozen=True)
class Battery:
    """`plugged` is None if the computer does not say."""

    percent: float
    plugged: bool | None
    left_s: float | None = None


def read_battery() -> Battery | None:
    """None on a computer without one."""
    found = psutil.sensors_battery()
    if found is None:
        return None
    return Battery(found.percent, found.power_plugged, found.secsleft if found.secsleft > 0 else None)


class PowerWatch:
    """It has a thread of its own, since asking a battery can hang."""

    def __init__(self) -> None:
        self._battery: Battery | None = None
        self._episode = 0
        self._closing = threading.Event()
        threading.Thread(target=self._run, name="power", daemon=True).start()

    @property
    def notices(self) -> tuple[str, ...]:
        battery = self._battery
        if battery is None:
            return ()
        # No program can keep a laptop awake against its lid.
        lid = tr("Keep the lid open: closing it stops monitoring")
        if battery.plugged is False:
            return tr("On battery ({percent:.0f} %): plug in the charger", percent=battery.percent), lid
        return (lid,)

    def conditions(self) -> dict[AlarmKind, Condition]:
        """Only the charger ends the alarm, since a battery's own figures go up and down."""
        battery = self._battery
        if battery is None or battery.plugged:
            self._episode = 0
            return {}
        nearly_out = battery.left_s is not None and battery.left_s <= _LOW_LEFT_S
        self._episode = max(self._episode, int(nearly_out), sum(battery.percent <= low for low in _LOW_PERCENTS))
        detail = tr("{percent:.0f} % left", percent=battery.percent)
        return {AlarmKind.LOW_BATTERY: Condition(detail, self._episode)} if self._episode else {}

    def close(self) -> None:
        self._closing.set()

    def _run(self) -> None:
        while not self._closing.is_set():
            try:
                self._battery = read_battery()
            except Exception:
                _log.debug("The battery cannot be read")  # What was last known of it holds.
            self._closing.wait(_EVERY_S)
