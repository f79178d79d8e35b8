"""The aEEG trend, its cards and the further trends under it."""
