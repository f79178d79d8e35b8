"""Channels and trends, derived from any recording."""
