"""Seeded, endless synthetic EEG of newborns. `catalogue` is the way in."""
