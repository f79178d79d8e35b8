"""The `cfm` command. Heavy imports wait inside each command, so that `--help` is instant."""

import os

# The analysis has a thread for each core, so those of BLAS only spin. This must come before numpy is imported.
for _name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ.setdefault(_name, "1")
# Once glibc has freed a block this large, it reuses smaller ones instead of getting fresh pages for every array.
bytes(30 * 2**20)
