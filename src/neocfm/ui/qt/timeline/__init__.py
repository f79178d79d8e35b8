"""The time axis that all plots share, and moving about on it."""
