import os
from pathlib import Path


def locked_here(path):
    """Whether this process holds a POSIX lock on a file, by Linux's own list."""
    locks = Path("/proc/locks").read_text().splitlines()
    return any(f" {os.getpid()} " in line and f":{path.stat().st_ino} " in line for line in locks)
