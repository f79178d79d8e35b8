"""Runs Python in a new process, and measures it. The neocfm that it runs is the first on PYTHONPATH."""

import os
import subprocess
import sys
import tempfile
from typing import NamedTuple

from benchmarks.material import FOLDER

REPEATS = 3
# A child starts with its parent's peak memory, so a small process in between does the measuring.
METER = """
import resource, subprocess, sys, time
started_s = time.perf_counter()
child = subprocess.run(sys.argv[1:], capture_output=True, text=True)
clock_s = time.perf_counter() - started_s
if child.returncode:
    sys.exit(child.stderr or child.returncode)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(clock_s, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
print(child.stdout)
"""


class Usage(NamedTuple):
    clock_s: float
    cpu_s: float
    peak_mib: float
    output: str

    def __str__(self) -> str:
        return f"{self.clock_s:.2f} s by the clock, {self.cpu_s:.2f} s of CPU, {self.peak_mib:.0f} MiB"


def run(*arguments: object) -> Usage:
    """With the default settings and an empty cache. Compiled modules are kept, as in any installed copy."""
    with tempfile.TemporaryDirectory(dir=FOLDER) as home:
        environment = os.environ | {
            "NEOCFM_HOME": home,
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(FOLDER / "bytecode"),
        }
        command = [sys.executable, "-c", METER, sys.executable, *map(str, arguments)]
        figures, _, output = subprocess.check_output(command, env=environment, text=True).partition("\n")
    clock_s, cpu_s, peak_mib = map(float, figures.split())
    return Usage(clock_s, cpu_s, peak_mib, output)


def quickest(*arguments: object, repeats: int = REPEATS) -> Usage:
    return min((run(*arguments) for _ in range(repeats)), key=lambda usage: usage.clock_s)
