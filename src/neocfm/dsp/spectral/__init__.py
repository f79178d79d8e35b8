"""Spectra, and the colours and trends that come from them."""
