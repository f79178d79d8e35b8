"""Keeps a pseudo-terminal's name from being given out again while a recorder may still be trying to reconnect to it.

Otherwise that recorder would take the port of the next test, or of one that runs beside it.
"""

import os
from collections import deque

_MOST_KEPT = 16
_kept = deque()


def keep_name_taken(port):
    if not port.startswith("/dev/pts/"):
        return
    _kept.append(os.open(port, os.O_RDWR | os.O_NOCTTY))
    if len(_kept) > _MOST_KEPT:
        os.close(_kept.popleft())
