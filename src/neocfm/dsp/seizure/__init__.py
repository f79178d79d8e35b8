"""Finds seizures in one channel of raw EEG at a time."""
