"""CPU time and peak memory of whole processes: `python -m benchmarks.analyze [HOURS ...]`."""

import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

from benchmarks.material import edf_file

MNE = "import mne, sys; mne.io.read_raw_edf(sys.argv[1], preload=True, verbose=False).filter(2, 15, verbose=False)"
# A child starts with its parent's peak memory, so a small process in between does the measuring.
METER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
"""


def measure(arguments: list[object], repeats: int) -> tuple[float, ...]:
    command = [sys.executable, "-c", METER, sys.executable, *map(str, arguments)]
    return min(tuple(map(float, subprocess.check_output(command).split())) for _ in range(repeats))


def compare(hours: int) -> None:
    path, repeats = edf_file(hours), 3 if hours <= 24 else 1
    floor_s, floor_mib = measure([Path(__file__).with_name("floor.py"), path], repeats)

    def report(name: str, cpu_s: float, mib: float) -> None:
        print(f"{hours} h, {name}: {cpu_s:.1f} s, {cpu_s / floor_s:.2f} x the floor, {mib:.0f} MiB", flush=True)

    report("floor", floor_s, floor_mib)
    work = {
        "--trend-only": (["-m", "neocfm", "analyze", "--trend-only", path], repeats),
        "full": (["-m", "neocfm", "analyze", path], 1),
    }
    if hours <= 24 and importlib.util.find_spec("mne"):
        work["MNE, read and filter"] = (["-c", MNE, path], 1)
    for name, (arguments, count) in work.items():
        report(name, *measure(arguments, count))
    if hours <= 24 and all(map(shutil.which, ("edfbrowser", "xdotool", "xvfb-run"))):
        script = Path(__file__).with_name("edfbrowser.py")
        command = ["xvfb-run", "-a", "-s", "-screen 0 1280x800x24", sys.executable, script, path]
        report("EDFbrowser", *map(float, subprocess.check_output(command).split()))


for length in map(int, sys.argv[1:] or (24, 240)):
    compare(length)
