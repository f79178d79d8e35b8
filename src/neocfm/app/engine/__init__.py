"""Runs a signal stage over a recording, at once or in the background, and keeps its results."""
