"""The short guided path at the start of a recording."""
