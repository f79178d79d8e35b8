"""The amplifiers that can be recorded from."""

from collections.abc import Callable
from dataclasses import dataclass

from neocfm.device.cyton import packets
from neocfm.device.cyton.link import CytonLink
from neocfm.device.headbox import wire
from neocfm.device.headbox.link import Link
from neocfm.device.link import DeviceLink, LinkSetup


@dataclass(frozen=True)
class DeviceKind:
    """With `input_count` above 0, the user says which electrode is on which input."""

    title: str
    baud: int
    make_link: Callable[[LinkSetup, float], DeviceLink]
    input_count: int = 0
    can_calibrate: bool = False
    caution: str = ""


DEVICES = {
    "headbox": DeviceKind("neocfm headbox", wire.DEFAULT_BAUD, Link, can_calibrate=True),
    "cyton": DeviceKind(
        "OpenBCI Cyton",
        packets.BAUD,
        CytonLink,
        packets.INPUT_COUNT,
        caution="The Cyton is not a medical device, and must not be connected to a patient.",
    ),
}
