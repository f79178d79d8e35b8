"""Prints the CPU seconds and peak MiB that EDFbrowser needs for both trends of a file from `material.py`.

Its aEEG can be started only by clicks. These fit version 2.00 on an X server of 1280 x 800 without a window manager.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ADD_SIGNALS, FIRST_LABEL, SECOND_LABEL, AEEG, START = (522, 586), (25, 146), (25, 160), (310, 581), (757, 529)
IDLE_S = 2


def cpu_s_once_idle(process: Path) -> float:
    before, ticks = -10, 0
    while ticks - before > 3:
        time.sleep(IDLE_S)
        before, ticks = ticks, sum(map(int, (process / "stat").read_text().split()[13:15]))
    return ticks / os.sysconf("SC_CLK_TCK")


def number_in(file: Path, name: str) -> int:
    return int(re.findall(rf"{name}:\s*(\d+)", file.read_text())[0])


with tempfile.TemporaryDirectory() as home:
    environment = os.environ | {"HOME": home, "XDG_RUNTIME_DIR": home, "QT_QPA_PLATFORM": "xcb"}
    with subprocess.Popen(["edfbrowser", sys.argv[1]], env=environment) as browser:
        own = Path("/proc") / str(browser.pid)
        for x, y in (ADD_SIGNALS, FIRST_LABEL, AEEG, START, SECOND_LABEL, AEEG, START):
            cpu_s_once_idle(own)
            subprocess.run(["xdotool", "mousemove", str(x), str(y), "click", "1"], check=True)
        cpu_s, peak_kib, read = cpu_s_once_idle(own), number_in(own / "status", "VmHWM"), number_in(own / "io", "rchar")
        browser.terminate()
if read < 2 * Path(sys.argv[1]).stat().st_size:
    sys.exit("EDFbrowser did not read the file once for each channel, so a click has missed.")
print(cpu_s, peak_kib / 1024)
