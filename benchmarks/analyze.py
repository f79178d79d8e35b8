"""Whole processes on two channels, beside the floor: `python -m benchmarks.analyze [HOURS ...]`."""

import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

from benchmarks.material import edf_file
from benchmarks.processes import REPEATS, quickest

MNE = "import mne, sys; mne.io.read_raw_edf(sys.argv[1], preload=True, verbose=False).filter(2, 15, verbose=False)"


def compare(hours: int) -> None:
    path = edf_file(hours)
    repeats = REPEATS if hours <= 24 else 1
    floor = quickest(Path(__file__).with_name("floor.py"), path)
    print(f"{hours} h, floor: {floor}", flush=True)
    work = {
        "--trend-only": ["-m", "neocfm", "analyze", "--trend-only", path],
        "full": ["-m", "neocfm", "analyze", path],
    }
    if hours <= 24 and importlib.util.find_spec("mne"):
        work["MNE, read and filter"] = ["-c", MNE, path]
    for name, arguments in work.items():
        usage = quickest(*arguments, repeats=repeats)
        print(f"{hours} h, {name}: {usage}; {usage.clock_s / floor.clock_s:.2f} x the floor by the clock", flush=True)
    if hours <= 24 and all(map(shutil.which, ("edfbrowser", "xdotool", "xvfb-run"))):
        measure_edfbrowser(path)


def measure_edfbrowser(path: Path) -> None:
    script = Path(__file__).with_name("edfbrowser.py")
    command = ["xvfb-run", "-a", "-s", "-screen 0 1280x800x24", sys.executable, script, path]
    cpu_s, peak_mib = map(float, subprocess.check_output(command).split())
    print(f"EDFbrowser: {cpu_s:.2f} s of CPU, {peak_mib:.0f} MiB", flush=True)


for length in map(int, sys.argv[1:] or (24, 240)):
    compare(length)
