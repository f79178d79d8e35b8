"""What the operating system provides: user folders, safe writing and the log of faults."""
