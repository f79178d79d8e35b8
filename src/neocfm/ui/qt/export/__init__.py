"""Exporting from a window."""
