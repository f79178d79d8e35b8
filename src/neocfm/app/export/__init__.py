"""Recordings and results, written for other programs."""
