"""Serial ports and pyserial URLs, with one kind of error and no lost bytes."""

import contextlib
import errno
import select
import time
from dataclasses import dataclass

import serial
from serial.tools import list_ports

from neocfm.errors import CfmError

_READ_BYTES = 65_536
_WRITE_TIMEOUT_S = 0.5
_POLL_S = 0.01


class PortError(CfmError):
    pass


@dataclass(frozen=True)
class PortListing:
    name: str
    description: str


def available_ports() -> list[PortListing]:
    """USB adapters come first, since a headbox is most likely behind one."""
    found = sorted(list_ports.comports(), key=lambda port: (port.vid is None, port.device))
    return [PortListing(port.device, "" if port.description == "n/a" else port.description) for port in found]


def _usb_identities() -> dict[str, tuple[object, ...]]:
    return {
        port.device: (port.vid, port.pid, port.serial_number or port.location)
        for port in list_ports.comports(include_links=True)
        if port.vid is not None and (port.serial_number or port.location)
    }


def _explain(name: str, error: Exception) -> str:
    cause = error.__context__
    code = getattr(error, "errno", None) or getattr(cause, "errno", None)
    # On Windows pyserial keeps the cause only as text, and a port in use is "access denied".
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        known = ", ".join(port.name for port in available_ports()) or "none"
        return f"There is no such port: {name} (ports found: {known})."
    if code in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
        return f"The port {name} is in use by another program."
    if code == errno.EACCES:
        return f"No permission to open the port {name}; on Linux, join the group that owns it (often dialout)."
    if code == errno.ECONNREFUSED:
        return f"Nothing is listening on the port {name}: connection refused."
    if code in (errno.ENOTTY, errno.EISDIR) or "Could not configure port" in str(error):
        return f"{name} is not a serial port."
    if isinstance(cause, TypeError):
        return f"The port {name} is not a valid URL; write it like socket://127.0.0.1:7777."
    return f"Cannot open the port {name}: {error}."


class Port:
    """A hang-up raises any of several unrelated exceptions in pyserial. Here it is always PortError."""

    def __init__(self, name: str, baud: int) -> None:
        self.name = name
        self._baud = baud
        self._serial: serial.SerialBase | None = None
        self._usb_identity: tuple[object, ...] | None = None

    @property
    def is_open(self) -> bool:
        return self._serial is not None

    def open(self) -> None:
        name = self._current_name()
        write_timeout_s = None if name.startswith("rfc2217://") else _WRITE_TIMEOUT_S
        try:
            # Reads never block, because a timed read on a socket loses its bytes if the peer hangs up.
            opened = serial.serial_for_url(name, self._baud, timeout=0, write_timeout=write_timeout_s, exclusive=True)
            if hasattr(opened, "set_buffer_size"):
                opened.set_buffer_size(rx_size=4 * _READ_BYTES)  # Windows starts with 4096 bytes.
        except Exception as error:
            raise PortError(_explain(name, error)) from error
        self._serial = opened
        self._usb_identity = self._usb_identity or _usb_identities().get(name)

    def read(self, timeout_s: float) -> bytes:
        assert self._serial
        try:
            self._wait_for_input(self._serial, timeout_s)
            return self._serial.read(_READ_BYTES)
        except Exception as error:
            raise self._lost(error) from error

    def write(self, outgoing: bytes) -> None:
        assert self._serial
        try:
            self._serial.write(outgoing)
        except Exception as error:
            raise self._lost(error) from error

    def close(self) -> None:
        opened, self._serial = self._serial, None
        if opened:
            with contextlib.suppress(OSError):  # An unplugged port cannot be closed any further.
                opened.close()

    def _current_name(self) -> str:
        """A replugged adapter may come back under another name, and its old one may be another baby's."""
        if self._usb_identity is None:
            return self.name
        names = [name for name, identity in _usb_identities().items() if identity == self._usb_identity]
        if not names:
            raise PortError(f"The USB adapter of {self.name} is unplugged.")
        return self.name if self.name in names else names[0]

    def _lost(self, error: Exception) -> PortError:
        self.close()
        return PortError(f"Lost the port {self.name}: {error}.")

    @staticmethod
    def _wait_for_input(opened: serial.SerialBase, timeout_s: float) -> None:
        try:
            descriptor = opened.fileno()
        except OSError:
            if not getattr(opened, "in_waiting", 0):
                time.sleep(_POLL_S)
        else:
            select.select([descriptor], [], [], timeout_s)
