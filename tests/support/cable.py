"""A port that can disappear and return, as a USB adapter's does."""

import os
import select
import threading
import tty
from contextlib import contextmanager, suppress


@contextmanager
def plugged_in(link, device_port):
    """While the block runs, `link` is a terminal that leads to the device."""
    device, (near, far) = os.open(device_port, os.O_RDWR | os.O_NOCTTY), os.openpty()
    tty.setraw(far)
    os.set_blocking(near, False)
    link.symlink_to(os.ttyname(far))
    pulled = threading.Event()

    def carry():
        while not pulled.is_set():
            for end in select.select([device, near], [], [], 0.05)[0]:
                with suppress(BlockingIOError):
                    os.write(near if end == device else device, os.read(end, 4096))

    thread = threading.Thread(target=carry)
    thread.start()
    try:
        yield
    finally:
        pulled.set()
        thread.join()
        link.unlink()
        for end in (device, near, far):
            os.close(end)
