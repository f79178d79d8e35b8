"""The first opening in the review window, with an empty cache: `python -m benchmarks.opening [HOURS]`.

Each opening has a process of its own. The clock runs from opening the file until the painted trend has all its colours.
"""

import sys

from benchmarks.material import edf_file, study
from benchmarks.processes import REPEATS, run

hours = int(sys.argv[1]) if sys.argv[1:] else 24
for name, path in {"EDF file": edf_file(hours), "study": study(hours)}.items():
    usages = [run("-m", "benchmarks.open_once", path) for _ in range(REPEATS)]
    best = min(usages, key=lambda usage: float(usage.output.split()[0]))
    coloured_s, longest_stall_s, closing_s = map(float, best.output.split())
    print(
        f"{hours} h {name}: all coloured after {coloured_s:.1f} s, longest stall {1000 * longest_stall_s:.0f} ms, "
        f"closed in {1000 * closing_s:.0f} ms; the whole process: {best}",
        flush=True,
    )
