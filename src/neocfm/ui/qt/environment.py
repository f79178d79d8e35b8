"""Checks, before Qt starts, that it can. Left to itself, Qt aborts the process with a cryptic message."""

import ctypes
import importlib
import os
import sys

from neocfm.errors import CfmError

# Shared libraries, and the Debian or Ubuntu packages that hold them.
ALWAYS_NEEDED = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
NEEDED_FOR_X11 = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libX11-xcb.so.1": "libx11-xcb1",
}


def require_display(advice: str = "") -> None:
    if not _chosen_platform() and not _has_desktop():
        raise CfmError(f"There is no display to open a window on. {advice}".strip())
    _require_libraries()


def display_or_offscreen() -> bool:
    """True if windows will be seen. If not, they are drawn in memory."""
    if not _chosen_platform() and not _has_desktop():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    _require_libraries()
    return not _chosen_platform().startswith(("offscreen", "minimal"))


def draw_unseen() -> None:
    """For commands that draw, but open no window. Other systems always have a desktop, and no fonts without it."""
    if sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    _require_libraries()
    require_qt()


def _chosen_platform() -> str:
    return os.environ.get("QT_QPA_PLATFORM", "")


def _has_desktop() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("WAYLAND_DISPLAY")) or _x_server_answers()


def _x_server_answers() -> bool:
    if not os.environ.get("DISPLAY"):
        return False
    if not _loads("libxcb.so.1"):
        return True  # The missing library is the thing to report.
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # The connection is left open: a server that has no other client resets when its last one leaves.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _needed_libraries() -> dict[str, str]:
    if sys.platform != "linux":
        return {}
    uses_x11 = _chosen_platform() == "xcb" or (not _chosen_platform() and bool(os.environ.get("DISPLAY")))
    return ALWAYS_NEEDED | (NEEDED_FOR_X11 if uses_x11 else {})


def _missing_packages() -> str:
    return " ".join(package for library, package in _needed_libraries().items() if not _loads(library))


def print_missing_packages() -> None:
    """For the Makefile."""
    print(_missing_packages())


def _require_libraries() -> None:
    if missing := _missing_packages():
        raise CfmError(f"Qt's system libraries are missing. On Debian or Ubuntu: sudo apt-get install {missing}")


def require_qt() -> None:
    """Loads Qt, which the other checks do not, since the process that supervises a window stays without it."""
    try:
        importlib.import_module("PySide6.QtWidgets")
    except ImportError as error:
        raise CfmError(f"Qt cannot be loaded ({error}); install the package that holds what it names.") from error
