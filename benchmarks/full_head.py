"""`cfm analyze` on 19 electrodes at 256 Hz: `python -m benchmarks.full_head [HOURS]`."""

import json
import sys

from benchmarks.material import full_head_file
from benchmarks.processes import run

hours = int(sys.argv[1]) if sys.argv[1:] else 24
# A first, short run compiles the modules.
run("-m", "neocfm", "analyze", "--end", 60, full_head_file(1))
usage = run("-m", "neocfm", "analyze", "--json", full_head_file(hours))
searched = json.loads(usage.output)["seizures"]["channels"]
print(f"{hours} h, {len(searched)} channels searched: {usage}")
