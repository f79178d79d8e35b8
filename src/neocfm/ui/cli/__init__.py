"""The `cfm` command. Heavy imports wait inside each command, so that `--help` is instant."""

import os

# The matrices here are small, so more threads only spin. This must come before numpy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Once glibc has freed a block this large, it reuses smaller ones instead of getting fresh pages for every array.
bytes(30 * 2**20)
