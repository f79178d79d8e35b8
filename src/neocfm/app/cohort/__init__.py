"""Many recordings at once, into one table."""

from neocfm.app.cohort.run import Counts, summarise_files

__all__ = ["Counts", "summarise_files"]
